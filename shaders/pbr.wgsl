// glTF's metallic-roughness material, from the lobes in brdf.wgsl.

const DIELECTRIC_F0 = 0.04;

fn pbr_direct(surface: Surface, to_light: vec3f, facing: f32) -> vec3f {
    let sum = to_light + surface.to_eye;
    let half = sum * inverseSqrt(max(dot(sum, sum), 1e-12));
    let metallic = surface.material.metallic;
    let grazing = fresnel_weight(dot(surface.to_eye, half));
    let lobe = specular_lobe(surface.normal, surface.to_eye, half, facing, alpha_squared(surface.material.roughness));
    let f0 = mix(vec3(DIELECTRIC_F0), surface.color, metallic);
    let body = surface.color * ((1.0 - metallic) * (1.0 - DIELECTRIC_F0));
    return (body + f0 * lobe) * (facing * (1.0 - grazing)) + facing * grazing * lobe;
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

// `mirrored` is the light from about the mirror direction, and `diffuse` that from about the normal.
fn pbr_surrounded(surface: Surface, mirrored: vec3f, diffuse: vec3f) -> vec3f {
    let place = vec2(abs(dot(surface.normal, surface.to_eye)), surface.material.roughness);
    let table = textureSampleLevel(reflectance, reflectance_sampler, place, 0.0).xy;
    let dielectric = surrounded(vec3(DIELECTRIC_F0), surface.color, table, mirrored, diffuse);
    return mix(dielectric, surrounded(surface.color, vec3(0.0), table, mirrored, diffuse), surface.material.metallic);
}

// With no refraction: most of the body colour gives way to what is behind, and reflections stay. Gives the alpha.
fn make_glass(surface: ptr<function, Surface>) -> f32 {
    let color = (*surface).color;
    let values = (*surface).material;
    let share = values.transmission * (1.0 - values.metallic);
    let slant = 1.0 - abs(dot((*surface).normal, (*surface).to_eye));
    let passing = share * mix(0.5, 0.9, least(color)) * (1.0 - 0.8 * slant * slant * slant) * (1.0 - 0.4 * values.roughness);
    (*surface).color = (color - 0.6 * share * least(color)) * (1.0 - passing);
    return 1.0 - passing;
}
