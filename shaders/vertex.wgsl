// The vertex stage of meshes, lines and points, for every pass. scenegraph/gpu/layouts.py declares its structs.

fn eye_from_model(in: Vertex, point: vec4f) -> vec3f {
    return vec3(dot(in.modelview_x, point), dot(in.modelview_y, point), dot(in.modelview_z, point));
}

fn model_axes(in: Vertex) -> mat3x3f {
    return transpose(mat3x3(in.modelview_x.xyz, in.modelview_y.xyz, in.modelview_z.xyz));
}

@vertex
fn mesh_vertex(in: Vertex) -> Varyings {
    var out: Varyings;
    var eye = eye_from_model(in, vec4(in.position, 1.0));
    if LINES || POINTS {
        let clip = widened(in, &eye, &out);
        out.clip = clip;
    } else {
        out.clip = view.clip_from_eye * vec4(eye, 1.0);
    }
    if EYE_POSITION {
        out.eye = eye;
    }
    if MOTION {
        out.motion = motion_of(in, eye);
    }
    if TINT {
        out.tint = in.tint;
    }
    if NORMALS {
        let normal = vec3(dot(in.normal_x, in.normal), dot(in.normal_y, in.normal), dot(in.normal_z, in.normal));
        // Unit length, so that an uneven scale does not favour one corner. A cone's tip stays zero.
        out.normal = normal * inverseSqrt(max(dot(normal, normal), 1e-36));
    }
    if VERTEX_COLORS {
        out.color = vec4(to_working_space(in.color.rgb), in.color.a);
    }
    if SECOND_UV {
        out.uvs = vec4(in.uv, in.second_uv);
    } else if UV {
        out.uvs = in.uv.xyxy;
    }
    if TANGENTS {
        let tangent = direction_or(eye_from_model(in, vec4(in.tangent.xyz, 0.0)), vec3(0.0));
        out.tangent = vec4(tangent, in.tangent.w * sign(determinant(model_axes(in))));
    }
    if EMISSIVE {
        out.emissive = in.emissive;
    }
    if GROUND_TRUTH {
        out.id = in.id;
    }
    return out;
}
