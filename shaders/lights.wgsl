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

fn light_from(light: Light, features: u32, surface: Surface) -> vec3f {
    var to_light = -light.direction;
    var strength = 1.0;
    if has(features, POSITIONED) {
        let offset = light.position - surface.position;
        let distance = max(length(offset), 1e-18);
        to_light = offset * (1.0 / distance);
        strength = falloff(light, features, distance);
    }
    if has(features, CONE) {
        strength *= cone(light, features, -dot(to_light, light.direction));
    }
    if SHADOWS {
        if has(features, SHADOWED) {
            strength *= visibility_of(light, features, surface, to_light);
        }
    }
    let facing = dot(surface.normal, to_light);
    return select(0.0, strength, facing > 0.0) * light.color * direct_reflection(surface, to_light, max(facing, 0.0));
}
