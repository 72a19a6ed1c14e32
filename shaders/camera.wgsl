// Between eye space and the picture. Depth is reversed: 1 is near, and 0 is where nothing was drawn.

fn toward_eye(point: vec3f) -> vec3f {
    if ORTHOGRAPHIC {
        return vec3(0.0, 0.0, 1.0);
    } else {
        return normalize(-point);
    }
}

// Where `uv`, from (0, 0) at the target's top left, lies in the lens's window.
fn window_at(uv: vec2f) -> vec2f {
    return mix(view.window.xw, view.window.yz, uv);
}

// Along the view axis, from the value in a depth buffer.
fn distance_at(depth: f32) -> f32 {
    let linear = view.depth_terms.x * depth + view.depth_terms.y;
    if ORTHOGRAPHIC {
        return linear;
    } else {
        return 1.0 / linear;
    }
}

fn point_at(window: vec2f, distance: f32) -> vec3f {
    if ORTHOGRAPHIC {
        return vec3(window, -distance);
    } else {
        return vec3(window, -1.0) * distance;
    }
}

fn window_of(point: vec3f) -> vec2f {
    if ORTHOGRAPHIC {
        return point.xy;
    } else {
        return point.xy * (-1.0 / point.z);
    }
}

// The side of a pixel at a distance, in the scene's units.
fn pixel_at(distance: f32) -> f32 {
    return abs(view.window_step.y) * select(distance, 1.0, ORTHOGRAPHIC);
}
