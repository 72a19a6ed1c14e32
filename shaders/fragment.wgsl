// The fragment stage of meshes, lines and points. scenegraph/gpu/variants.py declares `Targets` for each pass.

// A GPU may give a shader a depth that is a last bit away from the one that it stores.
const DEPTH_TOLERANCE = 5e-7;

@fragment
fn mesh_fragment(in: Varyings, @builtin(front_facing) front: bool) -> Targets {
    var out: Targets;
    let base = base_color(in);
    if COLOR && PYRENDER {
        out.color = pyrender_color(in);
    } else if COLOR {
        out.color = forward_color(in, surface_of(in, front, base.rgb), select(base.a, 1.0, CUTOUT));
    }
    if GBUFFER {
        write_gbuffer(&out, surface_of(in, front, base.rgb));
    }
    if OCCLUDERS {
        write_occluder(&out, in, front);
    }
    if GROUND_TRUTH {
        write_ground_truth(&out, in, front, base);
    }
    var depth = in.clip.z;
    var dropped = false;
    if OWN_DEPTH {
        depth = view.depth_scale / -in.eye.z * select(1.0, 1.0 + LINE_LIFT, LINES || POINTS);
        out.depth_value = depth;
        dropped = -in.eye.z > view.far;
    }
    if ALPHA_TO_COVERAGE {
        // Steep enough to go from 0 to 1 across one pixel.
        out.color.a = saturate((base.a - material.values.alpha_cutoff) / max(fwidth(base.a), 1e-4) + 0.5);
    } else if CUTOUT || SURFACE_ALPHA {
        dropped |= is_cut_away(base.a);
    }
    if HALF_SHADOW {
        dropped |= ((u32(in.clip.x) ^ u32(in.clip.y)) & 1u) == 0u;
    }
    if DASHED || ROUND_POINTS {
        dropped |= is_left_blank(in);
    }
    if BEHIND_PEELED {
        let place = in.clip.xy / vec2f(textureDimensions(peeled_depth));
        dropped |= textureSampleCompareLevel(peeled_depth, peel_sampler, place, depth * (1.0 + DEPTH_TOLERANCE)) > 0.5;
    }
    if BEFORE_OPAQUE {
        let place = in.clip.xy / vec2f(textureDimensions(opaque_depth));
        dropped |= textureSampleCompareLevel(opaque_depth, peel_sampler, place, depth * (1.0 + DEPTH_TOLERANCE)) < 0.5;
    }
    if BEHIND_GLASS {
        let place = in.clip.xy / vec2f(textureDimensions(glass_depth));
        let no_glass = textureSampleCompareLevel(glass_depth, glass_sampler, place, 0.0) > 0.5;
        // What lies right against the glass shows through it, but the glass itself does not.
        let own = depth * (1.0 + select(-8.0, 1.0, GLASS) * DEPTH_TOLERANCE);
        dropped |= !no_glass && textureSampleCompareLevel(glass_depth, glass_sampler, place, own) > 0.5;
    }
    if CUTOUT || SURFACE_ALPHA || HALF_SHADOW || BEHIND_GLASS || BEHIND_PEELED || BEFORE_OPAQUE || OWN_DEPTH
        || DASHED || ROUND_POINTS {
        if dropped {
            discard;
        }
    }
    return out;
}

fn is_cut_away(alpha: f32) -> bool {
    if CUTOUT {
        return alpha < material.values.alpha_cutoff;
    } else if SHADOW_MAP {
        return alpha < 0.5;
    } else {
        return alpha <= 0.0;
    }
}

// Premultiplied by alpha.
fn forward_color(in: Varyings, surface: Surface, alpha: f32) -> vec4f {
    if GLASS {
        return glass_color(surface, in.emissive.a, alpha);
    } else if BLEND || CATCHER {
        return shade(surface) * alpha;
    } else {
        return shade(surface);
    }
}
