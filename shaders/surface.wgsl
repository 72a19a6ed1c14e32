// Meshes, lines and points, for every pass. Lighting is done in eye space.
// The structs View, Light, Shadow, Material and Vertex, and all bindings, are declared in scenegraph/gpu/.
#include color.wgsl
#if LINES POINTS
#include lines_points.wgsl
#endif
#if UV
#include textures.wgsl
#endif
#if LIT
#include lights.wgsl
#endif

struct Fragment {
    // Invariant, because a translucent layer is found in one pass and shaded at equal depth in another.
    @builtin(position) @invariant clip: vec4f,
    @location(0) eye: vec3f,
    @location(1) @interpolate(flat) tint: vec4f,
#if NORMALS
    @location(2) normal: vec3f,
#endif
#if VERTEX_COLORS
    @location(3) color: vec4f,
#endif
#if UV
    @location(4) uvs: vec4f,
#endif
#if TANGENTS
    @location(5) tangent: vec4f,
#endif
#if EMISSIVE
    @location(6) @interpolate(flat) emissive: vec3f,
#endif
#if TRUTH
    @location(7) @interpolate(flat) id: u32,
#endif
}

fn eye_from_model(in: Vertex, point: vec4f) -> vec3f {
    return vec3(dot(in.modelview_x, point), dot(in.modelview_y, point), dot(in.modelview_z, point));
}

@vertex
fn vertex(in: Vertex) -> Fragment {
    var out: Fragment;
    out.eye = eye_from_model(in, vec4(in.position, 1.0));
#if LINES
    let other_end = eye_from_model(in, vec4(in.other_end, 1.0));
    let whole = out.eye;
    out.eye = cut_at_near_plane(whole, other_end);
    out.clip = line_corner(out.eye, cut_at_near_plane(other_end, whole), in.index);
#if ON_FLOOR
    let axes = transpose(mat3x3(in.modelview_x.xyz, in.modelview_y.xyz, in.modelview_z.xyz));
    let across = cross(direction_or(axes[(FLOOR_AXIS + 1) % 3], vec3(0.0)), direction_or(axes[(FLOOR_AXIS + 2) % 3], vec3(0.0)));
    if (in.position[FLOOR_AXIS] == in.other_end[FLOOR_AXIS] && -out.eye.z >= view.near) {
        out.eye = onto_floor(out.eye, out.clip, direction_or(across, vec3(0.0)));
        out.clip = stroke_clip(out.eye);
    }
#endif
#else
#if POINTS
    out.clip = point_corner(out.eye, in.index);
#else
    out.clip = view.clip_from_eye * vec4(out.eye, 1.0);
#endif
#endif
#if LINES POINTS
    if (all(in.modelview_x.xyz == vec3(0.0)) && all(in.modelview_y.xyz == vec3(0.0)) && all(in.modelview_z.xyz == vec3(0.0))) {
        out.clip = vec4(2.0, 2.0, 2.0, 1.0);  // scaled to nothing
    }
#endif
    out.tint = in.tint;
#if NORMALS
    out.normal = vec3(dot(in.normal_x, in.normal), dot(in.normal_y, in.normal), dot(in.normal_z, in.normal));
    // Unit length, so that an uneven scale does not favour one corner. A cone's tip stays zero.
    out.normal *= inverseSqrt(max(dot(out.normal, out.normal), 1e-36));
#endif
#if VERTEX_COLORS
    out.color = vec4(to_working_space(in.color.rgb), in.color.a);
#endif
#if UV
    out.uvs = in.uv.xyxy;
#endif
#if SECOND_UV
    out.uvs = vec4(in.uv, in.second_uv);
#endif
#if TANGENTS
    let handedness = sign(dot(in.modelview_x.xyz, cross(in.modelview_y.xyz, in.modelview_z.xyz)));
    out.tangent = vec4(direction_or(eye_from_model(in, vec4(in.tangent.xyz, 0.0)), vec3(0.0)), in.tangent.w * handedness);
#endif
#if EMISSIVE
    out.emissive = in.emissive;
#endif
#if TRUTH
    out.id = in.id;
#endif
    return out;
}

fn direction_or(v: vec3f, otherwise: vec3f) -> vec3f {
    let squared = dot(v, v);
    return select(otherwise, v * inverseSqrt(squared), squared > 1e-36);
}

fn toward_eye(point: vec3f) -> vec3f {
#if ORTHOGRAPHIC
    return vec3(0.0, 0.0, 1.0);
#else
    return normalize(-point);
#endif
}

// The triangle's own normal, on the side that is seen.
fn face_normal(point: vec3f) -> vec3f {
    let eye = toward_eye(point);
#if LINES POINTS
    return eye;
#else
    let normal = direction_or(cross(direction_or(dpdx(point), eye), direction_or(dpdy(point), eye)), eye);
    return select(-normal, normal, dot(normal, eye) >= 0.0);
#endif
}

fn surface_normal(in: Fragment, front: bool) -> vec3f {
#if NORMALS
    let normal = normalize(in.normal + vec3(0.0, 0.0, 1e-18));  // a zero normal then faces the eye
#if FRONTS_ONLY
    return normal;
#else
    return select(-normal, normal, front);
#endif
#else
    return face_normal(in.eye);
#endif
}

fn base_color(in: Fragment) -> vec4f {
    var own = vec4(1.0);
#if VERTEX_COLORS
    own *= in.color;
#endif
#if TEXTURE
    own *= sample_map(texture_image, texture_sampler, map_uv(in.uvs, material.texture_u, material.texture_v, TEXTURE_STYLE), TEXTURE_STYLE);
#endif
#if SURFACE_ALPHA
    return in.tint * own;
#else
    return in.tint * vec4(own.rgb, 1.0);
#endif
}

