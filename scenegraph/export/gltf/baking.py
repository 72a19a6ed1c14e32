"""Plays a scene through, and notes what each node draws and how it moves."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.export.gltf.meshes import Primitive
from scenegraph.export.job import ExportJob
from scenegraph.export.surfaces import settled_materials
from scenegraph.graph.table import rows_first
from scenegraph.graph.tree import Tree
from scenegraph.posing.items import Items, items_of, list_items
from scenegraph.posing.placements import folded
from scenegraph.posing.sizing import SIZE_COLUMNS
from scenegraph.problems import Fault

_MOST_KEYS = 10_000_000
_MOVING_CUT = "changes to a section over time"
_UNBAKED = {"material.": "materials", "adjust.": "materials", "light.": "lights", "camera.": "lenses"}


@dataclass(frozen=True)
class Poses:
    """Local (times, nodes, 3, 4) matrices, and the (times, nodes, 3) scales that tell which axes are mirrored."""

    rows: Array
    matrices: Array
    scales: Array


@dataclass(frozen=True)
class BakedAnimation:
    """`visible` and `weights` hold, by row, a value for each time. `primitives` has all that a row ever draws.

    `frames` holds, by row and part, the (times, 3, 4) matrices of the meshes that a fixed scale cannot size.
    """

    times: Array
    poses: list[Poses]
    visible: dict[int, Array]
    weights: dict[int, Array]
    primitives: dict[int, list[Primitive]]
    frames: dict[tuple[int, int], Array]


def record(job: ExportJob) -> BakedAnimation:
    tree, matrices = job.tree, job.evaluator.matrices
    matrices.pose(job.start)
    rows = np.flatnonzero(tree["level"][: tree.count])
    aims = matrices.moving[rows] & (tree.read("aim", rows) != 0)
    moves = aims | tree.driven("translate", "rotation", "scale", "frame")[rows]
    static, moving, blinking = rows[~moves], rows[moves], np.flatnonzero(tree.driven("visible"))
    morph_columns = tree.names_under("morph.")
    shaped = tree.rows_with("shape")
    morphing = {row: tree["shape"][row].morph_column for row in shaped[tree.driven(*morph_columns)[shaped]].tolist()}
    sized = list_items(tree, shaped[tree.driven(*SIZE_COLUMNS)[shaped] | (tree.read("shape_framed", shaped) != 0)])
    times = _times(job, len(moving) + len(blinking) + len(morphing) + len(sized.resized))
    frames = np.zeros((len(times) if len(sized.resized) else 1, len(sized), 3, 4))

    def posed(chosen: Array, time: float) -> tuple[Array, Array]:
        return matrices.locals(chosen, time), tree.read("scale", chosen)

    rest = Poses(static, *(values[None] for values in posed(static, job.start)))
    motion = Poses(moving, np.empty((len(times), len(moving), 3, 4)), np.empty((len(times), len(moving), 3)))
    visible, weights = np.empty((len(blinking), len(times)), bool), defaultdict(list)
    drawn: dict[int, dict[object, Primitive]] = defaultdict(dict)
    items = cut = None
    for k, time in enumerate(times.tolist()):
        motion.matrices[k], motion.scales[k] = posed(moving, time)
        visible[:, k] = tree.read("visible", blinking)
        for row, column in morphing.items():
            weights[row].append(tree[column][:, row].copy())
        if sized.sizing is not None and k < len(frames):
            sized.sizing.update(tree, matrices.world, time)
            frames[k] = rows_first(folded(np.eye(3, 4)[..., None].repeat(len(sized), 2), sized.scale, None))
        if items is not (items := items_of(tree)):
            cut = job.evaluator.posed(time)[1]
            _note_primitives(tree, cut, drawn)
        elif tree.has("section") and _MOVING_CUT not in job.losses:
            job.note_loss(_MOVING_CUT, job.evaluator.posed(time)[1] is not cut)
    job.evaluator.posed(job.start)
    return BakedAnimation(
        times - job.start,
        [rest, motion],
        {row: shown for row, shown in zip(blinking.tolist(), visible, strict=True) if shown.any() != shown.all()},
        {row: np.array(values) for row, values in weights.items()},
        {row: list(found.values()) for row, found in drawn.items()},
        dict(zip(zip(sized.node.tolist(), sized.part.tolist(), strict=True), frames.swapaxes(0, 1), strict=True)),
    )


def _times(job: ExportJob, tracks: int) -> Array:
    tree = job.tree
    if job.time is not None or not tree.moves:
        return np.array([job.start])
    if job.duration <= 0:
        job.note_loss("motion with no end (give the scene a 'duration')")
        return np.zeros(1)
    for prefix, what in _UNBAKED.items():
        changing = tree.driven(*tree.names_under(prefix)).any()
        job.note_loss(f"changes to {what} over time", changing)
    job.note_loss("changes to vertices and values over time", tree.driven("shape_time").any())
    count = max(round(job.duration * job.settings.fps), 1) + 1
    if count * max(tracks, 10) > _MOST_KEYS:
        raise Fault(f"the clip would have over {_MOST_KEYS:,} keys. Lower 'fps' or 'duration', or export one moment.")
    return np.linspace(0, job.duration, count)


def _note_primitives(tree: Tree, items: Items, drawn: dict[int, dict[object, Primitive]]) -> None:
    materials, material_of = settled_materials(tree, items)
    parts = {deformed.item: deformed.part for deformed in items.deformed if deformed.part.deformation is not None}
    known = set(drawn) if tree.has("section") else set()  # a node keeps the cut that it is first seen with
    for item, (row, mesh, instance) in enumerate(np.column_stack([items.node, items.mesh, items.material]).tolist()):
        key = parts[item].mesh if item in parts else items.meshes[mesh], items.materials[instance]
        if row not in known and key not in drawn[row]:
            shape, deformation = tree["shape"][row], parts[item].deformation if item in parts else None
            skinned = shape.rig is not None and deformation is not None and deformation.joints is not None
            targets = 0 if shape.morph_column is None else len(tree[shape.morph_column])
            own, shown = key[0], items.meshes[mesh]
            if shown.values is not None and own is not shown:  # a skinned mesh at rest, with its colour map
                own = replace(own, uvs=shown.uvs, second_uvs=shown.second_uvs, colors=shown.colors)
            material, part = materials[material_of[item]], int(items.part[item])
            if material.thickness and items.scale is not None:  # in glTF, a shape's size scales its thickness too
                size = float(np.sqrt(np.square(items.scale[:, item]).mean()))
                material = material.updated({"thickness": material.thickness / (size or 1)})
            drawn[row][key] = Primitive(own, material, deformation, skinned, targets, part)
