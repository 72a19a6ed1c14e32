// The colour of a surface. Forward shading sets the flag of one material type; deferred shading, of all in the frame.

const RIG_SHARE = 0.35;  // of the default rig's lights, for materials that get its studio as well
const PLASTIC_ROUGHNESS = 0.4;
const LUMINANCE = vec3(0.2126, 0.7152, 0.0722);

fn is_pbr(surface: Surface) -> bool {
    return PBR && (!(PHONG || CATCHER) || surface.material.model == PBR_MODEL);
}

// π times the BRDF, times N·L.
fn direct_reflection(surface: Surface, to_light: vec3f, facing: f32, size: f32) -> vec3f {
    var reflected = vec3(0.0);
    if PHONG {
        reflected = phong_direct(surface, to_light, facing);
    }
    if PBR {
        reflected = select(reflected, pbr_direct(surface, to_light, facing, size), !PHONG || is_pbr(surface));
    }
    return reflected;
}

// The ambient and environment light that falls on a surface, over π.
fn surrounding_light(surface: Surface) -> vec3f {
    var even = vec3(0.0);
    if AMBIENT {
        even = view.ambient;
    }
    if RIG_STUDIO && PBR {
        return select(even, environment_irradiance(surface.normal), is_pbr(surface));
    } else if ENVIRONMENT && !RIG_STUDIO {
        return even + environment_irradiance(surface.normal);
    } else {
        return even;
    }
}

fn surrounding_reflection(surface: Surface, diffuse: vec3f) -> vec3f {
    var light = diffuse * surface.color;
    if HIGHLIGHTS && RIM && ENVIRONMENT && !RIG_STUDIO {  // in a look's studio, Phong's gloss shows the room too
        let fresnel = mix(DIELECTRIC_F0, 0.4, fresnel_weight(dot(surface.normal, surface.to_eye)));
        let gloss = saturate(20.0 * greatest(surface.material.specular)) * fresnel;
        light = mix(light, environment_reflection(surface, surface.normal, PLASTIC_ROUGHNESS), gloss);
    }
    if PBR && (AMBIENT || ENVIRONMENT) {
        var mirrored = select(vec3(0.0), view.ambient, AMBIENT && !RIG_STUDIO);
        var on_coat = mirrored;
        if ENVIRONMENT {
            mirrored += environment_reflection(surface, surface.normal, surface.material.roughness);
        }
        if ENVIRONMENT && CLEARCOAT {
            on_coat += environment_reflection(surface, surface.coat_normal, surface.material.clearcoat_roughness);
        }
        light = select(light, pbr_surrounded(surface, mirrored, diffuse, on_coat), is_pbr(surface));
    }
    return light;
}

// Premultiplied. Lights come multiplied by the exposure.
fn shade(surface: Surface) -> vec4f {
    var unlit = vec4(saturate(surface.color + surface.emissive), 1.0);
    if SHADED_POINTS && POINTS {
        unlit = vec4(unlit.rgb * open_sky_at(surface.position, 1.0), 1.0);
    }
    if PHONG || PBR || CATCHER {
        let seen = abs(dot(surface.smooth_normal, surface.to_eye));
        var open = 1.0;
        if OCCLUSION && !BLEND && !GLASS {
            open = open_sky_at(surface.position, seen);
        }
        let direct = direct_light(surface);
        let around = surrounding_light(surface);
        var light = direct.reflected * select(1.0, RIG_SHARE, RIG_STUDIO && is_pbr(surface));
        light += surrounding_reflection(surface, around) * min(surface.occlusion, open);
        if RIM && !GLASS {
            light *= 1.0 - view.rim * (1.0 - seen) * (1.0 - seen) * (1.0 - seen);
        }
        if EMISSIVE {
            light += surface.emissive * view.exposure;
        }
        var color = vec4(tone_map(light), 1.0);
        if CATCHER {
            let sky = dot(around, LUMINANCE);
            let lost = (direct.blocked + sky * (1.0 - open)) / max(direct.arriving + sky, 1e-20);
            let is_catcher = !(PHONG || PBR) || surface.material.model == SHADOW_MODEL;
            color = select(color, vec4(surface.color, 1.0) * saturate(lost), is_catcher);
        }
        return select(color, unlit, UNLIT && surface.material.model == UNLIT_MODEL);
    } else {
        return unlit;
    }
}
