"""The passes of a frame, in their order. Each file holds one, and says what it reads and writes."""

from scenegraph.gpu.passes import (
    composite,
    deferred_lighting,
    depth_peeling,
    edges,
    forward,
    gbuffer,
    ground_truth,
    lights,
    occlusion,
    on_top,
    shadow_maps,
    traced,
    transmission,
)

PASSES = (
    shadow_maps.PASS,
    occlusion.PASS,
    lights.PASS,
    edges.UPLOAD,
    transmission.PASS,
    gbuffer.PASS,
    forward.PASS,
    traced.PASS,
    depth_peeling.PASS,
    deferred_lighting.PASS,
    edges.PASS,
    on_top.PASS,
    composite.PASS,
    ground_truth.PASS,
)
