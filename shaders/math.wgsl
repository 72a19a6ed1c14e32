// Small helpers that the other files share.

const PI = 3.14159265;
const GOLDEN_TURN = vec2(-0.73736888, 0.67549029);  // by the golden angle, for `rotated`

fn direction_or(v: vec3f, otherwise: vec3f) -> vec3f {
    let squared = dot(v, v);
    return select(otherwise, v * inverseSqrt(squared), squared > 1e-36);
}

fn greatest(v: vec3f) -> f32 {
    return max(v.x, max(v.y, v.z));
}

fn least(v: vec3f) -> f32 {
    return min(v.x, min(v.y, v.z));
}

// atan2 to 1e-5 radians (Abramowitz and Stegun, 4.4.47), in a third of the time that a software driver's takes.
fn quick_atan2(y: f32, x: f32) -> f32 {
    let ratio = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-20);
    let r2 = ratio * ratio;
    var angle = ratio * (0.999866 + r2 * (-0.3302995 + r2 * (0.180141 + r2 * (-0.085133 + r2 * 0.0208351))));
    angle = select(angle, 0.5 * PI - angle, abs(y) > abs(x));
    angle = select(angle, PI - angle, x < 0.0);
    return select(angle, -angle, y < 0.0);
}

// `v`, turned as the unit vector `by` is from +X.
fn rotated(v: vec2f, by: vec2f) -> vec2f {
    return vec2(v.x * by.x - v.y * by.y, v.x * by.y + v.y * by.x);
}

// Two axes across a unit vector, and then itself (Duff and others, "Building an Orthonormal Basis, Revisited").
fn frame_about(z: vec3f) -> mat3x3f {
    let side = select(-1.0, 1.0, z.z >= 0.0);
    let a = -1.0 / (side + z.z);
    let b = z.x * z.y * a;
    return mat3x3(vec3(1.0 + side * z.x * z.x * a, side * b, -side * z.x), vec3(b, side + z.y * z.y * a, -z.y), z);
}
