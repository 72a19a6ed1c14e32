// Lays a face of a distorted picture into that picture, along a mesh from scenegraph/geometry/lens_faces.py.

struct Warped {
    @builtin(position) @invariant clip: vec4f,
    @location(0) uv: vec2f,  // in the face
    @location(1) place: vec2f,  // in the viewport, from (0, 0) at its top left
}

@vertex
fn warp_vertex(in: Vertex) -> Warped {
    let place = in.pixel * placing.factor + placing.offset;
    return Warped(vec4(2.0 * place.x - 1.0, 1.0 - 2.0 * place.y, 0.0, 1.0), in.uv, place);
}

@fragment
fn warp_words_fragment(in: Warped) -> @location(0) vec4u {
    return textureLoad(face_words, vec2i(in.uv * vec2f(textureDimensions(face_words))), 0);
}

@fragment
fn warp_color_fragment(in: Warped) -> @location(0) vec4f {
    if NEAREST {
        return finished(textureLoad(face, vec2i(in.uv * vec2f(textureDimensions(face))), 0), in.place);
    } else {
        return finished(textureSampleLevel(face, linear_sampler, in.uv, 0.0), in.place);
    }
}
