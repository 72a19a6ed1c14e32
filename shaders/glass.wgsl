// glTF's transmission and volume. scenegraph/gpu/passes/transmission.py has drawn what lies behind the glass.

// How much of each colour gets through, on a path of this length.
fn transmittance(surface: Surface, path: f32) -> vec3f {
    let values = surface.material;
    let reflected = reflectance_at(surface, fresnel_weight(dot(surface.normal, surface.to_eye)));
    let lengths = select(0.0, path / values.attenuation_distance, values.attenuation_distance > 0.0);
    let absorbed = pow(max(values.attenuation_color, vec3(1e-9)), vec3(lengths));
    let share = values.transmission * (1.0 - values.metallic) * (1.0 - greatest(reflected));
    return surface.color * absorbed * (share * (1.0 - coat_reflectance(surface)));
}

fn behind_glass(point: vec3f, blur: f32) -> vec4f {
    let uv = window_of(vec3(point.xy, min(point.z, -view.near))) * view.transmission_map.xy + view.transmission_map.zw;
    let texels = blur * view.transmission_height;
    let level = log2(1.0 + texels);
    // Four taps hide the grid of a coarse level.
    let step = 0.5 * texels / vec2f(textureDimensions(transmitted));
    let other = step * vec2(1.0, -1.0);
    return 0.25 * (textureSampleLevel(transmitted, transmitted_sampler, uv + step, level)
        + textureSampleLevel(transmitted, transmitted_sampler, uv - step, level)
        + textureSampleLevel(transmitted, transmitted_sampler, uv + other, level)
        + textureSampleLevel(transmitted, transmitted_sampler, uv - other, level));
}

// Premultiplied. Where nothing is behind, tinted glass takes the colour that it would have over white.
fn through_glass(reflected: vec3f, passing: vec3f, behind: vec4f) -> vec4f {
    let color = saturate(reflected + passing * behind.rgb + (passing - least(passing)) * (1.0 - behind.a));
    return vec4(color, max(1.0 - least(passing) * (1.0 - behind.a), greatest(color)));
}

fn glass_color(surface: Surface, scale: f32, opacity: f32) -> vec4f {
    let path = surface.material.thickness * scale;
    let reflected = shade(surface).rgb;
    let passing = transmittance(surface, path);
    if REFRACTION {
        let ior = max(surface.material.ior, 1.0);
        let exit = surface.position + refract(-surface.to_eye, surface.normal, 1.0 / ior) * path;
        let blur = 0.12 * surface.material.roughness * surface.material.roughness * saturate(2.0 * ior - 2.0);
        let glass = through_glass(reflected, passing, behind_glass(exit, blur));
        return mix(behind_glass(surface.position, 0.0), glass, opacity);
    } else {
        return through_glass(reflected, mix(vec3(least(passing)), passing, 0.5), vec4(0.0)) * opacity;
    }
}

@fragment
fn halve_fragment(in: Screen) -> @location(0) vec4f {
    let step = 0.75 / vec2f(textureDimensions(larger));
    let other = step * vec2(1.0, -1.0);
    return 0.25 * (textureSampleLevel(larger, linear_sampler, in.uv + step, 0.0)
        + textureSampleLevel(larger, linear_sampler, in.uv - step, 0.0)
        + textureSampleLevel(larger, linear_sampler, in.uv + other, 0.0)
        + textureSampleLevel(larger, linear_sampler, in.uv - other, 0.0));
}
