// Metallic-roughness shading, after Appendix B of the glTF 2.0 specification.

const DIELECTRIC_F0 = 0.04;
const SMOOTHEST = 0.03;  // a perfect mirror would show a light as a point of no size

// Trowbridge and Reitz (GGX), times π. The cross product keeps precision where 1 − (N·H)² would lose it.
fn distribution(normal: vec3f, half: vec3f, alpha2: f32) -> f32 {
    let off_axis = cross(normal, half);
    let spread = dot(off_axis, off_axis) * (1.0 - alpha2) + alpha2;
    return alpha2 / (spread * spread);
}

// Smith's masking for one direction, over twice its cosine.
fn visibility(cosine: f32, alpha2: f32) -> f32 {
    return 1.0 / (cosine + sqrt(alpha2 + (1.0 - alpha2) * cosine * cosine));
}

// π times the BRDF, times N·L.
fn direct_reflection(surface: Surface, to_light: vec3f, facing: f32) -> vec3f {
    let half = direction_or(to_light + surface.to_eye, surface.normal);
    let alpha = max(surface.roughness, SMOOTHEST) * max(surface.roughness, SMOOTHEST);
    let alpha2 = alpha * alpha;
    let seen = abs(dot(surface.normal, surface.to_eye));
    let specular = distribution(surface.normal, half, alpha2) * visibility(facing, alpha2) * visibility(seen, alpha2);
    let slant = 1.0 - abs(dot(surface.to_eye, half));
    let grazing = slant * slant * slant * slant * slant;  // Schlick
    let dielectric = mix(surface.color, vec3(specular), mix(DIELECTRIC_F0, 1.0, grazing));
    let metal = mix(surface.color, vec3(1.0), grazing) * specular;
    return facing * mix(dielectric, metal, surface.metallic);
}

// Fdez-Agüera, "A Multiple-Scattering Microfacet Model for Real-Time Image-Based Lighting": what one bounce
// loses comes back as diffuse light, so a white surface vanishes in an even environment.
fn surrounded(f0: vec3f, body: vec3f, table: vec2f, mirrored: vec3f, diffuse: vec3f) -> vec3f {
    let once = f0 * table.x + table.y;
    let lost = 1.0 - table.x - table.y;
    let average = f0 + (1.0 - f0) / 21.0;
    let again = lost * once * average / (1.0 - average * lost);
    return once * mirrored + (again + body * (1.0 - once - again)) * diffuse;
}

fn surrounding_reflection(surface: Surface) -> vec3f {
#if AMBIENT SKY SKY_PBR_ONLY
    var mirrored = view.ambient;
#if SKY_PBR_ONLY
    mirrored = vec3(0.0);
#endif
    var diffuse = mirrored;
#if SKY SKY_PBR_ONLY
    // A rough lobe leans from the mirror direction toward the normal.
    let lean = surface.roughness * surface.roughness * surface.roughness;
    mirrored += sky_mirrored(normalize(mix(reflect(-surface.to_eye, surface.normal), surface.normal, lean)), surface.roughness);
    diffuse += sky_diffuse(surface.normal);
#endif
    let place = vec2(abs(dot(surface.normal, surface.to_eye)), surface.roughness);
    let table = textureSampleLevel(reflectance, reflectance_sampler, place, 0.0).xy;
    let dielectric = surrounded(vec3(DIELECTRIC_F0), surface.color, table, mirrored, diffuse);
    return mix(dielectric, surrounded(surface.color, vec3(0.0), table, mirrored, diffuse), surface.metallic);
#else
    return vec3(0.0);
#endif
}

#if GLASS
// With no refraction: most of the body colour gives way to what is behind, and reflections stay. Gives the alpha.
fn make_glass(surface: ptr<function, Surface>) -> f32 {
    let color = (*surface).color;
    let share = material.transmission * (1.0 - (*surface).metallic);
    let clearness = min(color.r, min(color.g, color.b));
    let slant = 1.0 - abs(dot((*surface).normal, (*surface).to_eye));
    let passing = share * mix(0.5, 0.9, clearness) * (1.0 - 0.8 * slant * slant * slant) * (1.0 - 0.4 * (*surface).roughness);
    (*surface).color = (color - 0.6 * share * clearness) * (1.0 - passing);
    return 1.0 - passing;
}
#endif
