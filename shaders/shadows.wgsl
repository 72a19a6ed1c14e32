// How much of a light reaches a surface. The maps were drawn with a bias that grows with each caster's slope.

fn shadow_index(light: Light, features: u32, surface: Surface, to_light: vec3f) -> u32 {
    if has(features, CUBE) {  // the faces are +X, −X, +Y, −Y, +Z and −Z of the world
        let away = view.world_from_eye * -to_light;
        let size = abs(away);
        let axis = select(select(2u, 1u, size.y >= size.z), 0u, size.x >= max(size.y, size.z));
        let along = select(select(away.z, away.y, axis == 1u), away.x, axis == 0u);
        return light.first_shadow + 2u * axis + u32(along < 0.0);
    } else if has(features, POSITIONED) {
        return light.first_shadow;
    }
    return light.first_shadow + u32(dot(step(light.cascade_ends, vec3(-surface.position.z)), vec3(1.0)));
}

// Where the light is not `wanted`, any answer will do.
fn visibility_of(light: Light, features: u32, surface: Surface, to_light: vec3f, wanted: bool) -> f32 {
    let map = shadows[shadow_index(light, features, surface, to_light)];
    var distance = 1.0;
    if has(features, POSITIONED) {
        distance = dot(map.distance_row, vec4(surface.position, 1.0));
    }
    // Near the terminator of a smooth mesh, facets that turn from the light are still shaded as lit.
    let slant = 1.0 - saturate(dot(surface.smooth_normal, to_light));
    let lift = (surface.smooth_normal * (2.0 * slant * slant) + 0.3 * to_light) * (map.texel * distance);
    let point = vec4(surface.position + lift, 1.0);
    var place = vec3(dot(map.u_row, point), dot(map.v_row, point), dot(map.depth_row, point));
    if has(features, POSITIONED) {
        place *= 1.0 / max(dot(map.distance_row, point), 1e-20);
    }
    if SOFT_SHADOWS {
        if has(features, SIZED) {
            let leaning = surface.smooth_normal + to_light * max(0.15 - dot(surface.smooth_normal, to_light), 0.0);
            return soft_shadow(map, place, depth_slope(map, place, normalize(leaning)), surface.noise, wanted);
        }
    }
    return hard_shadow(map, place);
}

// `place` is in texels of the atlas. What lies beyond a map's border is as the border is.
fn within(map: Shadow, place: vec2f) -> vec2f {
    return clamp(place, map.corner, map.corner + map.span);
}

// A tent filter three texels wide, from four bilinear taps (Castaño, "Shadow Mapping Summary").
fn hard_shadow(map: Shadow, place: vec3f) -> f32 {
    let at = within(map, place.xy);
    let centre = floor(at + 0.5) - 0.5;
    let part = at - centre;
    let low_weight = 3.0 - 2.0 * part;
    let high_weight = 1.0 + 2.0 * part;
    let low = (centre + (2.0 - part) / low_weight - 1.0) * view.shadow_texel;
    let high = (centre + part / high_weight + 1.0) * view.shadow_texel;
    let depth = saturate(place.z + 3e-7);
    let upper = vec2(shadow_tap(low, depth), shadow_tap(vec2(high.x, low.y), depth));
    let lower = vec2(shadow_tap(vec2(low.x, high.y), depth), shadow_tap(high, depth));
    return dot(upper * low_weight.y + lower * high_weight.y, vec2(low_weight.x, high_weight.x)) / 16.0;
}

fn shadow_tap(uv: vec2f, depth: f32) -> f32 {
    return textureSampleCompareLevel(shadow_atlas, shadow_sampler, uv, depth);
}
