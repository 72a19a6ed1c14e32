// From what the vertex stage interpolated to the surface that is lit. Everything is in eye space.

struct Surface {
    position: vec3f,
    to_eye: vec3f,
    normal: vec3f,
    smooth_normal: vec3f,  // before any normal map
    coat_normal: vec3f,
    noise: f32,
    curvature: f32,  // how far the normal turns across one pixel, in radians
    color: vec3f,
    emissive: vec3f,
    occlusion: f32,
    material: Material,
}

// The triangle's own normal, on the side that is seen.
fn face_normal(point: vec3f) -> vec3f {
    let eye = toward_eye(point);
    if LINES || POINTS {
        return eye;
    } else {
        // Scaled first, so that the product neither overflows nor vanishes at any size of scene.
        let across = dpdx(point);
        let scale = 1.0 / max(greatest(abs(across)), 1e-30);
        let normal = direction_or(cross(across * scale, dpdy(point) * scale), eye);
        return select(-normal, normal, dot(normal, eye) >= 0.0);
    }
}

// Whether the stated normal belongs to the side that is not seen. The winding says so, unless it is plainly wrong.
fn is_reversed(in: Varyings, front: bool) -> bool {
    if NORMALS && !CLOSED {
        let agreement = dot(in.normal, face_normal(in.eye));
        return select(!front, (agreement < 0.0), abs(agreement) > 0.25);
    } else {
        return !front;
    }
}

// On the side that is seen, before any normal map.
fn smooth_normal(in: Varyings, front: bool) -> vec3f {
    if NORMALS {
        let normal = normalize(in.normal + vec3(0.0, 0.0, 1e-18));  // a zero normal then faces the eye
        return select(normal, -normal, is_reversed(in, front));
    } else {
        return face_normal(in.eye);
    }
}

// `texel` is a normal map's value at `uv`.
fn mapped_normal(in: Varyings, front: bool, normal: vec3f, uv: vec2f, texel: vec4f, scale: f32) -> vec3f {
    let side = select(1.0, -1.0, is_reversed(in, front));
    var frame: mat3x3f;
    if TANGENTS {
        frame = given_frame(normal * side, in.tangent);
    } else {
        frame = derived_frame(normal * side, in.eye, uv);
    }
    return direction_or(frame * ((texel.xyz * 2.0 - 1.0) * vec3(scale, scale, 1.0)) * side, normal);
}

fn uvs_of(in: Varyings) -> vec4f {
    if UV {
        return in.uvs;
    } else {
        return vec4(0.0);
    }
}

fn base_color(in: Varyings) -> vec4f {
    var own = sample_texture(uvs_of(in));
    if VERTEX_COLORS {
        own *= in.color;
    }
    if !SURFACE_ALPHA {
        own.a = 1.0;
    }
    if TINT {
        own *= in.tint;
    }
    return own;
}

fn surface_of(in: Varyings, front: bool, color: vec3f) -> Surface {
    var surface: Surface;
    surface.color = color;
    surface.material = mapped_material(uvs_of(in));
    surface.occlusion = 1.0 + (sample_occlusion_texture(uvs_of(in)).r - 1.0) * surface.material.occlusion_strength;
    if EMISSIVE {
        surface.emissive = in.emissive.rgb * sample_emissive_texture(uvs_of(in)).rgb;
    }
    if EYE_POSITION {
        surface.position = in.eye;
        surface.to_eye = toward_eye(in.eye);
    }
    if LIT {
        surface.smooth_normal = smooth_normal(in, front);
        surface.normal = surface.smooth_normal;
        if NORMAL_MAP {
            let uv = uv_of_normal_texture(in.uvs);
            let texel = sample_normal_texture(in.uvs);
            surface.normal = mapped_normal(in, front, surface.normal, uv, texel, surface.material.normal_scale);
        }
        surface.coat_normal = surface.smooth_normal;
        if CLEARCOAT_NORMAL_MAP {
            let uv = uv_of_clearcoat_normal_texture(in.uvs);
            let texel = sample_clearcoat_normal_texture(in.uvs);
            surface.coat_normal = mapped_normal(in, front, surface.coat_normal, uv, texel, surface.material.clearcoat_normal_scale);
        }
        if SOFT_SHADOWS {
            surface.noise = pixel_noise(in.clip.xy);
        }
        let across = dpdx(surface.normal);
        let down = dpdy(surface.normal);
        surface.curvature = sqrt(max(dot(across, across), dot(down, down)));
    }
    return surface;
}
