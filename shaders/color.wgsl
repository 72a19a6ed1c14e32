// The sRGB transfer curve, and tone mapping.

fn linear_from_srgb(c: vec3f) -> vec3f {
    return select(pow((max(c, vec3(0.0)) + 0.055) / 1.055, vec3(2.4)), c / 12.92, c <= vec3(0.04045));
}

fn srgb_from_linear(c: vec3f) -> vec3f {
    return select(1.055 * pow(max(c, vec3(1e-6)), vec3(1.0 / 2.4)) - 0.055, c * 12.92, c <= vec3(0.0031308));
}

fn to_working_space(c: vec3f) -> vec3f {
    if SRGB {
        return linear_from_srgb(c);
    } else {
        return c;
    }
}

// Three bytes of one word, in sRGB.
fn color_bytes(c: vec3f) -> u32 {
    var encoded = saturate(c);
    if SRGB {
        encoded = srgb_from_linear(encoded);
    }
    return dot(vec3u(encoded * 255.0 + 0.5), vec3(1u, 256u, 65536u));
}

// Khronos PBR Neutral: colours stay as they are up to 0.76, and then roll off toward white.
fn neutral(light: vec3f) -> vec3f {
    let low = least(light);
    let color = light - select(0.04, low - 6.25 * low * low, low < 0.08);
    let peak = greatest(color);
    let rolled = 1.0 - 0.24 * 0.24 / (max(peak, 0.76) - 0.52);
    let kept = 1.0 / (0.15 * (peak - rolled) + 1.0);
    return select(mix(vec3(rolled), color * rolled / max(peak, 0.76), kept), color, peak < 0.76);
}

// Stephen Hill's fit of the ACES film look, with the customary gain that keeps mid-tones in place.
fn aces(light: vec3f) -> vec3f {
    let v = (light / 0.6) * mat3x3(0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383, 0.83777);
    let film = (v * (v + 0.0245786) - 0.000090537) / (v * (0.983729 * v + 0.4329510) + 0.238081);
    return film * mat3x3(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276, 1.07602);
}

fn tone_map(light: vec3f) -> vec3f {
    if NEUTRAL {
        return saturate(neutral(min(light, vec3(1e6))));
    } else if ACES {
        return saturate(aces(min(light, vec3(1e6))));
    } else {
        return saturate(light);
    }
}
