"""Makes the finished picture from the scene, the translucent layers, the edges and the background."""

from typing import Any

from scenegraph.gpu.bindings import Binding, smooth_sampler
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.photograph import photograph_bindings
from scenegraph.gpu.pipelines import TargetState
from scenegraph.gpu.resources import EDGES, LAYERS, ON_TOP, PICTURE, SCENE
from scenegraph.gpu.scissor import Rectangle, covering_rectangles
from scenegraph.gpu.targets import Target, bytes_format, color_attachment
from scenegraph.gpu.textures import upload_backdrop
from scenegraph.gpu.tile import Region, Tile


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


def draw_composite(
    tile: Tile,
    encoder: Any,
    sources: dict[str, Target | None],
    target_format: str,
    flags: Flag,
    parts: list[Rectangle] | None = None,
) -> None:
    """`sources` holds the scene, and may hold the layers, the edges and what is on top."""
    frame, scene, layers = tile.frame, sources["scene"], sources.get("layers")
    assert scene is not None
    bindings = [Binding(name, "texture", target.view) for name, target in sources.items() if target is not None]
    bindings += [Binding("linear_sampler", "sampler", smooth_sampler(tile.device)), *_backdrop(tile)]
    flags |= (
        Flag.LAYERS.when(layers)
        | Flag.EDGES.when(sources.get("edge_lines"))
        | Flag.ON_TOP.when(sources.get("on_top"))
        | Flag.MARGINS.when(tile.inner != tile.outer)
        | (Flag.BACKDROP if frame.has_backdrop else Flag.UNDERLAY.when(frame.has_catchers and not frame.photograph))
    )
    if Flag.PHOTOGRAPH in flags:
        distorted = frame.view.face_of
        bindings += photograph_bindings(frame, tile.outer if distorted is None else Region(0, 0, *distorted.size))
    # One bilinear tap is the mean of four samples. But under layers each sample is composited before they are
    # averaged, or an edge that two layers share would leak.
    scale = scene.size[0] // tile.size[0]
    taps = f"const TAPS = {max(scale // 2, 1) if layers is None else scale};"
    state = TargetState((target_format,), depth_test=None)
    tile.draw_screen(encoder, "composite_fragment", state, flags, bindings, (taps,), parts)


def _run(tile: Tile) -> None:
    frame, scene, layers, edges = tile.frame, tile.read(SCENE), tile.find(LAYERS), tile.find(EDGES)
    on_top = tile.find(ON_TOP)
    on_plain_color = frame.clear_color[3] == 1
    if scene.size == tile.size and on_plain_color and not (layers or edges or on_top or frame.destination):
        tile.write(PICTURE, scene)
        return
    is_face = frame.view.face_of is not None  # the warp finishes it
    picture_format = frame.scene_format if is_face and frame.transparent else bytes_format(frame.srgb)
    picture = frame.destination or frame.space.targets.get("picture", tile.inner.size, picture_format)
    flags = Flag.PREMULTIPLIED if is_face else frame.finishing_flags(picture.format)
    whole = frame.destination is None and tile.inner.size == frame.view.camera.size
    sparse = (
        tile.device.software
        and whole
        and on_plain_color
        and not (edges or on_top)
        and all(d.batch.solid for d in frame.draws)
    )
    corner = (0, 0) if frame.destination is None else tile.inner[:2]
    with tile.render_pass(
        "composite", [color_attachment(picture, None if any(corner) else frame.clear_color)]
    ) as encoder:
        encoder.set_viewport(*corner, *tile.inner.size, 0, 1)
        sources = {"scene": scene, "layers": layers, "edge_lines": edges, "on_top": on_top}
        draw_composite(
            tile, encoder, sources, picture.format, flags, covering_rectangles(frame.view) if sparse else None
        )
    tile.write(PICTURE, picture)


PASS = Pass(_run, reads=(SCENE, LAYERS, EDGES, ON_TOP), writes=(PICTURE,))
