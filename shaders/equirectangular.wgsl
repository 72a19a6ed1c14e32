// Where a direction lies in an environment's image: the middle is −Z, with +X to its right and +Y above.

const PI = 3.14159265;

fn sky_uv(eye_direction: vec3f) -> vec2f {
    let d = view.map_from_eye * eye_direction;
    return vec2(atan2(d.x, -d.z + 1e-20) / (2.0 * PI) + 0.5, atan2(length(d.xz), d.y) / PI);
}
