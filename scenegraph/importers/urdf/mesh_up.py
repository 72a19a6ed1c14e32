"""Turns a robot's glTF meshes upright. RViz and Drake take them as Y-up, while other tools leave them as they are."""

from collections.abc import Iterable, Mapping
from functools import cache
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.model import Part
from scenegraph.geometry.transforms import affine, turn_up
from scenegraph.importers.hierarchy import bounding_box, transformed
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.urdf.geometry import Geometries, Geometry
from scenegraph.problems import Fault

_CLEAR_LEAD = 0.05  # of a link's size


def turned_upright(
    file: ModelFile, links: Iterable[Element], drawn: dict[Element, Geometry]
) -> dict[Element, Geometry]:
    """`drawn` has the geometry of each <visual> that could be read."""
    if not any(geometry.is_gltf for geometry in drawn.values()):
        return drawn
    up = file.options.mesh_up or _best_fit(file, links, drawn)
    if up is None:
        file.warn(
            "the glTF meshes are taken to have Y up, as no collision shapes tell. If the robot falls apart, write "
            "'mesh_up: z' under 'model' in a scene file. 'mesh_up: y' ends this warning."
        )
    if up == "z":
        return drawn

    @cache
    def turned(parts: tuple[Part, ...]) -> tuple[Part, ...]:
        return tuple(Part(transformed(part.mesh, affine(turn_up("y", "z"))), part.material) for part in parts)

    return {visual: each._replace(parts=turned(each.parts)) if each.is_gltf else each for visual, each in drawn.items()}


def _best_fit(file: ModelFile, links: Iterable[Element], drawn: Mapping[Element, Geometry]) -> str | None:
    """The axis under which the links' visuals better fill the boxes of their collision shapes, if either does."""
    # A file of its own keeps the faults of shapes that are not drawn out of the robot's warnings.
    collisions = Geometries(ModelFile(file.path, file.files, file.packages, texels=file.texels))
    lead = 0.0
    for link in links:
        visuals = [drawn[visual] for visual in link.iterfind("visual") if visual in drawn]
        if not any(visual.is_gltf for visual in visuals):
            continue
        try:
            shapes = [collisions.read(collision) for collision in link.iterfind("collision")]
        except Fault:
            continue
        if not shapes or any(shape.is_gltf for shape in shapes):  # a glTF shape is as much in doubt
            continue
        wanted = _box(shapes, "z")
        as_y, as_z = (np.abs(_box(visuals, up) - wanted).sum() for up in "yz")
        difference = (as_z - as_y) / np.linalg.norm(wanted[1] - wanted[0])
        if abs(difference) > _CLEAR_LEAD:
            lead += np.clip(difference, -1, 1)
    return None if abs(lead) <= _CLEAR_LEAD else "y" if lead > 0 else "z"


def _box(geometries: list[Geometry], up: str) -> Array:
    turn = turn_up(up, "z")
    return bounding_box(
        (part, affine(each.rotation * each.scale @ (turn if each.is_gltf else np.eye(3)), each.translation)[None])
        for each in geometries
        for part in each.parts
    )
