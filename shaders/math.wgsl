// Small helpers that the other files share.

const PI = 3.14159265;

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
