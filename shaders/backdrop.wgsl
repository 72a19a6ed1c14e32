// The environment as the background.
#include screen.wgsl
#include color.wgsl
#include equirectangular.wgsl

@fragment
fn fragment(in: Screen) -> @location(0) vec4f {
    var window = mix(view.window.xw, view.window.yz, in.uv);
#if ORTHOGRAPHIC
    window = vec2(0.0);  // parallel rays all meet the sky at one point
#endif
    let direction = normalize(vec3(window, -1.0));
    // Derivatives of the direction, unlike those of the image's coordinates, have no seam.
    let texels = length(dpdy(direction)) * f32(textureDimensions(backdrop).y) / PI;
    let light = textureSampleLevel(backdrop, sky_sampler, sky_uv(direction), log2(max(texels, 1.0))).rgb;
    return vec4(tone_map(light * view.sky_intensity * view.exposure), 1.0);
}
