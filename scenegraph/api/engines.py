"""Hands a view to the path tracer, when the settings ask for it."""

from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING

from scenegraph.api.state import SceneState
from scenegraph.arrays import Array
from scenegraph.graph.settings import Settings
from scenegraph.hints import missing_extra
from scenegraph.output.table import OUTPUTS
from scenegraph.posing.view import View
from scenegraph.problems import error_at, warn

if TYPE_CHECKING:
    from scenegraph.gpu.device import Device
    from scenegraph.gpu.rasterizer import Rasterizer
    from scenegraph.tracing.tracer import Tracer


class Engines:
    def __init__(self, device: "Device") -> None:
        self._device = device
        self._tracing: tuple[Tracer, Rasterizer] | None = None

    def lit(self, state: SceneState, settings: Settings, view: View) -> View:
        """The view for the rasteriser to draw. Under `engine: path` it calls the tracer for its surfaces."""
        if settings.engine is None and settings.has_samples:
            warn(settings.samples_location, "'samples' counts only under 'engine: path'. 'antialias' smooths edges.")
        if settings.engine != "path":
            return view
        if self._tracing is None:
            if not all(map(find_spec, ("mitsuba", "pyoidn"))):
                raise error_at(settings.engine_location, missing_extra("'engine: path'", "trace"))
            from scenegraph.gpu.rasterizer import Rasterizer
            from scenegraph.tracing.tracer import Tracer

            self._tracing = Tracer(), Rasterizer(self._device)  # the renderer's own is in mid-frame when it calls
        tracer, prober = self._tracing

        def rasterize(probe: View, outputs: Sequence[str]) -> dict[str, Array]:
            return prober.render(state.evaluator, probe, [OUTPUTS[name] for name in outputs])

        seed = state.graph.seed
        return replace(view, trace=lambda plain: tracer.trace(state.tree, plain, settings.tracing, seed, rasterize))

    def release(self) -> None:
        with self._device.using():
            self._tracing = None
