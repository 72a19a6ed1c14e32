// How much of a light reaches a surface. Biases are measured in texels, so they suit a scene of any size.

fn shadow_index(light: u32, kind: u32, surface: Surface, to_light: vec3f) -> u32 {
    var index = lights[light].first_shadow;
    let count = lights[light].shadow_count;
    if (kind == DIRECTIONAL) {
        let last = index + count - 1u;
        while (index < last && -surface.position.z > shadows[index].reach) {
            index++;
        }
    } else if (count > 1u) {  // a cube's faces: +X, −X, +Y, −Y, +Z, −Z
        let size = abs(to_light);
        if (size.x >= size.y && size.x >= size.z) {
            index += u32(to_light.x > 0.0);
        } else if (size.y >= size.z) {
            index += 2u + u32(to_light.y > 0.0);
        } else {
            index += 4u + u32(to_light.z > 0.0);
        }
    }
    return index;
}

// How depth in the map changes with u and v across a plane: Isidoro's receiver-plane bias, worked out from the normal.
fn depth_slope(tile_from_eye: mat4x4f, place: vec3f, normal: vec3f) -> vec2f {
    let first = normalize(cross(normal, select(vec3(1.0, 0.0, 0.0), vec3(0.0, 1.0, 0.0), abs(normal.x) > 0.7)));
    let a = tile_from_eye * vec4(first, 0.0);
    let b = tile_from_eye * vec4(cross(normal, first), 0.0);
    let plane = cross(direction_or(a.xyz - place * a.w, first), direction_or(b.xyz - place * b.w, first));
    return -plane.xy / select(plane.z, 1e-6, abs(plane.z) < 1e-6);
}

fn unshadowed(light: u32, kind: u32, surface: Surface, to_light: vec3f, distance: f32) -> f32 {
    let index = shadow_index(light, kind, surface, to_light);
    let texel = shadows[index].texel * distance;
    let tile_from_eye = shadows[index].tile_from_eye;
    // Near the terminator of a smooth mesh, facets that turn from the light are still shaded as lit.
    let slant = 1.0 - saturate(dot(surface.face_normal, to_light));
    let lifted = surface.position + surface.smooth_normal * texel * (0.5 + 1.5 * slant) + to_light * texel;
    let projected = tile_from_eye * vec4(lifted, 1.0);
    let place = projected.xyz / projected.w;
    let side = view.atlas.z;
    if (texel == 0.0 || projected.w <= 0.0 || any(abs(place.xy - 0.5) > vec2(0.5))) {
        return 1.0;
    }
    let leaning = normalize(surface.face_normal + to_light * max(0.15 - dot(surface.face_normal, to_light), 0.0));
    let slope = depth_slope(tile_from_eye, place, leaning) / side;
    let bias = abs(slope.x) + abs(slope.y) + 3e-7;

    // A tent filter five texels wide from nine bilinear taps (Castaño, "Shadow Mapping Summary").
    let at = clamp(place.xy * side, vec2(3.0), vec2(side - 3.0));
    let centre = floor(at + 0.5) - 0.5;
    let part = at - centre;
    let weights = array(4.0 - 3.0 * part, vec2(7.0), 1.0 + 3.0 * part);
    let offsets = array((3.0 - 2.0 * part) / weights[0] - 2.0, (3.0 + part) / 7.0, part / weights[2] + 2.0);
    let us = vec3(offsets[0].x, offsets[1].x, offsets[2].x) - part.x;
    let across = vec3(weights[0].x, weights[1].x, weights[2].x);
    let origin = shadows[index].corner + at;
    let lit = vec3(
        dot(across, shadow_row(origin, us, offsets[0].y - part.y, place.z + bias, slope)),
        dot(across, shadow_row(origin, us, offsets[1].y - part.y, place.z + bias, slope)),
        dot(across, shadow_row(origin, us, offsets[2].y - part.y, place.z + bias, slope)),
    );
    return dot(lit, vec3(weights[0].y, weights[1].y, weights[2].y)) / 144.0;
}

fn shadow_row(origin: vec2f, us: vec3f, v: f32, depth: f32, slope: vec2f) -> vec3f {
    return vec3(
        shadow_tap(origin, vec2(us.x, v), depth, slope),
        shadow_tap(origin, vec2(us.y, v), depth, slope),
        shadow_tap(origin, vec2(us.z, v), depth, slope),
    );
}

fn shadow_tap(origin: vec2f, offset: vec2f, depth: f32, slope: vec2f) -> f32 {
    let own = saturate(depth + dot(slope, offset));
    return textureSampleCompareLevel(shadow_atlas, shadow_sampler, (origin + offset) * view.atlas.xy, own);
}
