// Where a point lands in the finished picture, through any lens, as in scenegraph/geometry/distortion.py.

const NOT_A_NUMBER = 0x7fc00000u;

struct Projected {
    pixel: vec2f,
    seen: bool,
}

// `point` is in the eye space of the picture's own camera.
fn projected(lens: Projection, point: vec3f) -> Projected {
    var place = vec2(point.x, -point.y);
    var seen = true;
    if FISHEYE {
        let radius = max(length(place), 1e-18);
        // Drivers differ in how exact atan2 is, so one step of Newton's method follows it.
        let angle = atan2(radius, -point.z);
        place *= (angle + (radius * cos(angle) + point.z * sin(angle)) / length(point)) / radius;
    } else if !ORTHOGRAPHIC {
        place /= -point.z;
        seen = point.z < 0.0;
    }
    if DISTORTED {
        let square = dot(place, place);
        let powers = vec4(1.0, square, square * square, square * square * square) * square;
        let radial = (1.0 + dot(lens.above, powers)) / (1.0 + dot(lens.below, powers.xyz));
        seen = seen && square <= lens.limit * lens.limit;
        place = place * (radial + 2.0 * dot(lens.tangential.yx, place)) + lens.tangential.yx * square;
    }
    return Projected(place * lens.focal + lens.centre, seen);
}

// How far a vertex moves by the next frame, as the camera of each frame sees it.
fn motion_of(in: Vertex, eye: vec3f) -> vec3f {
    var point = vec4(in.position, 1.0);
    if LINES {
        // An end that was cut at the near plane has slid along its line.
        let along = model_axes(in) * (in.other_end - in.position);
        let share = dot(eye - eye_from_model(in, point), along) / max(dot(along, along), 1e-30);
        point = vec4(mix(in.position, in.other_end, share), 1.0);
    }
    var moved = vec3(0.0);
    if SHIFTS {
        point += vec4(in.shift, 0.0);
        moved = view.camera_from_eye * (model_axes(in) * in.shift);
    }
    return moved + vec3(dot(in.motion_x, point), dot(in.motion_y, point), dot(in.motion_z, point));
}

// As the bits of two floats, since WGSL has no way to write NaN.
fn flow_of(in: Varyings) -> vec2u {
    let point = view.camera_from_eye * in.eye;
    let later = projected(view.next_projection, point + in.motion);
    let flow = later.pixel - projected(view.projection, point).pixel;
    return select(vec2(NOT_A_NUMBER), bitcast<vec2u>(flow), later.seen);
}
