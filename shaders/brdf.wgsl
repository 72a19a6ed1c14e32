// The terms of a microfacet lobe, after Appendix B of the glTF 2.0 specification.

const SMOOTHEST = 0.03;  // a perfect mirror would show a light as a point of no size

fn alpha_squared(roughness: f32) -> f32 {
    let alpha = max(roughness, SMOOTHEST) * max(roughness, SMOOTHEST);
    return alpha * alpha;
}

// Trowbridge and Reitz (GGX), times π. The cross product keeps precision where 1 − (N·H)² would lose it.
fn distribution_ggx(normal: vec3f, half: vec3f, alpha2: f32) -> f32 {
    let off_axis = cross(normal, half);
    let spread = dot(off_axis, off_axis) * (1.0 - alpha2) + alpha2;
    return alpha2 / (spread * spread);
}

// Smith's masking for one direction, over twice its cosine.
fn visibility_smith(cosine: f32, alpha2: f32) -> f32 {
    return 1.0 / (cosine + sqrt(alpha2 + (1.0 - alpha2) * cosine * cosine));
}

// How far Schlick's Fresnel term has gone from its value head on to its value at a grazing angle.
fn fresnel_weight(cosine: f32) -> f32 {
    let slant = 1.0 - abs(cosine);
    let squared = slant * slant;
    return squared * squared * slant;
}

// π times the specular BRDF, without its Fresnel term.
fn specular_lobe(normal: vec3f, to_eye: vec3f, half: vec3f, facing: f32, alpha2: f32) -> f32 {
    let masking = visibility_smith(facing, alpha2) * visibility_smith(abs(dot(normal, to_eye)), alpha2);
    return distribution_ggx(normal, half, alpha2) * masking;
}

// π times the BRDF of cloth: Estevez and Kulla's "Charlie" distribution, with Neubelt and Pettineo's visibility.
fn sheen_lobe(normal: vec3f, to_eye: vec3f, half: vec3f, facing: f32, roughness: f32) -> f32 {
    let sharpness = 1.0 / (max(roughness, 0.1) * max(roughness, 0.1));
    let off_axis = cross(normal, half);
    let seen = abs(dot(normal, to_eye));
    let distribution = (1.0 + 0.5 * sharpness) * pow(max(dot(off_axis, off_axis), 1e-9), 0.5 * sharpness);
    return distribution / max(4.0 * (facing + seen - facing * seen), 1e-3);
}
