// Rectangular lights. Lambert's formula gives the diffuse light exactly. A glossy lobe counts as a cosine that is
// squeezed about the mirror direction (after Heitz and others, "Real-Time Polygonal-Light Shading").

// One edge's part in the form factor, for ends of any length.
fn edge_integral(start: vec3f, end: vec3f) -> f32 {
    let across = cross(start, end);
    let sine = length(across);
    return across.z / max(sine, 1e-20) * quick_atan2(sine, dot(start, end));
}

// The cosine-weighted share of the sky about +Z that a parallelogram covers. What is below the horizon is cut off.
fn form_factor(middle: vec3f, x: vec3f, y: vec3f) -> f32 {
    let scale = 1.0 / max(length(middle) + length(x) + length(y), 1e-30);
    var corners = array(middle - x - y, middle + x - y, middle + x + y, middle - x + y);
    var sum = 0.0;
    var sets = vec3(0.0);
    var rises = vec3(0.0);
    for (var k = 0; k < 4; k++) {
        let a = corners[k] * scale;
        let b = corners[(k + 1) % 4] * scale;
        let crosses = (a.z > 0.0) != (b.z > 0.0);
        let horizon = mix(a, b, a.z / select(1.0, a.z - b.z, crosses));
        sum += edge_integral(select(horizon, a, a.z > 0.0), select(horizon, b, b.z > 0.0));
        sets = select(sets, horizon, crosses && a.z > 0.0);
        rises = select(rises, horizon, crosses && b.z > 0.0);
    }
    return abs(sum + edge_integral(sets, rises)) / (2.0 * PI);
}

// The light's share of a lobe about `axis`, whose slopes are `width` times those of a cosine.
fn rectangle_share(light: Light, position: vec3f, axis: vec3f, width: f32) -> f32 {
    let frame = frame_about(axis);
    let squeeze = vec3(1.0, 1.0, width);
    let middle = (light.position - position) * frame * squeeze;
    return form_factor(middle, light.side_x * frame * squeeze, light.side_y * frame * squeeze);
}

fn glossy_share(light: Light, surface: Surface, normal: vec3f, roughness: f32) -> f32 {
    let alpha = sqrt(alpha_squared(roughness));
    let axis = normalize(mix(reflect(-surface.to_eye, normal), normal, alpha * roughness));
    return rectangle_share(light, surface.position, axis, 2.0 * alpha / (1.0 + alpha * alpha));
}

// `diffuse` is the light's form factor.
fn rectangle_reflection(light: Light, surface: Surface, diffuse: f32) -> vec3f {
    var reflected = diffuse * surface.color;
    let seen = saturate(diffuse * 1e4);
    if HIGHLIGHTS {
        let spread = 2.0 / (surface.material.shininess + 1.0);
        let share = rectangle_share(light, surface.position, reflect(-surface.to_eye, surface.normal), sqrt(spread));
        reflected += surface.material.specular * (spread * share * seen);
    }
    if PBR {
        let mirrored = glossy_share(light, surface, surface.normal, surface.material.roughness) * seen;
        var coat = 0.0;
        if CLEARCOAT {
            coat = glossy_share(light, surface, surface.coat_normal, surface.material.clearcoat_roughness) * seen;
        }
        reflected = select(reflected, pbr_surrounded(surface, vec3(mirrored), vec3(diffuse), vec3(coat)), is_pbr(surface));
    }
    return reflected;
}
