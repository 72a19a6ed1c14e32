// Phong, "Illumination for Computer Generated Pictures".

fn direct_reflection(surface: Surface, to_light: vec3f, facing: f32) -> vec3f {
    let mirrored = 2.0 * facing * surface.normal - to_light;
    // The floor keeps pow defined, and makes a shininess of 0 give 1.
    let highlight = pow(max(dot(mirrored, surface.to_eye), 1e-30), material.shininess);
    return facing * surface.color + highlight * material.specular;
}

fn surrounding_reflection(surface: Surface) -> vec3f {
    var light = vec3(0.0);
#if AMBIENT
    light += view.ambient;
#endif
#if SKY
    light += sky_diffuse(surface.normal);
#endif
    return light * surface.color;
}
