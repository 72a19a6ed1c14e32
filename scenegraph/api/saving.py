"""Saves a scene: its document, with its parameters, its seed and its edits written in."""

from pathlib import Path
from typing import Any

from scenegraph.api.edits import replay
from scenegraph.api.overrides import Change, joined_overrides
from scenegraph.api.state import SceneState
from scenegraph.document.scene_file import SCENE_SUFFIXES
from scenegraph.document.writer import write_document
from scenegraph.document.written import Entries, Items
from scenegraph.expansion.expanded import Graph
from scenegraph.expansion.placement import aims_still_resolve
from scenegraph.export import EXPORT_SUFFIXES, encode, write_all
from scenegraph.expressions.compiler import PerNode
from scenegraph.problems import Location, Report, Source, error_at


def save(state: SceneState, path: Path) -> None:
    if path.suffix.lower() in SCENE_SUFFIXES:
        write_document(edited_document(state), path)
    elif path.suffix.lower() in EXPORT_SUFFIXES:
        write_all(encode(state.evaluator, state.graph.settings, path, state.graph.duration))
    else:
        endings = ", ".join(SCENE_SUFFIXES + EXPORT_SUFFIXES)
        raise error_at(Location(Source(str(path))), f"a scene is saved as one of: {endings}.")


def edited_document(state: SceneState) -> Entries:
    written = state.document.main.written.updated({})
    if state.given_params:
        params = Entries(written.get("params") or {})
        for name in state.given_params:
            value, limits = state.graph.params[name], state.document.params[name].written
            params[name] = limits.updated({"default": value}) if len(limits) > 1 or isinstance(value, dict) else value
        written["params"] = params
    if state.given_seed is not None:
        written["render"] = Entries(written.get("render") or {}).updated({"seed": state.given_seed})
    changes = _as_overrides(state)
    earlier = written.get("overrides") or []
    overrides = [*earlier] if isinstance(earlier, list) else [earlier]
    if not overrides and aims_still_resolve(state.graph.context):
        # New top-level nodes read best under `nodes`. They can go there until a name is freed by an edit.
        first_freed = next(
            (k for k, (_, keys) in enumerate(changes) if keys is None or keys.keys() & {"name", "repeat"}), len(changes)
        )
        added = [node for path, keys in changes[:first_freed] if path == "/" for node in keys["add"]]
        changes = [change for k, change in enumerate(changes) if k >= first_freed or change[0] != "/"]
        if added:
            written["nodes"] = Items([*(written.get("nodes") or []), *added])
    overrides = joined_overrides(overrides, changes, state.tree)
    if overrides:
        written["overrides"] = (
            overrides[0] if len(overrides) == 1 and not (earlier and isinstance(earlier, list)) else Items(overrides)
        )
    return written


def _as_overrides(state: SceneState) -> list[Change]:
    """Each edit by the paths that its nodes had at the time, which takes making the edits again."""
    edits = list(state.edits)
    if not edits:
        return []
    graph = Graph(state.document, state.library, state.given_params, state.given_seed, Report())
    changes: list[Change] = []
    for edit, rows, picks in replay(graph, edits):
        paths = graph.tree.paths
        written = None if edit.spec is None else edit.spec.written
        targets = [paths[row] if row else "/" for row in rows.tolist()]
        if written is None:  # a node that goes with its ancestor is no longer there to be named
            doomed = set(targets)
            targets = [path for path in targets if not any(path[:k] in doomed for k, c in enumerate(path) if c == "/")]
        elif written.keys() & {"name", "repeat"} and len(rows) > 1:  # these act on a whole series at once
            targets = list(dict.fromkeys(path.rpartition("[")[0] if path.endswith("]") else path for path in targets))
        changes += [(path, _for_node(written, pick)) for path, pick in zip(targets, picks, strict=False)]
    return changes


def _for_node(written: Any, pick: int) -> Any:
    """With the one node's row in place of each per-node array. What holds none is shared, not copied."""
    if isinstance(written, PerNode):
        return written.rows[pick].tolist()
    if not isinstance(written, dict | list):
        return written
    before = list(written.values()) if isinstance(written, dict) else written
    after = [_for_node(item, pick) for item in before]
    if all(a is b for a, b in zip(before, after, strict=True)):
        return written
    return Entries(zip(written, after, strict=True)) if isinstance(written, dict) else Items(after)
