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
    if ON_TOP {
        let top = textureSampleLevel(on_top, linear_sampler, uv, 0.0);
        color = top + (1.0 - top.a) * color;
    }
    if BACKDROP {
        color += (1.0 - color.a) * vec4(backdrop_at(uv), 1.0);
    } else if UNDERLAY {
        color += (1.0 - color.a) * view.background;
    }
    if PHOTOGRAPH && DISTORTED {
        // Glass in a face shows the photograph, which belongs to the distorted picture.
        let landed = projected(view.projection, view.camera_from_eye * vec3(window_at(uv), -1.0));
        uv = landed.pixel / view.projection.size;
    }
    if PREMULTIPLIED && PHOTOGRAPH {
        return over_photograph(color, photograph_at(uv));
    } else if PREMULTIPLIED {
        return color;
    } else {
        return finished(color, uv);
    }
}

// It has a texel for each pixel, which is read as it is.
fn photograph_at(uv: vec2f) -> vec4f {
    let texel = uv * photograph_placing.factor + photograph_placing.offset;
    return textureLoad(photograph, vec2i(clamp(texel, vec2(0.0), vec2f(textureDimensions(photograph)) - 0.5)), 0);
}

fn over_photograph(color: vec4f, behind: vec4f) -> vec4f {
    return color + (1.0 - color.a) * vec4(behind.rgb * behind.a, behind.a);
}

// From premultiplied light to what the target holds.
fn finished(drawn: vec4f, uv: vec2f) -> vec4f {
    var color = drawn;
    var behind = vec4(0.0);
    if PHOTOGRAPH {
        behind = photograph_at(uv);
        color = over_photograph(color, behind);
    }
    if ALPHA {
        // A half lies between two bytes, and without the nudge the last bit would choose between them.
        color = vec4(saturate(color.rgb / max(color.a, 1e-6)), color.a + 4e-4 * f32(color.a > 0.1 && color.a < 0.9));
        if PHOTOGRAPH {
            color = select(color, behind, drawn.a == 0.0);
        }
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
