// Sums the light that a surface reflects toward the eye.

const RIG_SHARE = 0.35;  // of the default rig's lights, for materials that get its studio as well

struct Surface {
    position: vec3f,
    to_eye: vec3f,
    normal: vec3f,
    smooth_normal: vec3f,  // before any normal map
    face_normal: vec3f,
    color: vec3f,
    metallic: f32,
    roughness: f32,
    occlusion: f32,
}

#if SKY SKY_PBR_ONLY
#include equirectangular.wgsl
#include environment.wgsl
#endif
#if SHADOWS
#include shadows.wgsl
#endif
#if PBR
#include pbr.wgsl
#else
#include phong.wgsl
#endif

// The range and the soft edge are those of glTF's KHR_lights_punctual.
fn falloff(index: u32, distance: f32) -> f32 {
    let reached = distance * lights[index].inverse_range;
    let fade = saturate(1.0 - reached * reached * reached * reached);
    return fade / max(dot(lights[index].attenuation, vec3(1.0, distance, distance * distance)), 1e-20);
}

fn cone(index: u32, cosine: f32) -> f32 {
    let inside = cosine - lights[index].cos_cutoff;
    let edge = select(saturate(inside * lights[index].edge_sharpness), step(0.0, inside), lights[index].edge_sharpness == 0.0);
    return edge * edge * pow(max(cosine, 1e-9), lights[index].exponent);
}

fn light_from(index: u32, kind: u32, surface: Surface) -> vec3f {
    if (kind == 0u) {
        return vec3(0.0);
    }
    var to_light = -lights[index].direction;
    var strength = 1.0;
    var distance = 1.0;
    if (kind != DIRECTIONAL) {
        let offset = lights[index].position - surface.position;
        distance = max(length(offset), 1e-18);
        to_light = offset / distance;
        strength = falloff(index, distance);
    }
    if (kind == SPOT) {
        strength *= cone(index, -dot(to_light, lights[index].direction));
    }
    let facing = dot(surface.normal, to_light);
    strength = select(0.0, strength, facing > 0.0);
#if SHADOWS
    if (lights[index].shadow_count > 0u && strength > 0.0) {
        strength *= unshadowed(index, kind, surface, to_light, distance);
    }
#endif
    return strength * lights[index].color * direct_reflection(surface, to_light, max(facing, 0.0));
}

fn reflected_light(surface: Surface) -> vec3f {
    var light = vec3(0.0);
#if MANY_LIGHTS
    for (var index = 0u; index < view.light_count; index++) {
        light += light_from(index, lights[index].kind, surface);
    }
#else
    light += light_from(0u, LIGHT_KINDS.x, surface) + light_from(1u, LIGHT_KINDS.y, surface);
    light += light_from(2u, LIGHT_KINDS.z, surface) + light_from(3u, LIGHT_KINDS.w, surface);
#endif
#if PBR
#if SKY_PBR_ONLY
    light *= RIG_SHARE;
#endif
#endif
    return light + surrounding_reflection(surface) * surface.occlusion;
}
