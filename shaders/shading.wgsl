// The colour of a surface. Forward shading sets the flag of one material type; deferred shading, of all in the frame.

const RIG_SHARE = 0.35;  // of the default rig's lights, for materials that get its studio as well

fn is_pbr(surface: Surface) -> bool {
    return PBR && (!PHONG || surface.material.model == PBR_MODEL);
}

// π times the BRDF, times N·L.
fn direct_reflection(surface: Surface, to_light: vec3f, facing: f32) -> vec3f {
    if PHONG && PBR {
        return select(phong_direct(surface, to_light, facing), pbr_direct(surface, to_light, facing), is_pbr(surface));
    } else if PBR {
        return pbr_direct(surface, to_light, facing);
    } else {
        return phong_direct(surface, to_light, facing);
    }
}

// Of ambient and environment light.
fn surrounding_reflection(surface: Surface) -> vec3f {
    var even = vec3(0.0);
    var diffuse = vec3(0.0);
    if AMBIENT {
        even = view.ambient;
    }
    if ENVIRONMENT {
        diffuse = environment_irradiance(surface.normal);
    }
    var light = select(even + diffuse, even, RIG_STUDIO) * surface.color;
    if PBR && (AMBIENT || ENVIRONMENT) {
        var mirrored = select(even, vec3(0.0), RIG_STUDIO);
        diffuse += mirrored;
        if ENVIRONMENT {
            mirrored += environment_reflection(surface, surface.normal, surface.material.roughness);
        }
        light = select(light, pbr_surrounded(surface, mirrored, diffuse), is_pbr(surface));
    }
    return light;
}

// Lights come multiplied by the exposure.
fn shade(surface: Surface) -> vec4f {
    let unlit = vec4(saturate(surface.color + surface.emissive), 1.0);
    if PHONG || PBR {
        var light = direct_light(surface) * select(1.0, RIG_SHARE, RIG_STUDIO && is_pbr(surface));
        light += surrounding_reflection(surface) * surface.occlusion;
        if EMISSIVE {
            light += surface.emissive * view.exposure;
        }
        return select(vec4(tone_map(light), 1.0), unlit, UNLIT && surface.material.model == UNLIT_MODEL);
    } else {
        return unlit;
    }
}
