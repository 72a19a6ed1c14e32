"""glTF nodes, and the one clip that moves them."""

import numpy as np

from scenegraph.arrays import Array
from scenegraph.export.gltf.container import GlbBuilder, Json
from scenegraph.problems import Fault

_REST = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}
_UNCHANGED = 1e-12


class Nodes:
    def __init__(self, container: GlbBuilder, times: Array) -> None:
        self._container, self._times = container, times
        self._clip: Json = {"name": "scene", "channels": [], "samplers": []}
        self._input: int | None = None
        self.roots: list[int] = []

    def __getitem__(self, node: int) -> Json:
        return self._container.root["nodes"][node]

    def add(self, name: str, parent: int | None, **tracks: Array) -> int:
        node = self._container.add("nodes", {"name": name})
        (self.roots if parent is None else self[parent].setdefault("children", [])).append(node)
        for path, values in tracks.items():
            self.set(node, path, values)
        return node

    def set(self, node: int, path: str, values: Array, interpolation: str = "LINEAR") -> None:
        """`values` has a row for each time, or a single one."""
        if not np.isfinite(values).all():
            raise Fault(f"the transform of '{self[node]['name']}' multiplies to an endless number.")
        if (first := values[0].tolist()) != list(_REST.get(path, ())):
            self[node][path] = first
        if len(values) == 1 or np.ptp(values, axis=0).max() <= _UNCHANGED * np.abs(values).max():
            return
        if self._input is None:
            self._input = self._container.accessor(self._times, bounded=True)
            self._container.add("animations", self._clip)
        output = self._container.accessor(values.ravel() if path == "weights" else values)
        self._clip["channels"].append({"sampler": len(self._clip["samplers"]), "target": {"node": node, "path": path}})
        self._clip["samplers"].append({"input": self._input, "output": output, "interpolation": interpolation})
