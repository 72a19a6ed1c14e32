"""The passes of a frame, in their order. Each file holds one, and says what it reads and writes."""

from scenegraph.gpu.passes import (
    composite,
    deferred_lighting,
    depth_peeling,
    forward,
    gbuffer,
    ground_truth,
    lights,
    shadow_maps,
)

PASSES = (
    shadow_maps.PASS,
    lights.PASS,
    gbuffer.PASS,
    forward.PASS,
    depth_peeling.PASS,
    deferred_lighting.PASS,
    composite.PASS,
    ground_truth.PASS,
)
