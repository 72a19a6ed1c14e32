// The shadows of lights with a size (Fernando, "Percentage-Closer Soft Shadows"): the nearby blockers' mean depth
// gives the width of the penumbra, and the map is then filtered that widely. A wide source has a map for each
// of its quarters, so that the filter need only guess how the view changes within a quarter.

const SEARCH_TAPS = 20.0;
const MOST_FILTER_TAPS = 64.0;

// How depth in the map changes from texel to texel across a plane (Isidoro's receiver-plane bias).
fn depth_slope(map: Shadow, place: vec3f, normal: vec3f) -> vec2f {
    let frame = frame_about(normal);
    let u = (map.u_row.xyz - place.x * map.distance_row.xyz) * frame;
    let v = (map.v_row.xyz - place.y * map.distance_row.xyz) * frame;
    let depth = (map.depth_row.xyz - place.z * map.distance_row.xyz) * frame;
    let scale = 1.0 / max(greatest(abs(u)), 1e-30);
    let a = vec3(u.x, v.x, depth.x) * scale;
    let b = vec3(u.y, v.y, depth.y) * scale;
    let plane = cross(a, b);
    return -plane.xy / select(plane.z, 1e-6, abs(plane.z) < 1e-6);
}

// The receiver, as one quarter of the source sees it.
struct Quarter {
    middle: vec2f,  // in the unit disc
    place: vec2f,
    shift: vec2f,  // from the first quarter's texels to this one's
    slope: vec2f,
}

// `signs` are those of a point of the source.
fn quarter_at(map: Shadow, kernel: mat2x2f, place: vec3f, slope: vec2f, signs: vec2f) -> Quarter {
    let middle = signs * map.parallax;
    let shear = kernel * middle;
    let shift = (0.5 + 0.5 * signs) * map.quarter;
    return Quarter(middle, place.xy - shear * place.z, shift, slope / max(1.0 - dot(slope, shear), 0.2));
}

// Where to read the atlas, `offset` texels from the receiver; and the depth of the receiver's plane there.
fn tap_at(map: Shadow, quarter: Quarter, depth: f32, offset: vec2f) -> vec3f {
    let at = within(map, quarter.place + offset);
    let rise = dot(quarter.slope, at - quarter.place);
    // The allowance is for facets, which do not lie in the plane of their smooth normal.
    let plane = saturate(depth + rise + 0.15 * abs(rise) + 3e-7);
    return vec3((at + quarter.shift) * view.shadow_texel, plane);
}

// How much nearer to the light the blockers are than the receiver. It is 0 if there are none.
fn blocker_gap(map: Shadow, kernel: mat2x2f, place: vec3f, slope: vec2f, noise: f32, first_turn: vec2f) -> f32 {
    let reach = clamp(1.0 - place.z, 0.0, map.search_depth);
    var turn = first_turn;
    var quarters = array(
        quarter_at(map, kernel, place, slope, vec2(1.0, 1.0)),
        quarter_at(map, kernel, place, slope, vec2(-1.0, 1.0)),
        quarter_at(map, kernel, place, slope, vec2(-1.0, -1.0)),
        quarter_at(map, kernel, place, slope, vec2(1.0, -1.0)),
    );
    var found = vec2(0.0);
    var k = 0.0;
    loop {
        for (var q = 0; q < 4; q++) {
            // Denser in the middle, where the narrow penumbras of near blockers are.
            let along = (k + noise) / SEARCH_TAPS;
            let radius = reach * along * sqrt(along);
            let tap = tap_at(map, quarters[q], place.z, kernel * turn * (radius * (1.0 - map.parallax)) + turn);
            let depth = textureSampleLevel(shadow_depths, shadow_nearest, tap.xy, 0.0).x;
            let gap = select(0.0, max(depth - place.z, 1e-6), depth > tap.z);
            // A blocker counts only as far out as its own penumbra reaches.
            let weight = select(0.0, saturate(4.0 * (gap / max(radius, 1e-9)) - 2.0) + 1e-3, gap > 0.0);
            found += weight * vec2(gap, 1.0);
            turn = rotated(turn, GOLDEN_TURN);
            k += 1.0;
        }
        if k >= SEARCH_TAPS {
            break;
        }
    }
    return min(found.x / max(found.y, 1e-9), map.search_depth);
}

fn soft_shadow(map: Shadow, place: vec3f, slope: vec2f, noise: f32, wanted: bool) -> f32 {
    let kernel = mat2x2(map.kernel.xy, map.kernel.zw);
    var turn = vec2(cos(2.0 * PI * noise), sin(2.0 * PI * noise));
    let gap = blocker_gap(map, kernel, place, slope, noise, turn);
    let texels = gap * sqrt(0.5 * dot(map.kernel, map.kernel));
    // Most of a picture is far from any penumbra, and leaves this loop after one turn.
    let taps = select(1.0, 4.0 * clamp(ceil(1.5 * texels), 3.0, 0.25 * MOST_FILTER_TAPS), wanted && gap > 0.0);
    let least_blur = saturate(1.2 - 0.5 * texels);  // in texels, so that their steps do not show
    var sums = vec2(0.0);
    var k = 0.0;
    loop {
        let point = turn * sqrt((k + fract(7.0 * noise)) / taps);
        let quarter = quarter_at(map, kernel, place, slope, select(vec2(-1.0), vec2(1.0), point > vec2(0.0)));
        let tap = tap_at(map, quarter, place.z, kernel * (point - quarter.middle) * gap + point * least_blur);
        let cosine = max(1.0 - dot(slope, kernel * point), 1e-3);  // relative to that of the source's middle
        // What rises too little for how far off it is, like the other wall of a corner, lies beside the source.
        let least_depth = min(place.z + 0.4 * gap * distance(point, quarter.middle), 1.0);
        sums += cosine * vec2(shadow_tap(tap.xy, max(tap.z, least_depth)), 1.0);
        turn = rotated(turn, GOLDEN_TURN);
        k += 1.0;
        if k >= taps {
            break;
        }
    }
    return select(1.0, sums.x / sums.y, gap > 0.0);
}

// From 0 to 1, and far apart for neighbouring pixels (Jimenez's interleaved gradient noise). It goes by the place
// in the whole picture, so that tiles agree.
fn pixel_noise(texel: vec2f) -> f32 {
    return fract(52.9829189 * fract(dot(texel + view.noise_origin, vec2(0.06711056, 0.00583715))));
}
