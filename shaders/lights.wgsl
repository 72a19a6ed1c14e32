// What one light adds to a surface. `features` is a constant, so each call keeps only the code that its light needs.
// scenegraph/gpu/lighting.py names the features, and writes `direct_light`, which sums these over a frame's lights.

fn has(features: u32, feature: u32) -> bool {
    return (features & feature) != 0u;
}

// The range is that of glTF's KHR_lights_punctual.
fn falloff(light: Light, features: u32, distance: f32) -> f32 {
    var share = 1.0;
    if has(features, INVERSE_SQUARE) {
        share = 1.0 / (distance * distance);
    } else if has(features, ATTENUATED) {
        share = 1.0 / max(dot(light.attenuation, vec3(1.0, distance, distance * distance)), 1e-20);
    }
    if has(features, RANGED) {
        let reached = distance * light.inverse_range;
        share *= saturate(1.0 - reached * reached * reached * reached);
    }
    return share;
}

// So is the soft edge.
fn cone(light: Light, features: u32, cosine: f32) -> f32 {
    let inside = cosine - light.cos_cutoff;
    let edge = select(saturate(inside * light.edge_sharpness), step(0.0, inside), light.edge_sharpness == 0.0);
    if has(features, FOCUSED) {
        return edge * edge * pow(max(cosine, 1e-9), light.exponent);
    }
    return edge * edge;
}

// Besides what is `reflected`: the luminance that would arrive with no shadows, and how much of that is blocked.
struct Gathered {
    reflected: vec3f,
    arriving: f32,
    blocked: f32,
}

fn add_light(sum: ptr<function, Gathered>, light: Light, features: u32, surface: Surface) {
    var to_light = -light.direction;
    var strength = 1.0;
    var size = select(0.0, light.size, has(features, SIZED));
    if has(features, POSITIONED) {
        let offset = light.position - surface.position;
        let distance = max(length(offset), 1e-18);
        to_light = offset * (1.0 / distance);
        strength = falloff(light, features, distance);
        size *= 1.0 / distance;
    }
    if has(features, CONE) {
        strength *= cone(light, features, -dot(to_light, light.direction));
    }
    let cosine = dot(surface.normal, to_light);
    var facing = max(cosine, 0.0);
    if has(features, SIZED) {  // part of the source is still above the horizon when its middle has set
        let half_width = clamp(0.85 * size, 1e-6, 1.0);
        let risen = clamp(cosine + half_width, 0.0, 2.0 * half_width);
        facing = max(cosine, risen * risen / (4.0 * half_width));
    }
    var reflected = select(vec3(0.0), direct_reflection(surface, to_light, facing, size), facing > 0.0);
    if AREA_LIGHTS {
        if has(features, RECTANGLE) {
            strength = f32(dot(to_light, light.direction) < 0.0);
            facing = rectangle_share(light, surface.position, surface.normal, 1.0);
            reflected = rectangle_reflection(light, surface, facing);
        }
    }
    var visible = 1.0;
    if SHADOWS {
        if has(features, SHADOWED) {
            visible = visibility_of(light, features, surface, to_light, strength * facing > 0.0);
        }
    }
    let arriving = strength * facing * dot(light.color, LUMINANCE);
    (*sum).reflected += (strength * visible) * light.color * reflected;
    (*sum).arriving += arriving;
    (*sum).blocked += arriving * (1.0 - visible);
}
