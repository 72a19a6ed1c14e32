// Widens lines and points on the screen. scenegraph/gpu/meshes.py gives a line six vertices, and a point four.

// They come forward by this share of their distance, to show on a surface that they lie in.
const LINE_LIFT = 1e-4;
const OFF_SCREEN = vec4(2.0, 2.0, 2.0, 1.0);

// The place in clip space of one corner of a line or point. It may also move `eye`, the corner's place in eye space.
fn widened(in: Vertex, eye: ptr<function, vec3f>, out: ptr<function, Varyings>) -> vec4f {
    var clip: vec4f;
    if POINTS {
        clip = point_corner(*eye, in.index);
        if ROUND_POINTS {
            (*out).corner = corner_of_point(in.index);
        }
    } else {
        let other_end = eye_from_model(in, vec4(in.other_end, 1.0));
        let whole = *eye;
        *eye = cut_at_near_plane(whole, other_end);
        let other = cut_at_near_plane(other_end, whole);
        if MITRED {
            let joined = any(in.neighbor != in.position) && all(whole == *eye);
            let beyond = cut_at_near_plane(eye_from_model(in, vec4(in.neighbor, 1.0)), whole);
            clip = mitred_corner(*eye, other, beyond, joined, in.index);
        } else {
            clip = line_corner(*eye, other, in.index);
        }
        if DASHED {
            (*out).along = vec2(in.dash_phase + pixels_along(*eye, other, clip, in.index), 1.0) * clip.w;
        }
    }
    let axes = model_axes(in);
    if ON_FLOOR {
        let sides = array(axes[(FLOOR_AXIS + 1) % 3], axes[(FLOOR_AXIS + 2) % 3]);
        let across = cross(direction_or(sides[0], vec3(0.0)), direction_or(sides[1], vec3(0.0)));
        if in.position[FLOOR_AXIS] == in.other_end[FLOOR_AXIS] && -(*eye).z >= view.near {
            *eye = onto_floor(*eye, clip, direction_or(across, vec3(0.0)));
            clip = lifted_clip(*eye);
        }
    }
    let scaled_to_nothing = all(abs(axes[0]) + abs(axes[1]) + abs(axes[2]) == vec3(0.0));
    return select(clip, OFF_SCREEN, scaled_to_nothing);
}

fn lifted_clip(point: vec3f) -> vec4f {
    var clip = view.clip_from_eye * vec4(point, 1.0);
    var lift = view.clip_from_eye[3].z;
    if ORTHOGRAPHIC {
        lift = min(view.far - view.near, view.window.w - view.window.z + abs(point.z)) * view.clip_from_eye[2].z;
    }
    clip.z = select(clip.z, min(clip.z + LINE_LIFT * lift, clip.w), clip.z <= clip.w);
    return clip;
}

fn corner_of_point(index: u32) -> vec2f {
    return vec2(f32(index & 1u), f32((index >> 1u) & 1u)) - 0.5;
}

fn point_corner(centre: vec3f, index: u32) -> vec4f {
    let clip = lifted_clip(centre);
    return clip + vec4(corner_of_point(index) * material.values.point_size * view.pixel * clip.w, 0.0, 0.0);
}

// An end behind the eye has no place on the screen, so it slides along the line to the near plane.
fn cut_at_near_plane(end: vec3f, other: vec3f) -> vec3f {
    let plane = -view.near - 1e-4 * abs(view.near);
    if end.z > plane && other.z < plane {
        return vec3(mix(end.xy, other.xy, (plane - end.z) / (other.z - end.z)), plane);
    }
    return end;
}

// Each end has a vertex on either side and one ahead. Pointed ends fill the joints without sticking out of them.
fn line_corner(end: vec3f, other: vec3f, index: u32) -> vec4f {
    let clip = lifted_clip(end);
    let other_clip = lifted_clip(other);
    let span = (clip.xy / clip.w - other_clip.xy / other_clip.w) / view.pixel;
    let end_on = vec2(select(1.0, -1.0, index % 6u < 3u), 0.0);
    let ahead = select(end_on, normalize(span), dot(span, span) > 1e-12);
    let side = f32(index % 3u) - 1.0;
    let offset = select(vec2(-ahead.y, ahead.x) * side, ahead, side == 0.0);
    return clip + vec4(offset * 0.5 * material.values.line_width * view.pixel * clip.w, 0.0, 0.0);
}

