"""`Renderer`, and `render`, which uses a shared one."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self, Unpack

import numpy as np

from scenegraph.adapter_choice import BEST_ADAPTER, AdapterChoice
from scenegraph.api.arguments import checked_flag, checked_time
from scenegraph.api.engines import Engines
from scenegraph.api.keywords import RenderKeys
from scenegraph.api.nodes import Renderable, state_of
from scenegraph.api.state import SceneState
from scenegraph.arrays import Array
from scenegraph.graph.looks import LOOKS
from scenegraph.graph.settings import Settings
from scenegraph.output.frame import Frame, Subject
from scenegraph.output.regions import Region, regions_of
from scenegraph.output.shadow_fade import fade_shadow
from scenegraph.output.table import OUTPUTS, checked_outputs, with_sources
from scenegraph.posing.framer import Viewpoint
from scenegraph.posing.label_map import label_map_of, seen_with_kin
from scenegraph.posing.layers import disjoint_layers
from scenegraph.posing.lighting import lighting_changes
from scenegraph.posing.lint import warn_if_badly_exposed
from scenegraph.posing.view import View

if TYPE_CHECKING:
    from scenegraph.output.text_layer import TextLayer


class Renderer:
    """Draws scenes, and owns what they need on the GPU until it is closed.

    The function `render` uses a shared renderer. Make your own to choose an adapter, to free GPU memory at a known
    point, or to draw into a wgpu texture. A renderer may be shared between threads.

    Args:
        device: A `wgpu.GPUDevice` of your own. Without it, the best adapter is opened.
        backend: `"vulkan"`, `"opengl"`, `"metal"` or `"d3d12"`. The default is `$SCENEGRAPH_BACKEND`, or else any.
        adapter: The number that `scenegraph doctor` prints for an adapter, or a part of its name. The default is
            `$SCENEGRAPH_ADAPTER`, or else the best.

    Raises:
        DeviceError: No usable adapter matches, or this process was forked after drawing began.
        ValueError: `device` is given together with `backend` or `adapter`.

    Examples:
        >>> with sg.Renderer() as renderer:
        ...     renderer.render(sg.loads("nodes: [{mesh: torus}]"), size=(64, 48))
        <Frame 64×48 at time 0: color>
    """

    def __init__(self, device: Any = None, *, backend: str | None = None, adapter: int | str | None = None) -> None:
        from scenegraph.gpu.device import adopt_device, open_device
        from scenegraph.gpu.rasterizer import Rasterizer

        if device is not None and (backend, adapter) != (None, None):
            raise ValueError("give a device, or else a backend or an adapter, but not both.")
        choice = AdapterChoice(*(None if part is None else str(part) for part in (backend, adapter)))
        self._rasterizer = Rasterizer(open_device(choice) if device is None else adopt_device(device))
        self._engines = Engines(self._rasterizer.device)
        self._text: TextLayer | None = None

    @property
    def device(self) -> Any:
        """The `wgpu.GPUDevice`, on which textures for `draw` must be made."""
        return self._rasterizer.device.handle

    def render(
        self,
        scene: Renderable,
        time: float = 0,
        outputs: Iterable[str] = ("color",),
        *,
        amodal: bool = False,
        **settings: Unpack[RenderKeys],
    ) -> Frame:
        """Draws one frame on this renderer's device.

        Args:
            scene: The scene to draw.
            time: The moment, in seconds.
            outputs: The arrays to make, such as `"color"`, `"depth"` and `"id"`. `Frame` lists them all.
            amodal: Whether the frame's `objects` and `annotations` tell their `visible_fraction`. It brings `id` along.
            **settings: Keys of a scene's `render` section, such as `size` or `look`. They beat the scene's own.

        Returns:
            The frame, with an array for each output.

        Raises:
            SceneError: A setting or an output is refused, or an expression has no finite value at that time.
            DeviceError: There is no usable adapter, or the adapter cannot draw this scene.

        Examples:
            >>> with sg.Renderer() as renderer:
            ...     frame = renderer.render(sg.loads("nodes: [{mesh: box}]"), outputs=["depth"], size=(64, 48))
            >>> frame.depth.shape
            (48, 64)
        """
        return self._render(state_of(scene), time, outputs, settings, amodal=checked_flag(amodal, "amodal"))

    def draw(self, scene: Renderable, texture: Any, time: float = 0, **settings: Unpack[RenderKeys]) -> None:
        """Draws into a wgpu texture, at the texture's size. It reads nothing back, unless the scene has text.

        Args:
            scene: The scene to draw.
            texture: A `wgpu.GPUTexture` of this renderer's device, with the usage `RENDER_ATTACHMENT`.
            time: The moment, in seconds.
            **settings: Keys of a scene's `render` section. They beat the scene's own.

        Raises:
            TypeError: `texture` is not a wgpu texture.
            ValueError: The texture cannot be drawn into, or `size` differs from the texture's size.
            SceneError: A setting is refused, or an expression has no finite value at that time.
            DeviceError: The adapter cannot draw this scene.

        Examples:
            >>> with sg.Renderer() as renderer:
            ...     texture = renderer.device.create_texture(
            ...         size=(64, 48, 1), format="rgba8unorm-srgb", usage="RENDER_ATTACHMENT"
            ...     )
            ...     renderer.draw(sg.loads("nodes: [{mesh: torus}]"), texture)
        """
        self._rasterizer.check_texture(texture)
        size = tuple(texture.size[:2])
        if not np.array_equal(np.asarray(settings.setdefault("size", size)), size):
            raise ValueError(f"draw fills the whole texture, which is {size[0]} × {size[1]}; leave 'size' out.")
        state = state_of(scene)
        with self._rasterizer.device.using(), state.lock:
            state, chosen = _settled(state, settings)
            view = state.evaluator.view(chosen, checked_time(time), Viewpoint(exact_size=True))
            view = self._engines.lit(state, chosen, view)
            if view.snapshot.has_text:
                arrays = self._rasterizer.render(state.evaluator, view, with_sources(_for_text(view, ["color"])))
                self._rasterizer.copy_into(self._with_text(arrays, view), texture)
            else:
                self._rasterizer.render_into(state.evaluator, view, texture)

    def _with_text(self, arrays: Mapping[str, Array], view: View) -> Array:
        """The colour picture, with the view's captions and overlays."""
        from scenegraph.output.text_layer import TextLayer

        self._text = self._text or TextLayer()
        return self._text.laid_on(arrays["color"], view.snapshot, view.camera, arrays.get("depth"))

    def _render(
        self,
        state: SceneState,
        time: float,
        outputs: Iterable[str],
        settings: Mapping[str, Any],
        viewpoint: Viewpoint | None = None,
        index: int = 0,
        amodal: bool = False,
        meanwhile: Callable[[], None] | None = None,
    ) -> Frame:
        """`render` for the viewer and for batches, which hold a scene's state and may bring their own viewpoint."""
        wanted, time = with_sources([*checked_outputs(outputs), *["id"] * amodal]), checked_time(time)
        flow = any(each.name == "flow" for each in wanted)
        with self._rasterizer.device.using(), state.lock:
            state, chosen = _settled(state, settings)
            label_map, view = label_map_of(state.tree, chosen), state.evaluator.view(chosen, time, viewpoint, flow)
            view = self._engines.lit(state, chosen, view) if wanted[0].name == "color" else view
            drawn = with_sources(_for_text(view, [each.name for each in wanted]))
            arrays = self._rasterizer.render(
                state.evaluator, view, [each for each in drawn if not each.source], meanwhile
            )
            if "color" in arrays and viewpoint is None and state.evaluator.is_new(chosen):
                warn_if_badly_exposed(view, arrays["color"], lambda: lighting_changes(state.tree, chosen))
            if "color" in arrays and _is_cut_out(view, viewpoint) and chosen.at("ground", time):
                arrays["color"] = fade_shadow(arrays["color"], (1 - LOOKS[chosen.look]["fill"]) / 2)
            if "color" in arrays and view.snapshot.has_text:
                arrays["color"] = self._with_text(arrays, view)
                arrays = {each.name: arrays[each.name] for each in wanted if each.name in arrays}
            world = view.snapshot.placements.world.copy() if "id" in arrays else None
            silhouettes = self._silhouettes(state, view, seen_with_kin(arrays["id"], label_map)) if amodal else None
        arrays |= {each.name: each.derive(arrays[each.source], label_map) for each in wanted if each.derive}
        subject = Subject(time, state.graph.seed, state.graph.params, label_map, world, silhouettes)
        return Frame(arrays, view.camera, subject, index)

    def _silhouettes(self, state: SceneState, view: View, nodes: Array) -> list[Region]:
        """What each of some nodes would cover if it were alone. One that would cover nothing is left out."""
        found = []
        for items in disjoint_layers(view, nodes):
            ids = self._rasterizer.render(state.evaluator, replace(view, only=items), [OUTPUTS["id"]])["id"]
            found += regions_of(ids)
        return found

    @contextmanager
    def _holding(self, state: SceneState) -> Iterator[None]:
        """Keeps other threads from a scene across several calls. The device comes first, as in `render`."""
        with self._rasterizer.device.using(), state.lock:
            yield

    def close(self) -> None:
        """Frees what the renderer holds on the GPU. Leaving a `with` block does the same.

        The renderer can still be used afterwards, and then uploads what it needs again.

        Examples:
            >>> renderer = sg.Renderer()
            >>> renderer.close()
        """
        self._rasterizer.release()
        self._engines.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


