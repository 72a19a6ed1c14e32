// Phong, "Illumination for Computer Generated Pictures".

fn phong_direct(surface: Surface, to_light: vec3f, facing: f32) -> vec3f {
    var reflected = facing * surface.color;
    if HIGHLIGHTS {
        let mirrored = 2.0 * facing * dot(surface.normal, surface.to_eye) - dot(to_light, surface.to_eye);
        // The floor keeps pow defined, and makes a shininess of 0 give 1.
        reflected += pow(max(mirrored, 1e-30), surface.material.shininess) * surface.material.specular;
    }
    return reflected;
}
