// Lays the translucent layers over the scene and the background under it, averages supersamples, and gives
// encoded colour with straight alpha.

fn layered(uv: vec2f) -> vec4f {
    let behind = textureSampleLevel(scene, linear_sampler, uv, 0.0);
    if LAYERS {
        let front = textureSampleLevel(layers, linear_sampler, uv, 0.0);
        return front + (1.0 - front.a) * behind;
    } else {
        return behind;
    }
}

// TAPS by TAPS bilinear taps, spread evenly over the pixel.
fn averaged(uv: vec2f) -> vec4f {
    var sum = vec4(0.0);
    for (var k = 0; k < TAPS * TAPS; k++) {
        let offset = (vec2f(vec2(k % TAPS, k / TAPS)) + 0.5) / f32(TAPS) - 0.5;
        sum += layered(uv + offset * view.pixel_size);
    }
    return sum / f32(TAPS * TAPS);
}

@fragment
fn composite_fragment(in: Screen) -> @location(0) vec4f {
    var uv = in.uv;
    if MARGINS {
        uv = mix(view.inner.xy, view.inner.zw, uv);
    }
    var color = averaged(uv);
    if EDGES {
        let line = textureSampleLevel(edge_lines, linear_sampler, uv, 0.0);
        color = line + (1.0 - line.a) * color;
    }
    if BACKDROP {
        color += (1.0 - color.a) * vec4(backdrop_at(uv), 1.0);
    } else if UNDERLAY {
        color += (1.0 - color.a) * view.background;
    }
    if PREMULTIPLIED {
        return color;
    }
    if ALPHA {
        color = vec4(saturate(color.rgb / max(color.a, 1e-6)), color.a);
    } else {
        color.a = 1.0;
    }
    if SRGB_TARGET && !SRGB {
        color = vec4(linear_from_srgb(color.rgb), color.a);  // the target will encode it again
    } else if SRGB && !SRGB_TARGET {
        color = vec4(srgb_from_linear(color.rgb), color.a);
    }
    return color;
}
