// Edges: each is a quad about a segment, and a pixel's share of it follows from its distance.

const EDGE_DEPTH_PIXELS = 1.5;  // how far behind a surface a line may lie, and still belong to it

struct Edge {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) ends: vec4f,  // in pixels
    @location(1) @interpolate(flat) color: vec4f,
    @location(2) @interpolate(flat) sizes: vec3f,  // half the width; and each end's distance, or one over it
}

fn pixel_of(point: vec3f) -> vec2f {
    let clip = view.clip_from_eye * vec4(point, 1.0);
    return (clip.xy / clip.w * vec2(0.5, -0.5) + 0.5) / view.pixel_size;
}

@vertex
fn edge_vertex(in: Vertex) -> Edge {
    let start = cut_at_near_plane(in.start, in.end);
    let end = cut_at_near_plane(in.end, in.start);
    let ends = vec4(pixel_of(start), pixel_of(end));
    let along = direction_or(vec3(ends.zw - ends.xy, 0.0), vec3(1.0, 0.0, 0.0)).xy * (0.5 * in.width + 0.5);
    let at_end = (0x32u >> in.index & 1u) == 1u;
    let side = f32(0x2cu >> in.index & 1u) * 2.0 - 1.0;
    let corner = select(ends.xy - along, ends.zw + along, at_end) + vec2(-along.y, along.x) * side;
    let clip = vec4((corner * view.pixel_size - 0.5) * vec2(2.0, -2.0), 0.5, 1.0);
    let distances = -vec2(start.z, end.z);
    let sizes = vec3(0.5 * in.width, select(1.0 / distances, distances, ORTHOGRAPHIC));
    return Edge(select(clip, OFF_SCREEN, min(distances.x, distances.y) < view.near), ends, in.color, sizes);
}

@fragment
fn edge_fragment(in: Edge) -> @location(0) vec4f {
    let span = in.ends.zw - in.ends.xy;
    let share = saturate(dot(in.clip.xy - in.ends.xy, span) / max(dot(span, span), 1e-12));
    let middle = in.ends.xy + share * span;
    var coverage = saturate(in.sizes.x + 0.5 - distance(in.clip.xy, middle)) * min(2.0 * in.sizes.x, 1.0);
    if HARD_EDGES {
        coverage = f32(distance(in.clip.xy, middle) <= max(in.sizes.x, 0.5));
    }
    let linear = mix(in.sizes.y, in.sizes.z, share);
    let own = select(1.0 / linear, linear, ORTHOGRAPHIC);
    let depths = textureGather(0, scene_depth, nearest_sampler, middle * view.pixel_size);
    let farthest = min(min(depths.x, depths.y), min(depths.z, depths.w));
    let hidden = farthest > 0.0 && own > distance_at(farthest) + EDGE_DEPTH_PIXELS * pixel_at(own);
    return select(in.color * coverage, vec4(0.0), hidden || own > view.far);
}
