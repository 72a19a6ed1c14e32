// Edges: each is a quad about a segment, and a pixel's share of it follows from its distance.

// How far behind a surface a line may lie and still belong to it, in pixels: where the surface bends, and where not.
const EDGE_DEPTH_PIXELS = 1.5;
const FLAT_DEPTH_PIXELS = 0.03;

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

// Between the samples of a flat surface its depth is known exactly, so even a thin sheet hides what is behind it.
fn is_hidden(uv: vec2f, own: f32) -> bool {
    let size = vec2f(textureDimensions(scene_depth));
    let corner = floor(uv * size + 0.5);
    let depths = textureGather(0, scene_depth, nearest_sampler, corner / size);
    let before = textureGather(0, scene_depth, nearest_sampler, (corner - 1.0) / size);
    let after = textureGather(0, scene_depth, nearest_sampler, (corner + 1.0) / size);
    let slope = 0.5 * vec2(dot(depths, vec4(-1.0, 1.0, 1.0, -1.0)), dot(depths, vec4(1.0, 1.0, -1.0, -1.0)));
    let off_plane = max(abs(after - depths - slope.x - slope.y), abs(depths - before - slope.x - slope.y));
    let bend = max(greatest(off_plane.xyz), off_plane.w) + 0.02 * (abs(slope.x) + abs(slope.y));
    // OpenGL's depth has fixed steps, unless the view is so deep that shaders write their own.
    let rounding = 3e-7 * select(min(2000.0 * view.near / view.far, 1.0), 1.0, ORTHOGRAPHIC);
    let flat = dot(depths, vec4(0.25)) + dot(slope, uv * size - corner) - 2.0 * bend - rounding;
    let farthest = min(least(depths.xyz), depths.w);
    return (flat > 0.0 && own > distance_at(flat) + FLAT_DEPTH_PIXELS * pixel_at(own))
        || (farthest > 0.0 && own > distance_at(farthest) + EDGE_DEPTH_PIXELS * pixel_at(own));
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
    var hidden = is_hidden(middle * view.pixel_size, own);
    if BEHIND_GLASS {
        let glass = textureSampleLevel(glass_depth, nearest_sampler, middle * view.pixel_size, 0.0).x;
        hidden |= glass > 0.0 && own < distance_at(glass);
    }
    return select(in.color * coverage, vec4(0.0), hidden || own > view.far);
}