fn on_screen(clip: vec4f) -> vec2f {
    return clip.xy / clip.w / view.pixel;
}

const LONGEST_MITRE = 1.42;  // in half widths, which is enough for a right angle

// Two segments that are `joined` meet along the line that halves their angle, so they neither gape nor overlap.
// An end that is not joined is square.
fn mitred_corner(end: vec3f, other: vec3f, beyond: vec3f, joined: bool, index: u32) -> vec4f {
    let clip = lifted_clip(end);
    let half_width = 0.5 * material.values.line_width;
    let span = on_screen(clip) - on_screen(lifted_clip(other));
    let next = on_screen(lifted_clip(beyond)) - on_screen(clip);
    let ahead = span / max(length(span), 1e-9);
    let onward = select(ahead, next / max(length(next), 1e-9), joined && length(next) > 1e-4);
    let side = f32(index % 3u) - 1.0;
    let across = vec2(-ahead.y, ahead.x);
    let sine = dot(across, onward);
    let cosine = dot(ahead, onward);
    let slide = abs(sine) / max(1.0 + cosine, 1e-6);  // the tangent of half the turn
    // The inner corner cannot lie beyond the far end of either segment.
    let fits = slide * half_width <= min(length(span), length(next));
    var offset = across * side - ahead * select(0.0, slide, side * sine > 0.0 && fits);
    if side == 0.0 {
        let outward = select(ahead, -sign(sine) * across + ahead * slide, 1.0 + cosine > 1e-4);
        offset = outward * min(LONGEST_MITRE / max(length(outward), 1e-9), 1.0);
    }
    return clip + vec4(offset * half_width * view.pixel * clip.w, 0.0, 0.0);
}

// How far a corner lies along its segment, from the segment's start.
fn pixels_along(end: vec3f, other: vec3f, corner: vec4f, index: u32) -> f32 {
    let is_start = index % 6u < 3u;
    let start = on_screen(lifted_clip(select(other, end, is_start)));
    let span = on_screen(lifted_clip(select(end, other, is_start))) - start;
    return dot(on_screen(corner) - start, span / max(length(span), 1e-9));
}

// Whether a fragment lies in a gap between dashes, or outside a round point.
fn is_left_blank(in: Varyings) -> bool {
    if DASHED {
        let period = material.dash.x + material.dash.y;
        return fract(in.along.x / in.along.y / period) * period >= material.dash.x;
    } else {
        return dot(in.corner, in.corner) > 0.25;
    }
}

const COAT_PIXELS = 0.04;
// The longest slide, in line widths. What lies on a grid is short, and must not slide out of a solid that holds it.
const FLOOR_REACH = select(8.0, 200.0, FLOOR_COAT == 1);
const FLATTEST_VIEW = 0.003;  // the sine of the angle to the floor

// A widened line faces the eye, so a floor under it would hide half of it. This slides a corner along its ray, from
// beside `end` to where it meets that floor.
fn onto_floor(end: vec3f, corner: vec4f, normal: vec3f) -> vec3f {
    let window = mix(view.window.xz, view.window.yw, corner.xy / corner.w * 0.5 + 0.5);
    let distance = -end.z;
    var pixel = 0.5 * view.pixel.y * abs(view.window.w - view.window.z);
    var start = vec3(window, 0.0);
    var ray = vec3(0.0, 0.0, -1.0);
    var own_slant = -normal.z;
    var reach = FLOOR_REACH * material.values.line_width * pixel;
    if !ORTHOGRAPHIC {
        start = vec3(0.0);
        ray = vec3(window, -1.0);
        own_slant = dot(end, normal) / distance;
        pixel *= distance;
        reach = min(reach, 0.5) * distance;
    }
    let side = sign(own_slant);
    let slant = max(side * dot(ray, normal), 1e-6);  // a ray that passes over the horizon slides as far as it may
    let height = side * dot(end - start - ray * distance, normal) - f32(FLOOR_COAT) * COAT_PIXELS * pixel;
    let slide = select(0.0, clamp(height / slant, -reach, reach), abs(own_slant) > FLATTEST_VIEW);
    // The far plane was fitted to the line's middle.
    return start + ray * min(distance + slide, max(0.9999 * view.far, distance));
}
