// How a surface is packed into the G-buffer: a few words of 32 bits, each in a target of its own.
// The readers take one word of a pixel's four samples at once, and give a channel for each sample.

struct Channels {
    x: vec4f,
    y: vec4f,
    z: vec4f,
}

// Three numbers from 0 to 1, in `bits` bits each.
fn pack3(values: vec3f, bits: u32) -> u32 {
    let steps = vec3u(vec3i(values * f32((1u << bits) - 1u) + 0.5));
    return steps.x | steps.y << bits | steps.z << (2u * bits);
}

fn field(words: vec4u, first_bit: u32, bits: u32) -> vec4f {
    let mask = (1u << bits) - 1u;
    return vec4f(vec4i(words >> vec4(first_bit) & vec4(mask))) * (1.0 / f32(mask));
}

fn unpack3(words: vec4u, bits: u32) -> Channels {
    return Channels(field(words, 0u, bits), field(words, bits, bits), field(words, 2u * bits, bits));
}

// Square roots spend the bits as evenly as sRGB does, for less work.
fn unpack_color(words: vec4u, bits: u32) -> Channels {
    let roots = unpack3(words, bits);
    return Channels(roots.x * roots.x, roots.y * roots.y, roots.z * roots.z);
}

// On an octahedron, in 24 bits (Cigolle and others, "A Survey of Efficient Representations for Independent Unit Vectors").
fn pack_normal(normal: vec3f) -> u32 {
    let flat = normal.xy / max(dot(abs(normal), vec3(1.0)), 1e-20);
    let folded = (1.0 - abs(flat.yx)) * select(vec2(-1.0), vec2(1.0), flat >= vec2(0.0));
    let steps = vec2u(vec2i(select(flat, folded, normal.z < 0.0) * 2047.0 + 2047.5));
    return steps.x | steps.y << 12u;
}

fn unpack_normal(words: vec4u) -> Channels {
    var x = field(words, 0u, 12u) * (4095.0 / 2047.0) - 1.0;
    var y = field(words, 12u, 12u) * (4095.0 / 2047.0) - 1.0;
    let z = 1.0 - abs(x) - abs(y);
    let fold = max(-z, vec4(0.0));
    x += select(fold, -fold, x >= vec4(0.0));
    y += select(fold, -fold, y >= vec4(0.0));
    let scale = inverseSqrt(x * x + y * y + z * z);
    return Channels(x * scale, y * scale, z * scale);
}

// Roots in 9 bits each, under a shared power of two from 2^-8 up.
fn pack_emissive(light: vec3f) -> u32 {
    let roots = sqrt(clamp(light, vec3(0.0), vec3(1e12)));
    let exponent = max(bitcast<u32>(greatest(roots)) >> 23u, 118u) + 1u;
    return pack3(roots * bitcast<f32>((254u - exponent) << 23u), 9u) | (exponent - 119u) << 27u;
}

fn unpack_emissive(words: vec4u) -> Channels {
    let light = unpack_color(words, 9u);
    let scale = bitcast<vec4f>((2u * (words >> vec4(27u)) + 111u) << vec4(23u));
    return Channels(light.x * scale, light.y * scale, light.z * scale);
}

fn write_gbuffer(out: ptr<function, Targets>, surface: Surface) {
    (*out).albedo_word = pack3(sqrt(saturate(surface.color)), 10u);
    (*out).normal_word = pack_normal(surface.normal) | select(0u, material.number + 1u, LIT) << 24u;
    if GBUFFER_FINISH {
        (*out).finish_word = pack3(vec3(surface.material.roughness, surface.material.metallic, surface.occlusion), 10u);
    }
    if GBUFFER_SMOOTH_NORMAL {
        (*out).smooth_normal_word = pack_normal(surface.smooth_normal);
    }
    if GBUFFER_EMISSIVE {
        (*out).emissive_word = pack_emissive(surface.emissive);
    }
}
