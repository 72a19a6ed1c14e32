// Lights a pixel from its four samples in the G-buffer. Samples that show the same surface are lit once, together.

// Where the samples lie, in the order that textureGather gives them, in pixels from the middle.
const SAMPLE_X = vec4(-0.25, 0.25, 0.25, -0.25);
const SAMPLE_Y = vec4(0.25, 0.25, -0.25, -0.25);
const ALIKE_COSINE = 0.985;  // normals within 10° are alike
const ALIKE_PIXELS = 1.5;  // and so are places this near to one plane

// Leaves the pixels with nothing in them at depth 0, so that the depth test spares them the lighting.
@fragment
fn coverage_fragment(in: Screen) -> @location(0) vec4f {
    if textureSampleCompareLevel(opaque_depth, coverage_sampler, in.uv, 0.0) == 0.0 {
        discard;
    }
    return vec4(0.0);
}

fn weighted(channels: Channels, weights: vec4f) -> vec3f {
    return vec3(dot(channels.x, weights), dot(channels.y, weights), dot(channels.z, weights));
}

fn dots(channels: Channels, v: vec3f) -> vec4f {
    return channels.x * v.x + channels.y * v.y + channels.z * v.z;
}

fn sample_points(uv: vec2f, depths: vec4f) -> Channels {
    let middle = window_at(uv);
    let x = middle.x + SAMPLE_X * view.window_step.x;
    let y = middle.y + SAMPLE_Y * view.window_step.y;
    let linear = view.depth_terms.x * depths + view.depth_terms.y;
    if ORTHOGRAPHIC {
        return Channels(x, y, -linear);
    } else {
        let distances = 1.0 / max(linear, vec4(1e-30));
        return Channels(x * distances, y * distances, -distances);
    }
}

// Each sample's share of the pixel. Under translucent layers, it is its share of what shows through them.
fn sample_shares(uv: vec2f) -> vec4f {
    if LAYERS {
        let clear = 1.0001 - textureGather(3, layers, nearest_sampler, uv);
        return clear / dot(clear, vec4(1.0));
    } else {
        return vec4(0.25);
    }
}

fn first_of(chosen: vec4f) -> vec4f {
    let earlier = vec4(0.0, chosen.x, chosen.x + chosen.y, chosen.x + chosen.y + chosen.z);
    return select(vec4(0.0), chosen, earlier == vec4(0.0));
}

// Premultiplied. The fourth number is the share of the pixel that surfaces cover.
@fragment
fn deferred_fragment(in: Screen) -> @location(0) vec4f {
    let depths = textureGather(0, scene_depth, nearest_sampler, in.uv);
    let words = textureGather(0, normal_word, nearest_sampler, in.uv);
    let albedos = unpack_color(textureGather(0, albedo_word, nearest_sampler, in.uv), 10u);
    var finishes: Channels;
    var glows: Channels;
    if GBUFFER_FINISH {
        finishes = unpack3(textureGather(0, finish_word, nearest_sampler, in.uv), 10u);
    }
    if GBUFFER_EMISSIVE {
        glows = unpack_emissive(textureGather(0, emissive_word, nearest_sampler, in.uv));
    }
    let normals = unpack_normal(words);
    var smooth_normals = normals;
    if GBUFFER_SMOOTH_NORMAL {
        smooth_normals = unpack_normal(textureGather(0, smooth_normal_word, nearest_sampler, in.uv));
    }
    let numbers = vec4f(vec4i(words >> vec4(24u)));
    let points = sample_points(in.uv, depths);
    let shares = sample_shares(in.uv);
    var waiting = select(vec4(0.0), vec4(1.0), depths > vec4(0.0));
    var sum = vec4(0.0);
    loop {
        let leader = first_of(waiting);
        let number = dot(numbers, leader);
        let normal = weighted(normals, leader);
        let point = weighted(points, leader);
        let cosines = dots(normals, normal);
        var alike = (numbers == vec4(number)) & (cosines > vec4(ALIKE_COSINE));
        alike &= abs(dots(points, normal) - dot(point, normal)) < vec4(ALIKE_PIXELS * pixel_at(-point.z));
        if GBUFFER_EMISSIVE {  // a bright sample must be clipped before it is averaged
            let brightness = dots(glows, vec3(1.0));
            alike &= abs(brightness - dot(brightness, leader)) < vec4(0.5);
        }
        let members = select(leader, waiting, alike);
        let share = dot(members, shares);
        let weights = members * shares / max(share, 1e-20);

        var surface: Surface;
        surface.material = materials[i32(number)];
        surface.position = weighted(points, weights);
        surface.to_eye = toward_eye(surface.position);
        surface.normal = normalize(weighted(normals, weights));
        surface.smooth_normal = normalize(weighted(smooth_normals, weights));
        surface.coat_normal = surface.smooth_normal;
        if SOFT_SHADOWS {
            surface.noise = pixel_noise(in.clip.xy);
        }
        // Across one sample, as supersampling would have it.
        surface.curvature = sqrt(max(2.0 - 2.0 * dot(cosines, weights), 0.0));
        surface.color = weighted(albedos, weights);
        surface.occlusion = 1.0;
        if GBUFFER_FINISH {
            let finish = weighted(finishes, weights);
            surface.material.roughness = finish.x;
            surface.material.metallic = finish.y;
            surface.occlusion = finish.z;
        }
        if GBUFFER_EMISSIVE {
            surface.emissive = weighted(glows, weights);
        }
        sum += select(vec4(0.0), share * shade(surface), share > 0.0);
        waiting -= members;
        // The test comes last, as a software driver runs a loop's whole body even when it leaves at the top.
        if all(waiting == vec4(0.0)) {
            break;
        }
    }
    return sum;
}
