// Light from an environment that scenegraph/assets/prefilter.py has blurred.

// The inverse of ROUGHNESS there: levels stand at 0, 0.07, 0.15, 0.3, 0.5, 0.75 and 1.
fn sky_level(roughness: f32) -> f32 {
    let finer = saturate((roughness - vec3(0.0, 0.07, 0.15)) / vec3(0.07, 0.08, 0.15));
    let coarser = saturate((roughness - vec3(0.3, 0.5, 0.75)) / vec3(0.2, 0.25, 0.25));
    return dot(finer + coarser, vec3(1.0));
}

fn sky_mirrored(direction: vec3f, roughness: f32) -> vec3f {
    // Where a curved mirror packs much of the sky into one pixel, a sharp level would sparkle.
    let texels = max(length(dpdx(direction)), length(dpdy(direction))) * 512.0 / PI;
    let level = max(sky_level(roughness), clamp(log2(max(texels, 1e-6)) - 1.0, 0.0, 3.0));
    return textureSampleLevel(sky_specular, sky_sampler, sky_uv(direction), level).rgb * view.sky_intensity;
}

fn sky_diffuse(normal: vec3f) -> vec3f {
    return textureSampleLevel(sky_irradiance, sky_sampler, sky_uv(normal), 0.0).rgb * view.sky_intensity;
}
