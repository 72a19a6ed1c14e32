"""Facts about a scene and its nodes, as plain data."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scenegraph.api.nodes import node_at
from scenegraph.api.state import SceneState
from scenegraph.arrays import groups
from scenegraph.assets.model import Joint
from scenegraph.document.written import plain
from scenegraph.graph.contents import LIGHT_NUMBERS
from scenegraph.graph.references import find_one
from scenegraph.graph.settings import Settings
from scenegraph.graph.tree import Tree
from scenegraph.posing.framer import Viewpoint
from scenegraph.problems import Fault, SceneError

_COPIES_SHOWN = 2
_LINES_SHOWN = 2000


def describe_scene(state: SceneState, settings: Settings, time: float) -> dict[str, Any]:
    tree, camera = state.tree, state.evaluator.camera(settings, time)
    _, items, meshes = state.evaluator.posed(time)
    uses = np.bincount(items.mesh, minlength=len(meshes))
    counts = {"nodes": len(tree), "objects": len(items)}
    for name, corners in (("triangles", 3), ("lines", 2), ("points", 1)):
        total = sum(int(n) * len(mesh.indices) for n, mesh in zip(uses, meshes, strict=True) if mesh.corners == corners)
        if total or corners == 3:
            counts[name] = total
    counts |= {"lights": len(tree.rows_with("light")), "cameras": len(tree.rows_with("camera"))}
    holders = tree.rows_with("model")
    models = {
        tree.paths[holders[index[0]]]: {
            "clips": [clip.name or str(k) for k, clip in enumerate(use.model.clips)],
            "joints": [_describe_joint(joint, node.name) for node in use.model.nodes for joint in node.joints],
        }
        for use, index in tree.grouped("model", holders)
    }
    return {
        "counts": counts,
        "up": tree.up,
        "bounds": state.evaluator.bounds(time).tolist(),
        "camera": camera.path,
        "size": camera.size,
        "duration": state.graph.duration,
        "params": plain(state.graph.params),
        "models": models,
    }


def _describe_joint(joint: Joint, link: str) -> dict[str, Any]:
    motion = "slides" if joint.sliding else "turns"
    return {"name": joint.name, "link": link, "motion": motion, "limits": joint.limits, "mimics": joint.follows}


def describe_node(
    state: SceneState,
    reference: str | int,
    settings: Settings,
    time: float,
    point: list[float] | None = None,
    viewpoint: Viewpoint | None = None,
) -> dict[str, Any]:
    """Matrices are lists of rows. `reference` may be a node's id."""
    try:
        node = node_at(state, reference if isinstance(reference, int) else find_one(state.tree, reference))
    except Fault as fault:
        raise SceneError(str(fault)) from None
    camera = state.evaluator.camera(settings, time, viewpoint)
    matrices = {
        "local": node.local_matrix(time),
        "world": node.world_matrix(time),
        "view": camera.view_matrix,
        "modelview": node.modelview_matrix(time, camera),
        "normal": node.normal_matrix(time, camera),
        "projection": camera.projection_matrix,
    }
    facts: dict[str, Any] = {"path": node.path} | {name: (matrix + 0.0).tolist() for name, matrix in matrices.items()}
    if point is not None:
        world, eye = (matrices[name] @ [*point, 1] for name in ("world", "modelview"))
        clip = matrices["projection"] @ eye
        facts["point"] = {"model": point, "world": world[:3].tolist(), "eye": eye[:3].tolist(), "clip": clip.tolist()}
        is_ahead = clip[3] > 1e-12 * np.abs(camera.view_matrix[:3, 3]).max()
        ndc = clip[:3] / clip[3] if is_ahead else None
        facts["point"]["ndc"] = None if ndc is None else ndc.tolist()
        facts["point"]["pixel"] = None if ndc is None else ((ndc[:2] * (0.5, -0.5) + 0.5) * camera.size).tolist()
    return facts


def holdings(tree: Tree, row: int) -> list[str]:
    """What a node holds, in a few words each."""
    shape, camera, light, label = (
        tree.read(name, slice(row, row + 1))[0] for name in ("shape", "camera", "light", "label")
    )
    found = []
    for name, corners in (("triangles", 3), ("lines", 2), ("points", 1)):
        if shape and (count := sum(len(part.mesh.indices) for part in shape.parts if part.mesh.corners == corners)):
            found.append(f"{count:,} {name}")
    if camera:
        found.append(f"{camera.type} camera")
    found += [f"{word} light" for word, number in LIGHT_NUMBERS.items() if number == light]
    found += [
        word for word, column in (("caption", "text"), ("trail", "trail")) if tree.read(column, slice(row, row + 1))[0]
    ]
    if label:
        found.append(f"label {label}")
    return found + ["hidden"] * (not tree.read("visible", slice(row, row + 1))[0])


def outline(tree: Tree) -> Iterator[str]:
    """The tree as indented lines, with long series of copies cut short."""
    rows = tree.in_file_order(np.flatnonzero(tree["level"]))
    parents = tree["parent"][rows]
    listed = rows[tree["copy"][rows] <= _COPIES_SHOWN + 1]
    children = {
        int(tree["parent"][listed[index[0]]]): listed[index].tolist() for index in groups(tree["parent"][listed])
    }
    pending = children.get(0, [])[::-1]
    for _ in range(_LINES_SHOWN):
        if not pending:
            return
        row = pending.pop()
        indent = "  " * (int(tree["level"][row]) - 1)
        series = 0
        if tree["copy"][row] > _COPIES_SHOWN:
            series = int(((parents == tree["parent"][row]) & (tree["rank"][rows] == tree["rank"][row])).sum())
        if series > _COPIES_SHOWN + 1:
            yield f"{indent}... and {series - _COPIES_SHOWN:,} more copies"
            continue
        held = ", ".join(holdings(tree, row))
        yield f"{indent}{tree.paths.name(row)}" + (f"  ({held})" if held else "")
        pending += children.get(row, [])[::-1]
    yield "... and more. --json lists every path."
