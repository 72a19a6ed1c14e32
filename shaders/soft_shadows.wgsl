// The shadows of lights with a size (Fernando, "Percentage-Closer Soft Shadows"): the nearby blockers' mean depth
// gives the width of the penumbra, and the map is then filtered that widely.

const SEARCH_TAPS = 20.0;
const MOST_FILTER_TAPS = 64.0;
const GOLDEN_TURN = vec2(-0.73736888, 0.67549029);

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

// How far the map's depth lies in front of the receiver's plane, `offset` texels from `place`. 0 is no blocker.
fn blocker_gap(map: Shadow, place: vec3f, slope: vec2f, offset: vec2f) -> f32 {
    let at = within(map, place.xy + offset);
    let depth = textureSampleLevel(shadow_depths, shadow_nearest, at * view.shadow_texel, 0.0).x;
    let rise = dot(slope, offset);
    // The allowance is for facets, which do not lie in the plane of their smooth normal.
    let blocks = depth > max(place.z + rise + 0.15 * abs(rise) + 3e-7, 0.0);
    return select(0.0, max(depth - place.z, 1e-6), blocks);
}

fn soft_shadow(map: Shadow, place: vec3f, slope: vec2f, noise: f32, hard: f32, wanted: bool) -> f32 {
    let kernel = mat2x2(map.kernel.xy, map.kernel.zw);
    let reach = clamp(1.0 - place.z, 0.0, map.search_depth);
    let first_turn = vec2(cos(2.0 * PI * noise), sin(2.0 * PI * noise));
    var turn = first_turn;
    var found = vec2(0.0);
    var k = 0.0;
    loop {
        // Denser in the middle, where the narrow penumbras of near blockers are.
        let radius = reach * (k + 0.5 * noise) / (SEARCH_TAPS - 0.5);
        let gap = blocker_gap(map, place, slope, kernel * turn * radius);
        // A blocker counts only as far out as its own penumbra reaches.
        let weight = saturate(4.0 * (gap / max(radius, 1e-9)) - 2.5) * (k + 2.0);
        found += weight * vec2(gap, 1.0);
        turn = rotated(turn, GOLDEN_TURN);
        k += 1.0;
        if k >= SEARCH_TAPS {
            break;
        }
    }
    let gap = min(found.x / max(found.y, 1e-9), map.search_depth);
    let texels = gap * sqrt(0.5 * dot(map.kernel, map.kernel));
    // Most of a picture is far from any penumbra, and leaves this loop after one turn.
    let taps = select(1.0, clamp(ceil(5.0 * texels), 12.0, MOST_FILTER_TAPS), wanted && texels > 1.0);
    var lit = 0.0;
    turn = first_turn;
    k = 0.0;
    loop {
        let offset = kernel * turn * (gap * sqrt((k + fract(7.0 * noise)) / taps));
        let rise = dot(slope, offset);
        let depth = saturate(place.z + rise + 0.15 * abs(rise) + 3e-7);
        lit += shadow_tap(within(map, place.xy + offset) * view.shadow_texel, depth);
        turn = rotated(turn, GOLDEN_TURN);
        k += 1.0;
        if k >= taps {
            break;
        }
    }
    return mix(hard, lit / taps, saturate(texels - 1.0));
}

// From 0 to 1, and far apart for neighbouring pixels (Jimenez's interleaved gradient noise). It goes by the place
// in the whole picture, so that tiles agree.
fn pixel_noise(texel: vec2f) -> f32 {
    return fract(52.9829189 * fract(dot(texel + view.noise_origin, vec2(0.06711056, 0.00583715))));
}
