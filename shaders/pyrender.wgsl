// The shading model of `scenegraph.pyrender`, which gives the pictures that programs written for pyrender expect.
// Only colour maps are decoded, after filtering. scenegraph/gpu/passes/pyrender.py writes `pyrender_direct`.

const PYRENDER_LEAST_COSINE = 0.001;  // so even a face that is turned away gets a little light
const PYRENDER_REFLECTANCE = 0.04;  // of a non-metal, head on

// Schlick and Smith's masking, of one direction.
fn pyrender_masking(cosine: f32, roughness: f32) -> f32 {
    let k = (roughness + 1.0) * (roughness + 1.0) / 8.0;
    return cosine / mix(cosine, 1.0, k);
}

// The BRDF times N·L: Lambert, and Cook and Torrance's microfacets with the GGX distribution.
fn pyrender_reflection(surface: Surface, to_light: vec3f) -> vec3f {
    let roughness = clamp(surface.material.roughness, 0.04, 1.0);
    let metallic = surface.material.metallic;
    let halfway = direction_or(to_light + surface.to_eye, surface.normal);
    let cosines = clamp(
        vec4(
            dot(surface.normal, to_light),
            abs(dot(surface.normal, surface.to_eye)),
            dot(surface.normal, halfway),
            dot(surface.to_eye, halfway),
        ),
        vec4(PYRENDER_LEAST_COSINE),
        vec4(1.0),
    );
    let slant = 1.0 - cosines.w;
    let head_on = mix(vec3(PYRENDER_REFLECTANCE), surface.color, metallic);
    let fresnel = mix(head_on, vec3(1.0), slant * slant * slant * slant * slant);
    let alpha_squared = roughness * roughness * roughness * roughness;
    let spread = cosines.z * cosines.z * (alpha_squared - 1.0) + 1.0;
    let masking = pyrender_masking(cosines.x, roughness) * pyrender_masking(cosines.y, roughness);
    let specular = masking * alpha_squared / (spread * spread * (4.0 * cosines.x * cosines.y + 0.001));
    let diffuse = surface.color * (1.0 - PYRENDER_REFLECTANCE) * (1.0 - metallic);
    return mix(diffuse, vec3(specular), fresnel) * (cosines.x / PI);
}

fn pyrender_light(light: Light, features: u32, surface: Surface) -> vec3f {
    var to_light = -light.direction;
    var strength = 1.0;
    if has(features, POSITIONED) {
        let offset = light.position - surface.position;
        strength = 1.0 / max(dot(offset, offset), 1e-30);
        to_light = offset * sqrt(strength);
    }
    if has(features, CONE) {
        strength *= cone(light, features, -dot(to_light, light.direction));
    }
    if SHADOWS {
        if has(features, SHADOWED) {
            strength *= visibility_of(light, features, surface, to_light, true);
        }
    }
    return strength * light.color * pyrender_reflection(surface, to_light);
}

// A back face keeps the normal of its front. With no normals, a surface faces the camera.
fn pyrender_surface(in: Varyings, color: vec3f) -> Surface {
    var surface: Surface;
    surface.color = color;
    surface.material = mapped_material(uvs_of(in));
    surface.position = in.eye;
    surface.to_eye = direction_or(-in.eye, vec3(0.0, 0.0, 1.0));
    surface.smooth_normal = surface.to_eye;
    if NORMALS {
        surface.smooth_normal = direction_or(in.normal, vec3(0.0));
    }
    surface.normal = surface.smooth_normal;
    if NORMAL_MAP {
        var frame = derived_frame(surface.normal, in.eye, in.uvs.xy);
        if TANGENTS {
            frame = given_frame(surface.normal, in.tangent);
        }
        surface.normal = direction_or(frame * (2.0 * sample_normal_texture(in.uvs).xyz - 1.0), surface.normal);
    }
    return surface;
}

// Encoded, with straight alpha. The vertex colour comes last, so it tints highlights and emission too.
fn pyrender_color(in: Varyings) -> vec4f {
    let uvs = uvs_of(in);
    let texel = sample_texture(uvs);
    var painted = vec4(1.0);
    if VERTEX_COLORS && PAINTED {
        painted = in.color;
    }
    if PBR {
        var base = in.tint.rgb;
        if UV {
            base *= linear_from_srgb(texel.rgb);
        }
        let surface = pyrender_surface(in, base);
        var light = (pyrender_direct(surface) + base * view.ambient) * sample_occlusion_texture(uvs).r;
        if EMISSIVE {
            light += in.emissive.rgb * linear_from_srgb(sample_emissive_texture(uvs).rgb);
        }
        let encoded = pow(max(light * painted.rgb, vec3(1e-12)), vec3(1.0 / 2.2));
        return saturate(vec4(encoded, in.tint.a * texel.a * painted.a));
    } else {
        return saturate(in.tint * texel * painted);
    }
}
