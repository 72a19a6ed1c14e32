// Reading a material's maps, and the frame that a normal map tilts within.
// scenegraph/gpu/materials.py writes a function `sample_NAME` for each map, which calls these.

const MOST_TAPS = 8.0;

fn transformed_uv(uv: vec2f, u_row: vec3f, v_row: vec3f) -> vec2f {
    return vec2(dot(u_row, vec3(uv, 1.0)), dot(v_row, vec3(uv, 1.0)));
}

// Software drivers filter anisotropically either not at all or very slowly. For those, this takes taps along the
// long axis of the pixel's footprint, each at the detail of the short axis (McCormack and others, "Feline").
fn sample_anisotropic(image: texture_2d<f32>, filtering: sampler, uv: vec2f) -> vec4f {
    let size = vec2f(textureDimensions(image));
    let across = dpdx(uv);
    let down = dpdy(uv);
    let lengths = vec2(length(across * size), length(down * size));
    let longest = max(lengths.x, lengths.y);
    let area = abs(across.x * down.y - across.y * down.x) * size.x * size.y;
    let shortest = max(area / max(longest, 1e-9), 1.0);
    let taps = clamp(ceil(longest / shortest - 0.3), 1.0, MOST_TAPS);
    let level = log2(max(longest / taps, shortest));
    let stride = select(down, across, lengths.x > lengths.y) / taps;
    var sum = vec4(0.0);
    var k = 0.5;
    loop {
        sum += textureSampleLevel(image, filtering, uv + (k - 0.5 * taps) * stride, level);
        k += 1.0;
        if k > taps {
            break;
        }
    }
    return sum / taps;
}

fn given_frame(normal: vec3f, tangent: vec4f) -> mat3x3f {
    let along = direction_or(tangent.xyz - normal * dot(normal, tangent.xyz), vec3(0.0));
    return mat3x3(along, cross(normal, along) * select(1.0, -1.0, tangent.w < 0.0), normal);
}

// From how position and texture coordinates change across the screen. Green points to the image's top, where v is least.
fn derived_frame(normal: vec3f, position: vec3f, uv: vec2f) -> mat3x3f {
    let step = 1.0 / max(length(dpdx(position)), 1e-30);
    let across = dpdx(position) * step;
    let down = dpdy(position) * step;
    let uv_across = dpdx(uv);
    let uv_down = dpdy(uv);
    let winding = sign(uv_across.x * uv_down.y - uv_across.y * uv_down.x);
    let along_u = (across * uv_down.y - down * uv_across.y) * winding;
    let along_v = (down * uv_across.x - across * uv_down.x) * winding;
    return given_frame(normal, vec4(along_u, -dot(cross(normal, along_u), along_v)));
}
