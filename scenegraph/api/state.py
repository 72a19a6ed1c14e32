"""What a `Scene` holds: its document, its expansion, its edits and its caches."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.api.arguments import checked_params, checked_seed
from scenegraph.api.edits import Edit, EditLog, replay
from scenegraph.arrays import Array
from scenegraph.document.backgrounds import holds_pixels
from scenegraph.document.loading import Document, load_document
from scenegraph.document.nodes import OverrideSpec
from scenegraph.document.python_input import from_python
from scenegraph.document.settings import RenderSpec
from scenegraph.document.spec import ValidationContext
from scenegraph.document.written import Entries, Items, Text
from scenegraph.expansion.expanded import Graph
from scenegraph.expansion.library import Library
from scenegraph.garbage import collector_paused
from scenegraph.graph.settings import Settings
from scenegraph.graph.tree import Tree
from scenegraph.posing.cameras import camera_row
from scenegraph.posing.evaluator import Evaluator
from scenegraph.problems import AlreadyReported, Report, SceneError


class SceneState:
    """Everything here is used under `lock`."""

    def __init__(
        self,
        document: Document,
        library: Library,
        params: Mapping[str, Any] | None,
        seed: int | None,
        report: Report,
        edits: EditLog | None = None,
    ) -> None:
        self.document, self.library = document, library
        self.given_params: dict[str, Any] = dict(from_python(checked_params(params), own_names=True))
        self.given_seed = checked_seed(seed)
        self.edits = edits or EditLog()
        self.lock = threading.RLock()
        self.revision = 0  # counts every change
        self._settings: dict[str, Settings] = {}
        self._reseeded: tuple[int, SceneState] | None = None
        self._build(self.given_params, report, first=edits is None)

    @classmethod
    @collector_paused()
    def from_written(
        cls,
        written: Any,
        folder: Path,
        library: Library,
        params: Mapping[str, Any] | None,
        seed: int | None,
        report: Report,
        path: Path | None = None,
    ) -> "SceneState":
        try:
            document = load_document(written, folder, library.files, report, path)
        except (SceneError, AlreadyReported) as error:
            if isinstance(error, SceneError):
                report.absorb(error)
            report.raise_if_any()
            raise
        return cls(document, library, params, seed, report)

    @property
    def tree(self) -> Tree:
        return self.graph.tree

    def variant(self, params: Mapping[str, Any], seed: int | None) -> "SceneState":
        """The same scene with other values, made without reading or validating anything again."""
        with self.lock:
            seed = self.given_seed if seed is None else seed
            return SceneState(self.document, self.library, self.given_params | dict(params), seed, Report(), self.edits)

    def _build(self, params: Mapping[str, Any], report: Report, first: bool = False) -> None:
        """Expands the document and makes the edits again. Nothing changes if that fails."""
        graph = Graph(self.document, self.library, params, self.given_seed, report)
        for _ in replay(graph, list(self.edits)):
            pass
        if first:
            graph.check_unused()
        evaluator = Evaluator(graph.tree, lambda: graph.duration)
        _check(graph, evaluator)
        self.graph, self.evaluator = graph, evaluator
        self._settings.clear()
        self._changed()

    def _changed(self) -> None:
        self.revision += 1
        self._reseeded = None
        self.evaluator.edited()

    def set_params(self, values: Mapping[str, Any]) -> None:
        with self.lock:
            self.replace_params(self.given_params | dict(values))

    def replace_params(self, values: Mapping[str, Any]) -> None:
        """A parameter that is left out gets its default back."""
        with self.lock:
            params = dict(from_python(dict(values), own_names=True))
            self._build(params, Report())
            self.given_params = params

    def _validated(self, spec: Any, written: Entries) -> Any:
        report = Report()
        result = spec.read(written, ValidationContext(report, self.document.folder))
        report.raise_if_any()
        return result

    @contextmanager
    def _editing(self, check_aims: bool) -> Iterator[None]:
        """A change that fails halfway is undone by expanding the scene again without it."""
        try:
            yield
            _check(self.graph, self.evaluator, check_aims)
        except BaseException:
            self._build(self.given_params, Report())
            raise
        self._changed()

    def change(self, *changes: tuple[Array, Entries]) -> None:
        """Gives some rows new keys. Either all the changes are made, or none."""
        tree, structure = self.tree, self.tree.versions["structure"]
        specs = [self._validated(OverrideSpec, written) for _, written in changes]
        edits = [Edit(tree["key"][rows], spec) for (rows, _), spec in zip(changes, specs, strict=True)]
        with self._editing(check_aims=any("look_at" in written for _, written in changes)):
            for (rows, _), spec in zip(changes, specs, strict=True):
                self.graph.editor.change(rows, spec)
        for edit in edits:
            self.edits.record_change(edit, restructured=tree.versions["structure"] != structure)

    def set_vertices(self, row: int, vertices: Any, normals: Any, colors: Any) -> None:
        """The log gets the `mesh` key that has the same effect, for saving and for expanding the scene again."""
        from scenegraph.api.vertices import move_vertices

        mesh = move_vertices(self.tree, row, vertices, normals, colors)
        spec = self._validated(OverrideSpec, Entries({"mesh": mesh}))
        self.edits.record_change(Edit(self.tree["key"][[row]], spec), restructured=False)
        self._changed()

    def add(self, row: int, written: Entries) -> Array:
        spec, tree = self._validated(OverrideSpec, Entries({"add": Items([written])})), self.tree
        aims = tree.versions["aim"]
        with self._editing(check_aims=False):
            (rows,) = self.graph.editor.change(np.array([row]), spec) or [np.zeros(0, np.intp)]
            _check(self.graph, self.evaluator, tree.versions["aim"] != aims)
        if "name" not in written and len(set(names := tree["name"][rows])) == 1 and "${" not in names[0]:
            # Which number an automatic name gets depends on siblings that may be gone when this is made again.
            spec.add[0].name = written["name"] = Text(names[0])
        self.edits.record_addition(Edit(tree["key"][[row]], spec), tree["key"][rows])
        return rows

    def remove(self, rows: Array) -> None:
        edit = Edit(self.tree["key"][rows], None)
        with self._editing(check_aims=False):
            removed = self.graph.editor.remove(rows)
        self.edits.record_removal(edit, removed)

    def settings(self, given: Mapping[str, Any]) -> Settings:
        """The file's render settings, with those of a call in their place."""
        given = {key: value for key, value in given.items() if value is not None}
        if not given:
            return self.graph.settings
        if "camera" in given and "view" in given:
            raise SceneError("'camera' and 'view' contradict each other. Keep one.")
        written = from_python(given)
        name = repr(written)
        if name not in self._settings:
            settings = self.graph.compile_settings(self._validated(RenderSpec, written), self.graph.settings)
            self.graph.context.report.raise_if_any()
            if holds_pixels(written.get("background")):  # `name` leaves pixels out
                return settings
            if len(self._settings) > (4 if settings.photograph else 32):
                self._settings.clear()
            self._settings[name] = settings
        return self._settings[name]

    def reseeded(self, seed: Any) -> "SceneState":
        if seed is None or (np.isscalar(seed) and seed == self.graph.seed):
            return self
        seed = checked_seed(seed)
        if self._reseeded is None or self._reseeded[0] != seed:
            self._reseeded = seed, self.variant({}, seed)
        return self._reseeded[1]


def _check(graph: Graph, evaluator: Evaluator, aims: bool = True) -> None:
    """Raises every fault so far, with those that only show once the scene is posed at time 0."""
    graph.finalize(lambda: _try_time_zero(graph, evaluator, aims))


def _try_time_zero(graph: Graph, evaluator: Evaluator, aims: bool) -> None:
    if aims and graph.tree.has("aim"):
        evaluator.matrices.pose(0)
    if aims and graph.tree.has("shape_camera"):
        from scenegraph.posing.frusta import frusta_of

        frusta_of(graph.tree, 0)
    if graph.settings.camera is not None:
        camera_row(graph.tree, graph.settings)
