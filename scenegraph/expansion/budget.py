"""Holds a whole scene to the limit on distinct triangles.

Expansion only notes which meshes it wants. They are built once all are counted, so a scene that is too large is
refused before it has taken the memory.
"""

from collections import deque
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.assets.material import Material
from scenegraph.assets.model import Model, Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.contents import Motion, Shape
from scenegraph.graph.tree import Tree
from scenegraph.problems import Fault, Location, Report, SceneError

# Shared by all scenes for as long as one of them uses it, so the GPU gets it once.
_BUILT: WeakValueDictionary[Hashable, Shape] = WeakValueDictionary()
# The latest small ones outlive their scenes, as the next seed of a batch is likely to want them.
_LATEST: deque[Shape] = deque(maxlen=32)
_SMALL_TRIANGLES = 20_000


@dataclass(eq=False)
class ShapeRequest:
    """Stands in the column `shape` until its mesh is built. Requests with equal keys give the same mesh."""

    key: Hashable
    build: Callable[[], Mesh | tuple[Mesh, ...]]
    triangles: int
    location: Location | None
    note: str
    material: Material | None = None
    motions: tuple[Motion, ...] = ()


class TriangleBudget:
    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._requests: dict[Hashable, ShapeRequest] = {}
        self._waiting_rows: list[Array] = []
        self._costs: WeakKeyDictionary[Shape | Model, int] = WeakKeyDictionary()
        self._at_most = 0  # includes what edits have taken away since the last count

    def place(self, rows: Array, request: ShapeRequest) -> None:
        """Gives some rows a shape, which is there once `build_shapes` has run."""
        shape = _BUILT.get(request.key)
        if shape is not None and shape not in self._costs and self._at_most + request.triangles <= limits.TRIANGLES:
            self._costs[shape] = request.triangles  # another scene has built it
            self._at_most += request.triangles
        if shape is not None and shape in self._costs:
            self._tree.put("shape", rows, shape)
        else:
            self._tree.put("shape", rows, self._requests.setdefault(request.key, request))
            self._waiting_rows.append(rows)

    def charge_model(self, model: Model, unattached: Iterable[Model] = ()) -> None:
        """Counts a model that was just read. `unattached` are others that the tree does not hold yet."""
        if model not in self._costs:
            meshes = {id(part.mesh): part.mesh for node in model.nodes for part in node.parts}
            self._costs[model] = sum(len(mesh.indices) for mesh in meshes.values() if mesh.corners == 3)
            self._at_most += self._costs[model]
        if self._at_most > limits.TRIANGLES and self._recount({model, *unattached}) > limits.TRIANGLES:
            raise Fault(_too_many(self._at_most))

    def build_shapes(self, report: Report) -> None:
        """Builds the meshes that nodes still want, unless they are too many."""
        if not self._waiting_rows:
            return
        rows = np.concatenate(self._waiting_rows)
        self._requests, self._waiting_rows = {}, []
        wanted = [(r, rows[index]) for r, index in self._tree.grouped("shape", rows) if isinstance(r, ShapeRequest)]
        more = sum(request.triangles for request, _ in wanted)
        if (
            more
            and self._at_most + more > limits.TRIANGLES
            and (total := self._recount(set()) + more) > limits.TRIANGLES
        ):
            largest = max((request for request, _ in wanted), key=lambda request: request.triangles)
            report.add(largest.location, _too_many(total), largest.note)
            return
        self._at_most += more
        for request, rows in wanted:
            try:
                shape = _shape_of(request)
            except Fault as fault:
                report.add(request.location, fault, request.note)
            except SceneError as error:
                report.absorb(error, request.note)
            else:
                self._costs[shape] = request.triangles
                self._tree.put("shape", rows, shape)

    def _recount(self, in_use: set[Any]) -> int:
        """Forgets what no node uses any more."""
        tree = self._tree
        in_use |= {*tree.things("shape", tree.rows_with("shape"))[0]}
        in_use |= {use.model for use in tree.things("model", tree.rows_with("model"))[0]}
        self._costs = WeakKeyDictionary({owner: cost for owner, cost in self._costs.items() if owner in in_use})
        self._at_most = sum(self._costs.values())
        return self._at_most


def _shape_of(request: ShapeRequest) -> Shape:
    shape = _BUILT.get(request.key)
    if shape is None:
        built = request.build()
        parts = tuple(Part(mesh, request.material) for mesh in (built if isinstance(built, tuple) else (built,)))
        shape = _BUILT[request.key] = Shape(parts, motions=request.motions)
        if (
            request.triangles
            and not request.motions
            and max(request.triangles, len(shape.parts[0].mesh.positions)) <= _SMALL_TRIANGLES
        ):
            _LATEST.append(shape)
    return shape


def _too_many(total: int) -> str:
    amount = f"{total:,}" if total < 10**15 else "far more"
    return (
        f"the limit is {limits.TRIANGLES:,} distinct triangles in a scene, and this one would have {amount}. "
        "Use coarser meshes, or let nodes share a mesh: its copies count once."
    )
