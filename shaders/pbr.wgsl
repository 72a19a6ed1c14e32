// glTF's metallic-roughness material, from the lobes in brdf.wgsl, with its extensions for specular, sheen and clearcoat.

const DIELECTRIC_F0 = 0.04;

// What a non-metal reflects head on, and as the fourth number at a grazing angle.
fn dielectric_reflectance(surface: Surface) -> vec4f {
    if SPECULAR {
        let contrast = (surface.material.ior - 1.0) / (surface.material.ior + 1.0);
        let head_on = min(contrast * contrast * surface.material.specular_color, vec3(1.0));
        return vec4(head_on, 1.0) * surface.material.specular_intensity;
    } else {
        return vec4(vec3(DIELECTRIC_F0), 1.0);
    }
}

fn reflectance_at(surface: Surface, grazing: f32) -> vec3f {
    let ends = dielectric_reflectance(surface);
    return mix(ends.rgb, ends.aaa, grazing);
}

// The colour of the light that is scattered under the surface. In glass, it goes through instead.
fn body_color(surface: Surface) -> vec3f {
    return surface.color * select(1.0, 1.0 - surface.material.transmission, GLASS);
}

fn coat_reflectance(surface: Surface) -> f32 {
    let fresnel = mix(DIELECTRIC_F0, 1.0, fresnel_weight(dot(surface.coat_normal, surface.to_eye)));
    return select(0.0, surface.material.clearcoat * fresnel, CLEARCOAT);
}

fn reflectance_table(surface: Surface, roughness: f32) -> vec3f {
    let place = vec2(abs(dot(surface.normal, surface.to_eye)), roughness);
    return textureSampleLevel(reflectance, reflectance_sampler, place, 0.0).xyz;
}

// A source with a `size`, the radius of its disc as a slope, spreads its highlight as roughness would.
fn pbr_direct(surface: Surface, to_light: vec3f, facing: f32, size: f32) -> vec3f {
    let values = surface.material;
    let sum = to_light + surface.to_eye;
    let half = sum * inverseSqrt(max(dot(sum, sum), 1e-12));
    let grazing = fresnel_weight(dot(surface.to_eye, half));
    let widening = 0.15 * size * size;
    let lobe = specular_lobe(surface.normal, surface.to_eye, half, facing, min(alpha_squared(values.roughness) + widening, 1.0));
    let fresnel = reflectance_at(surface, grazing);
    let dielectric = body_color(surface) * (1.0 - greatest(fresnel)) + fresnel * lobe;
    var reflected = mix(dielectric, mix(surface.color, vec3(1.0), grazing) * lobe, values.metallic);
    if SHEEN {
        let taken = greatest(values.sheen_color) * reflectance_table(surface, values.sheen_roughness).z;
        let sheen = sheen_lobe(surface.normal, surface.to_eye, half, facing, values.sheen_roughness);
        reflected = reflected * (1.0 - taken) + values.sheen_color * sheen;
    }
    reflected *= facing;
    if CLEARCOAT {
        let lit = max(dot(surface.coat_normal, to_light), 0.0);
        let alpha2 = min(alpha_squared(values.clearcoat_roughness) + widening, 1.0);
        reflected = mix(reflected, vec3(lit * specular_lobe(surface.coat_normal, surface.to_eye, half, lit, alpha2)), coat_reflectance(surface));
    }
    return reflected;
}

// Fdez-Agüera, "A Multiple-Scattering Microfacet Model for Real-Time Image-Based Lighting": what one bounce
// loses comes back as diffuse light, so a white surface vanishes in an even environment.
fn surrounded(ends: vec4f, body: vec3f, table: vec2f, mirrored: vec3f, diffuse: vec3f) -> vec3f {
    let once = ends.rgb * table.x + ends.a * table.y;
    let lost = 1.0 - table.x - table.y;
    let average = ends.rgb + (ends.a - ends.rgb) / 21.0;
    let again = lost * once * average / (1.0 - average * lost);
    return once * mirrored + (again + body * (1.0 - greatest(once + again))) * diffuse;
}

// The light comes from about the mirror direction, from about the normal, and from about the coat's mirror direction.
fn pbr_surrounded(surface: Surface, mirrored: vec3f, diffuse: vec3f, on_coat: vec3f) -> vec3f {
    let values = surface.material;
    let table = reflectance_table(surface, values.roughness).xy;
    let dielectric = surrounded(dielectric_reflectance(surface), body_color(surface), table, mirrored, diffuse);
    var light = mix(dielectric, surrounded(vec4(surface.color, 1.0), vec3(0.0), table, mirrored, diffuse), values.metallic);
    if SHEEN {
        let sheen = values.sheen_color * reflectance_table(surface, values.sheen_roughness).z;
        light = light * (1.0 - greatest(sheen)) + sheen * diffuse;
    }
    return mix(light, on_coat, coat_reflectance(surface));
}