def _is_cut_out(view: View, viewpoint: Viewpoint | None) -> bool:
    """Whether the picture is transparent, and was framed automatically, so that its subject has a margin."""
    is_framed = view.camera.path is None and (viewpoint is None or viewpoint.pose is None)
    return is_framed and view.snapshot.background[3] == 0 and view.snapshot.photograph is None


def _for_text(view: View, outputs: list[str]) -> list[str]:
    """With depth as well, if surfaces may hide a caption."""
    captions = view.snapshot.captions
    hides = captions is not None and "color" in outputs and "depth" not in outputs and not captions.on_top.all()
    return outputs + ["depth"] * hides


def _settled(state: SceneState, settings: Mapping[str, Any]) -> tuple[SceneState, Settings]:
    state = state.reseeded(settings.get("seed"))
    return state, state.settings(settings)


_shared: dict[AdapterChoice, Renderer] = {}


def shared_renderer(choice: AdapterChoice = BEST_ADAPTER) -> Renderer:
    choice = choice.with_environment()
    if choice not in _shared:
        _shared.setdefault(choice, Renderer(backend=choice.backend, adapter=choice.adapter))
    return _shared[choice]


def render(
    scene: Renderable,
    time: float = 0,
    outputs: Iterable[str] = ("color",),
    *,
    amodal: bool = False,
    **settings: Unpack[RenderKeys],
) -> Frame:
    """Draws one frame of a scene, with a renderer that the whole program shares.

    Args:
        scene: The scene to draw.
        time: The moment, in seconds.
        outputs: The arrays to make, such as `"color"`, `"depth"` and `"id"`. `Frame` lists them all.
        amodal: Whether the frame's `objects` and `annotations` tell their `visible_fraction`. It brings `id` along.
        **settings: Keys of a scene's `render` section, such as `size` or `look`. They beat the scene's own.

    Returns:
        The frame, with an array for each output.

    Raises:
        SceneError: A setting or an output is refused, or an expression has no finite value at that time.
        DeviceError: There is no usable adapter, or the adapter cannot draw this scene.

    Examples:
        >>> scene = sg.loads("nodes: [{mesh: torus, material: gold}]")
        >>> frame = sg.render(scene, size=(64, 48), outputs=("color", "depth"))
        >>> frame.color.shape, frame.depth.shape
        ((48, 64, 4), (48, 64))
    """
    return shared_renderer().render(scene, time, outputs, amodal=amodal, **settings)
