"""Makes the finished picture from the scene, the translucent layers and the background."""

from scenegraph.gpu.bindings import Binding, smooth_sampler
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.pipelines import TargetState
from scenegraph.gpu.resources import LAYERS, PICTURE, SCENE
from scenegraph.gpu.scissor import covering_rectangles
from scenegraph.gpu.targets import bytes_format, color_attachment
from scenegraph.gpu.textures import upload_backdrop
from scenegraph.gpu.tile import Tile


def _backdrop(tile: Tile) -> list[Binding]:
    frame, environment = tile.frame, tile.frame.snapshot.environment
    if environment is None or not environment.background:
        return []
    image = frame.space.recorder.uploads.get(
        environment.image,
        (upload_backdrop, frame.srgb),
        lambda: upload_backdrop(tile.device, environment.image, frame.srgb),
    )
    wrapping = smooth_sampler(tile.device, address_mode_u="repeat")
    return [Binding("backdrop", "texture", image), Binding("environment_sampler", "sampler", wrapping)]


def _run(tile: Tile) -> None:
    frame, scene, layers = tile.frame, tile.read(SCENE), tile.find(LAYERS)
    scale, on_plain_color = frame.sampling.scene_scale, frame.clear_color[3] == 1
    if scale == 1 and on_plain_color and layers is None and frame.destination is None:
        tile.write(PICTURE, scene)
        return
    picture = frame.destination or frame.space.targets.get("picture", tile.inner.size, bytes_format(frame.srgb))
    bindings = [
        Binding("scene", "texture", scene.view),
        Binding("linear_sampler", "sampler", smooth_sampler(tile.device)),
        *([] if layers is None else [Binding("layers", "texture", layers.view)]),
        *_backdrop(tile),
    ]
    flags = (
        Flag.LAYERS.when(layers)
        | Flag.MARGINS.when(tile.inner != tile.outer)
        | Flag.BACKDROP.when(frame.has_backdrop)
        | Flag.ALPHA.when(frame.transparent)
        | Flag.SRGB_TARGET.when(picture.format.endswith("srgb"))
    )
    # One bilinear tap is the mean of four samples. But under layers each sample is composited before they are
    # averaged, or an edge that two layers share would leak.
    taps = max(scale // 2, 1) if layers is None else scale
    whole = frame.destination is None and tile.inner.size == frame.view.camera.size
    sparse = tile.device.software and whole and on_plain_color and all(draw.batch.solid for draw in frame.draws)
    corner = (0, 0) if frame.destination is None else tile.inner[:2]
    with tile.render_pass(
        "composite", [color_attachment(picture, None if any(corner) else frame.clear_color)]
    ) as encoder:
        encoder.set_viewport(*corner, *tile.inner.size, 0, 1)
        state, parts = (
            TargetState((picture.format,), depth_test=None),
            covering_rectangles(frame.view) if sparse else None,
        )
        tile.draw_screen(encoder, "composite_fragment", state, flags, bindings, (f"const TAPS = {taps};",), parts)
    tile.write(PICTURE, picture)


PASS = Pass(_run, reads=(SCENE, LAYERS), writes=(PICTURE,))
