// Ambient occlusion. A *word* holds a distance from the eye in its upper 24 bits, and a share in its lower 8:
// first the thickness of what is there, as a share of the radius, and then how much of the sky is open.

const RAYS = 7;
const STEPS = 7;
const SMOOTHING_PAIRS = 8;
const BLOTCH = 0.03;
const GOLDEN_ANGLE = 2.39996323;
const POINT_MARK = 0x80000000u;

fn pack_word(distance: f32, share: f32) -> u32 {
    let word = (bitcast<u32>(distance) << 1u & 0xffffff00u) | u32(saturate(share) * 255.0 + 0.5);
    return select(word, 0u, distance == 0.0);
}

fn distance_in(word: u32) -> f32 {
    return bitcast<f32>(word >> 1u & 0x7fffff80u);
}

fn share_in(word: u32) -> f32 {
    return f32(i32(word & 255u)) / 255.0;
}

fn occlusion_radius(distance: f32) -> f32 {
    return min(view.occlusion_radius, view.occlusion_reach * select(distance, 1.0, ORTHOGRAPHIC));
}

fn write_occluder(out: ptr<function, Targets>, in: Varyings, front: bool) {
    let back = textureLoad(back_depth, vec2i(in.clip.xy), 0).x;
    let ends = back > 0.0 && (front || !CLOSED);  // seen from within, a closed shape is a hollow in a solid
    let thickness = select(1.0, (distance_at(back) + in.eye.z) / occlusion_radius(-in.eye.z), ends);
    (*out).slab_word = pack_word(-in.eye.z, select(thickness, 0.0, POINTS));
    let mark = select(0u, POINT_MARK, POINTS);
    (*out).normal_words = vec2(pack_normal(smooth_normal(in, front)), pack_normal(face_normal(in.eye)) | mark);
}

// Beyond the picture, nothing is known to be there.
fn word_at(texel: vec2f) -> u32 {
    let inside = clamp(texel, vec2(0.0), 1.0 / view.pixel_size - 0.01);
    return select(0u, textureLoad(source_words, vec2i(inside), 0).x, all(inside == texel));
}

fn texel_point(texel: vec2f, distance: f32) -> vec3f {
    return point_at(view.window.xw + (floor(texel) + 0.5) * view.window_step, distance);
}

fn normals_at(texel: vec2f) -> array<vec3f, 2> {
    let both = unpack_normal(textureLoad(normal_words, vec2i(texel), 0).xyxy);
    return array(vec3(both.x.x, both.y.x, both.z.x), vec3(both.x.y, both.y.y, both.z.y));
}

// Whether a ray meets anything: it ends a step within a slab, or has passed through one surface since the last.
fn is_blocked(origin: vec3f, face: vec3f, ray: vec3f, jitter: f32, pixel: f32) -> bool {
    let corner = view.window.xw;
    let scale = 1.0 / view.window_step;
    let radius = length(ray);
    var blocked = false;
    var before = vec3(-1.0, -origin.z, 0.0);  // how far behind the surface, the surface's distance, how far along
    for (var step = 0; step < STEPS; step++) {
        let along = (f32(step) + jitter) / f32(STEPS);
        let at = origin + face * pixel + ray * (along * along);
        let texel = (window_of(at) - corner) * scale;
        let word = word_at(texel);
        let distance = distance_in(word);
        let behind = -at.z - distance;
        let stride = (along * along - before.z) * radius;
        let crossed = (behind > 0.0) != (before.x > 0.0) && abs(distance - before.y) < 2.0 * stride + 2.0 * pixel;
        let within = behind > 0.0 && behind < share_in(word) * radius;
        let above = dot(texel_point(texel, distance) - origin, face) > 0.3 * pixel + 0.03 * radius * along * along;
        blocked |= (crossed || within) && above && word != 0u && at.z < 0.0;
        before = vec3(select(behind, -1.0, word == 0u), distance, along * along);
    }
    return blocked;
}

// Eye-dome lighting (Boucheny): a point is darker, the more its neighbours stand in front of it.
fn eye_dome(texel: vec2f, distance: f32, turn: f32) -> f32 {
    var nearer = 0.0;
    for (var k = 0; k < 12; k++) {
        let angle = turn + f32(k) * GOLDEN_ANGLE;
        let reach = 1.0 + f32(k) * 0.5;
        let word = word_at(texel + reach * vec2(cos(angle), sin(angle)));
        let slope = (distance - distance_in(word)) / (reach * pixel_at(distance));
        nearer += select(clamp(slope, 0.0, 4.0), 1.0, word == 0u);
    }
    return 0.3 + 0.62 * exp(-nearer / 9.0);
}

