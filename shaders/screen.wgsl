// One triangle that covers the viewport. `uv` is (0, 0) at the top left.

const JUST_DRAWN = 2e-7;  // a depth that lies between nothing and whatever was drawn

struct Screen {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

@vertex
fn screen_vertex(@builtin(vertex_index) index: u32) -> Screen {
    let uv = 2.0 * vec2(f32(index & 1u), f32(index >> 1u));
    return Screen(vec4(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, JUST_DRAWN, 1.0), uv);
}

// Copies a finished picture, whose bytes are sRGB.
@fragment
fn copy_fragment(in: Screen) -> @location(0) vec4f {
    let color = textureLoad(picture, vec2i(in.clip.xy), 0);
    if SRGB_TARGET {
        return vec4(linear_from_srgb(color.rgb), color.a);  // the target will encode it again
    } else {
        return color;
    }
}
