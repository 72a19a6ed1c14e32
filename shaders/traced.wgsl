// Tone maps what the path tracer drew. `Traced` in scenegraph/posing/view.py describes its two pictures.

@fragment
fn traced_fragment(in: Screen) -> @location(0) vec4f {
    let light = textureSampleLevel(traced_light, nearest_sampler, in.uv, 0.0);
    var color = textureSampleLevel(traced_plain, nearest_sampler, in.uv, 0.0);
    color += vec4(tone_map(light.rgb / max(light.a, 1e-4)) * light.a, 0.0);
    if ALPHA {
        color.a = max(color.a, greatest(color.rgb));  // a highlight on clear glass
    }
    if UNDERLAY {
        color += (1.0 - color.a) * view.background;
    }
    return saturate(color);
}
