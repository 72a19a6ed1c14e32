"""`Renderer`, and `render`, which uses a shared one."""

from collections.abc import Iterable, Mapping
from typing import Any, Self, Unpack

import numpy as np

from scenegraph.adapter_choice import BEST_ADAPTER, AdapterChoice
from scenegraph.api.arguments import checked_time
from scenegraph.api.keywords import RenderKeys
from scenegraph.api.nodes import Renderable, state_of
from scenegraph.api.state import SceneState
from scenegraph.graph.settings import Settings
from scenegraph.output.frame import Frame, Subject
from scenegraph.output.table import checked_outputs, with_sources
from scenegraph.posing.framer import Viewpoint
from scenegraph.posing.label_map import label_map_of
from scenegraph.posing.lighting import lighting_changes
from scenegraph.posing.lint import warn_if_badly_exposed


class Renderer:
    """Draws scenes, and owns what they need on the GPU until it is closed. It may be shared between threads.

    `device` is a `wgpu.GPUDevice` of your own. Without one, the best adapter is used, or the best of `backend`:
    vulkan, opengl, metal or d3d12. `adapter` picks one of several, by the number that `scenegraph doctor` prints
    or by a part of its name.
    """

    def __init__(self, device: Any = None, *, backend: str | None = None, adapter: int | str | None = None) -> None:
        from scenegraph.gpu.device import adopt_device, open_device
        from scenegraph.gpu.rasterizer import Rasterizer

        if device is not None and (backend, adapter) != (None, None):
            raise ValueError("give a device, or else a backend or an adapter, but not both.")
        choice = AdapterChoice(*(None if part is None else str(part) for part in (backend, adapter)))
        self._rasterizer = Rasterizer(open_device(choice) if device is None else adopt_device(device))

    @property
    def device(self) -> Any:
        """The `wgpu.GPUDevice`, on which textures for `draw` must be made."""
        return self._rasterizer.device.handle

    def render(
        self, scene: Renderable, time: float = 0, outputs: Iterable[str] = ("color",), **settings: Unpack[RenderKeys]
    ) -> Frame:
        """`settings` are keys of the `render` section, and beat the scene's own."""
        return self._render(state_of(scene), time, outputs, settings)

    def draw(self, scene: Renderable, texture: Any, time: float = 0, **settings: Unpack[RenderKeys]) -> None:
        """Draws into a texture of this device, at the texture's size, with no read-back."""
        self._rasterizer.check_texture(texture)
        size = tuple(texture.size[:2])
        if not np.array_equal(np.asarray(settings.setdefault("size", size)), size):
            raise ValueError(f"draw fills the whole texture, which is {size[0]} × {size[1]}; leave 'size' out.")
        state = state_of(scene)
        with self._rasterizer.device.using(), state.lock:
            state, chosen = _settled(state, settings)
            self._rasterizer.render_into(
                state.evaluator, state.evaluator.view(chosen, checked_time(time), Viewpoint(exact_size=True)), texture
            )

    def _render(
        self,
        state: SceneState,
        time: float,
        outputs: Iterable[str],
        settings: Mapping[str, Any],
        viewpoint: Viewpoint | None = None,
        index: int = 0,
    ) -> Frame:
        """`render` for the viewer and for batches, which hold a scene's state and may bring their own viewpoint."""
        wanted, time = with_sources(checked_outputs(outputs)), checked_time(time)
        with self._rasterizer.device.using(), state.lock:
            state, chosen = _settled(state, settings)
            label_map, view = label_map_of(state.tree, chosen), state.evaluator.view(chosen, time, viewpoint)
            arrays = self._rasterizer.render(state.evaluator, view, [each for each in wanted if not each.source])
            if "color" in arrays and viewpoint is None:
                warn_if_badly_exposed(view, arrays["color"], lambda: lighting_changes(state.tree, chosen))
            world = view.snapshot.placements.world.copy() if "id" in arrays else None
        arrays |= {each.name: each.derive(arrays[each.source], label_map) for each in wanted if each.derive}
        return Frame(arrays, view.camera, Subject(time, state.graph.seed, state.graph.params, label_map, world), index)

    def close(self) -> None:
        """Frees what is on the GPU. The renderer can still be used, and then uploads again."""
        self._rasterizer.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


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
    scene: Renderable, time: float = 0, outputs: Iterable[str] = ("color",), **settings: Unpack[RenderKeys]
) -> Frame:
    """Draws a scene at a time. `settings` are keys of the `render` section, and beat the scene's own."""
    return shared_renderer().render(scene, time, outputs, **settings)
