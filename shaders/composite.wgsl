// Lays the translucent layers over the scene, averages supersamples, and gives encoded colour with straight alpha.
#include screen.wgsl
#include color.wgsl

fn composite(uv: vec2f) -> vec4f {
    let behind = textureSampleLevel(scene, scene_sampler, uv, 0.0);
#if TRANSLUCENT
    let layers = textureSampleLevel(translucent, scene_sampler, uv, 0.0);
    return layers + (1.0 - layers.a) * behind;
#else
    return behind;
#endif
}

@fragment
fn fragment(in: Screen) -> @location(0) vec4f {
#if LAYERED_SAMPLES
    // Each sample is composited before they are averaged, or an edge that two layers share would leak.
    let step = 0.5 / vec2f(textureDimensions(scene));
    var color = 0.25 * (composite(in.uv + step) + composite(in.uv - step)
        + composite(in.uv + step * vec2(1.0, -1.0)) + composite(in.uv - step * vec2(1.0, -1.0)));
#else
    var color = composite(in.uv);  // at twice the size, one bilinear tap is the mean of four samples
#endif
#if ALPHA
    color = vec4(saturate(color.rgb / max(color.a, 1e-6)), color.a);
#else
    color.a = 1.0;
#endif
#if SRGB_TARGET
#if SRGB
#else
    color = vec4(linear_from_srgb(color.rgb), color.a);  // the target will encode it again
#endif
#else
#if SRGB
    color = vec4(srgb_from_linear(color.rgb), color.a);
#endif
#endif
    return color;
}