// Each texel of a block of 4 × 4 casts rays in other directions, and the blur then gives it those of them all.
@fragment
fn march_fragment(in: Screen) -> @location(0) u32 {
    let distance = distance_in(word_at(in.clip.xy));
    let origin = texel_point(in.clip.xy, distance);
    let normals = normals_at(in.clip.xy);
    let frame = frame_about(normals[0]);
    let cell = vec2u(in.clip.xy) & vec2(3u);
    let phase = f32((cell.x * 5u + cell.y * 4u + (cell.y >> 1u) * 2u) & 15u);
    var turn = vec2(cos(phase * GOLDEN_ANGLE), sin(phase * GOLDEN_ANGLE));
    let next = vec2(cos(3.0 * 2.0 * PI / f32(RAYS)), sin(3.0 * 2.0 * PI / f32(RAYS)));
    var open = 0.0;
    var k = 0.0;
    loop {
        // Even over the disc, and so weighted by the cosine over the hemisphere.
        let area = (k + (phase + 0.5) / 16.0) / f32(RAYS);
        let ray = frame * vec3(turn * sqrt(area), sqrt(1.0 - area)) * occlusion_radius(distance);
        let jitter = 0.05 + 0.95 * fract(0.7548777 * (phase + 16.0 * k));
        open += f32(!is_blocked(origin, normals[1], ray, jitter, pixel_at(distance)));
        turn = rotated(turn, next);
        k += 1.0;
        if k >= f32(RAYS) {
            break;
        }
    }
    var share = open / f32(RAYS);
    if SHADED_POINTS {
        let is_point = (textureLoad(normal_words, vec2i(in.clip.xy), 0).y & POINT_MARK) != 0u;
        share = select(share, eye_dome(in.clip.xy, distance, phase * GOLDEN_ANGLE), is_point);
    }
    return pack_word(distance, share);
}

// Over 5 × 5 texels with half weight at the rim, which takes each phase once. Other surfaces are left out.
@fragment
fn blur_fragment(in: Screen) -> @location(0) u32 {
    let distance = distance_in(word_at(in.clip.xy));
    let origin = texel_point(in.clip.xy, distance);
    let face = normals_at(in.clip.xy)[1];
    var sum = vec2(0.0);
    for (var y = -2; y <= 2; y++) {
        for (var x = -2; x <= 2; x++) {
            let texel = in.clip.xy + vec2f(vec2(x, y));
            let word = word_at(texel);
            let off_plane = abs(dot(texel_point(texel, distance_in(word)) - origin, face)) / pixel_at(distance);
            let weight = saturate(1.5 - off_plane) * select(1.0, 0.5, abs(x) == 2) * select(1.0, 0.5, abs(y) == 2);
            sum += select(weight, 0.0, word == 0u) * vec2(share_in(word), 1.0);
        }
    }
    return pack_word(distance, sum.x / max(sum.y, 1e-6));
}

// The rays are few, and leave faint blotches. Each pair of opposite texels smooths them, unless its mean is far off.
@fragment
fn smooth_fragment(in: Screen) -> @location(0) u32 {
    let own = word_at(in.clip.xy);
    let distance = distance_in(own);
    let reach = 0.2 * occlusion_radius(distance) / pixel_at(distance);
    var turn = vec2(1.0, 0.0);
    var sum = vec2(share_in(own), 1.0);
    for (var k = 0; k < SMOOTHING_PAIRS; k++) {
        let offset = round(turn * (reach * (f32(k) + 1.0) / f32(SMOOTHING_PAIRS)));
        let pair = vec2(word_at(in.clip.xy + offset), word_at(in.clip.xy - offset));
        let share = 0.5 * (share_in(pair.x) + share_in(pair.y));
        let distances = vec2(distance_in(pair.x), distance_in(pair.y));
        // On a plane, one over the distance changes evenly across a perspective picture.
        let between = select(2.0 * distances.x * distances.y / (distances.x + distances.y), 0.5 * (distances.x + distances.y), ORTHOGRAPHIC);
        let flat = all(pair != vec2(0u)) && abs(between - distance) < 2.0 * pixel_at(distance);
        sum += select(0.0, saturate(1.5 - abs(share - share_in(own)) / BLOTCH), flat) * 2.0 * vec2(share, 1.0);
        turn = rotated(turn, GOLDEN_TURN);
    }
    return pack_word(distance, sum.x / sum.y);
}

// For shading: from the four nearest texels, the more so as they are at the point's own distance.
fn open_sky_at(position: vec3f, slant: f32) -> f32 {
    let size = vec2f(textureDimensions(occlusion_words));
    let texel = (window_of(position) * view.occlusion_map.xy + view.occlusion_map.zw) * size - 0.5;
    let words = textureGather(0, occlusion_words, occlusion_sampler, (floor(texel) + 1.0) / size);
    let part = fract(texel);
    let bilinear = vec4(1.0 - part.x, part.x, part.x, 1.0 - part.x) * vec4(part.yy, 1.0 - part.yy) + 0.01;
    let distances = bitcast<vec4f>(words >> vec4(1u) & vec4(0x7fffff80u));
    let side = select(-position.z, 1.0, ORTHOGRAPHIC) / abs(view.occlusion_map.y * size.y);
    let apart = (distances + position.z) * (max(slant, 0.05) / (1.5 * side));
    let weights = bilinear / (1.0 + min(apart * apart * apart * apart, vec4(1e12)));
    // What is too thin to be in that picture has no texel of its own, and counts as open.
    let open = (dot(weights, vec4f(vec4i(words & vec4(255u)))) / 255.0 + 1e-4) / (dot(weights, vec4(1.0)) + 1e-4);
    return saturate(1.0 - view.occlusion_strength * (1.0 - open));
}