#if LIT
fn describe_surface(in: Fragment, front: bool, color: vec3f) -> Surface {
    var surface: Surface;
    surface.position = in.eye;
    surface.to_eye = toward_eye(in.eye);
    surface.normal = surface_normal(in, front);
    surface.smooth_normal = surface.normal;
    surface.color = color;
    surface.metallic = material.metallic;
    surface.roughness = material.roughness;
    surface.occlusion = 1.0;
#if SHADOWS
    surface.face_normal = face_normal(in.eye);
#endif
#if NORMAL_TEXTURE
    let bump_uv = map_uv(in.uvs, material.normal_texture_u, material.normal_texture_v, NORMAL_TEXTURE_STYLE);
    let bump = sample_map(normal_texture_image, normal_texture_sampler, bump_uv, NORMAL_TEXTURE_STYLE).xyz * 2.0 - 1.0;
    let side = select(-1.0, 1.0, front);
#if TANGENTS
    let frame = given_frame(surface.normal * side, in.tangent);
#else
    let frame = derived_frame(surface.normal * side, in.eye, bump_uv);
#endif
    surface.normal = direction_or(frame * (bump * vec3(vec2(material.normal_scale), 1.0)) * side, surface.normal);
#endif
#if METALLIC_ROUGHNESS_TEXTURE
    let finish_uv = map_uv(in.uvs, material.metallic_roughness_texture_u, material.metallic_roughness_texture_v, METALLIC_ROUGHNESS_TEXTURE_STYLE);
    let finish = sample_map(metallic_roughness_texture_image, metallic_roughness_texture_sampler, finish_uv, METALLIC_ROUGHNESS_TEXTURE_STYLE);
    surface.roughness *= finish.g;
    surface.metallic *= finish.b;
#endif
#if OCCLUSION_TEXTURE
    let shade_uv = map_uv(in.uvs, material.occlusion_texture_u, material.occlusion_texture_v, OCCLUSION_TEXTURE_STYLE);
    let shade = sample_map(occlusion_texture_image, occlusion_texture_sampler, shade_uv, OCCLUSION_TEXTURE_STYLE).r;
    surface.occlusion = mix(1.0, shade, material.occlusion_strength);
#endif
    return surface;
}

fn glow(in: Fragment) -> vec3f {
    var light = vec3(0.0);
#if EMISSIVE
    light = in.emissive;
#if EMISSIVE_TEXTURE
    let uv = map_uv(in.uvs, material.emissive_texture_u, material.emissive_texture_v, EMISSIVE_TEXTURE_STYLE);
    light *= sample_map(emissive_texture_image, emissive_texture_sampler, uv, EMISSIVE_TEXTURE_STYLE).rgb;
#endif
#endif
    return light;
}
#endif

// Premultiplied by alpha.
fn shade(in: Fragment, front: bool, base: vec4f) -> vec4f {
    var color = vec4(base.rgb, 1.0);
#if LIT
    var surface = describe_surface(in, front, base.rgb);
#if GLASS
    color.a = make_glass(&surface);
#endif
    color = vec4(tone_map(view.exposure * (glow(in) + reflected_light(surface))), color.a);
#if GLASS
    color.a = max(color.a, max(color.r, max(color.g, color.b)));
#endif
#endif
#if BLEND
#if CUTOUT
#else
    color *= base.a;
#endif
#endif
    return color;
}

fn is_cut_away(alpha: f32) -> bool {
#if CUTOUT
    return alpha < material.alpha_cutoff;
#else
#if SHADOW_MAP
    return alpha < 0.5;
#else
    return alpha <= 0.0;
#endif
#endif
}

struct Result {
#if COLOR
    @location(0) color: vec4f,
#endif
#if TRUTH
    @location(0) normal_and_depth: vec4u,
    @location(1) id: u32,
#endif
#if OWN_DEPTH
    @builtin(frag_depth) depth: f32,
#endif
#if DEPTH_ONLY
#if OWN_DEPTH
#else
    @location(0) unused: f32,  // a struct cannot be empty
#endif
#endif
}

@fragment
fn fragment(in: Fragment, @builtin(front_facing) front: bool) -> Result {
    var out: Result;
    var depth = in.clip.z;
    var dropped = false;
    let base = base_color(in);
#if COLOR
    out.color = shade(in, front, base);
#endif
#if TRUTH
    out.normal_and_depth = bitcast<vec4u>(vec4(surface_normal(in, front), -in.eye.z));
    out.id = in.id;
#endif
#if OWN_DEPTH
    depth = view.near / -in.eye.z;
#if LINES POINTS
    depth *= 1.0 + STROKE_LIFT;
#endif
    out.depth = depth;
    dropped = -in.eye.z > view.far;
#endif
#if CUTOUT SURFACE_ALPHA
    dropped |= is_cut_away(base.a);
#endif
#if PEEL
    let place = in.clip.xy / vec2f(textureDimensions(opaque_depth));
    dropped |= textureSampleCompareLevel(peeled_depth, peel_sampler, place, depth) > 0.5;
    dropped |= textureSampleCompareLevel(opaque_depth, peel_sampler, place, depth) < 0.5;
#endif
#if CUTOUT SURFACE_ALPHA PEEL OWN_DEPTH
    if (dropped) {
        discard;
    }
#endif
    return out;
}
