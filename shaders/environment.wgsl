// Light from an environment, which scenegraph/assets/prefilter.py has blurred.

// Where a direction lies in the equirectangular image: the middle is −Z, with +X to its right and +Y above.
fn environment_uv(eye_direction: vec3f) -> vec2f {
    let d = view.environment_from_eye * eye_direction;
    return vec2(quick_atan2(d.x, -d.z) / (2.0 * PI) + 0.5, quick_atan2(length(d.xz), d.y) / PI);
}

// The inverse of ROUGHNESS there: levels stand at 0, 0.07, 0.15, 0.3, 0.5, 0.75 and 1.
fn environment_level(roughness: f32) -> f32 {
    let finer = saturate((roughness - vec3(0.0, 0.07, 0.15)) / vec3(0.07, 0.08, 0.15));
    let coarser = saturate((roughness - vec3(0.3, 0.5, 0.75)) / vec3(0.2, 0.25, 0.25));
    return dot(finer + coarser, vec3(1.0));
}

fn environment_reflection(surface: Surface, normal: vec3f, roughness: f32) -> vec3f {
    // A rough lobe leans from the mirror direction toward the normal.
    let direction = mix(reflect(-surface.to_eye, normal), normal, roughness * roughness * roughness);
    // Where a curved mirror packs much of the sky into one pixel, a sharp level would sparkle.
    let texels = surface.curvature * 512.0 / PI;
    let level = max(environment_level(roughness), clamp(log2(max(texels, 1e-6)), 0.0, 3.0));
    let light = textureSampleLevel(specular_map, environment_sampler, environment_uv(direction), level).rgb;
    return light * view.environment_intensity;
}

fn environment_irradiance(normal: vec3f) -> vec3f {
    let light = textureSampleLevel(irradiance_map, environment_sampler, environment_uv(normal), 0.0).rgb;
    return light * view.environment_intensity;
}

// The environment as the background.
fn backdrop_at(uv: vec2f) -> vec3f {
    // Parallel rays all meet the sky at one point.
    let direction = normalize(vec3(select(window_at(uv), vec2(0.0), ORTHOGRAPHIC), -1.0));
    // Derivatives of the direction, unlike those of the image's coordinates, have no seam.
    let texels = length(dpdy(direction)) * f32(textureDimensions(backdrop).y) / PI;
    let light = textureSampleLevel(backdrop, environment_sampler, environment_uv(direction), log2(max(texels, 1.0)));
    return tone_map(light.rgb * view.environment_intensity);
}
