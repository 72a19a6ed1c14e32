"""What is shown of the selected node: its outline, its axes, its place in the file, its values and matrices."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from PIL import Image, ImageFilter

from scenegraph.api.inspection import holdings
from scenegraph.api.nodes import node_at
from scenegraph.api.state import SceneState
from scenegraph.arrays import Array, unit
from scenegraph.assets.material import PARAMETERS, Texture
from scenegraph.geometry.projection import Camera
from scenegraph.geometry.transforms import decompose, matrix_euler
from scenegraph.graph.contents import SPOT
from scenegraph.graph.tree import Tree
from scenegraph.posing.bounds import AXES, box_from, reach
from scenegraph.posing.evaluator import Evaluator
from scenegraph.posing.surfaces import surfaces_of, tints_of
from scenegraph.viewer.navigation import picture_shares

_OUTLINE_COLOR = (0, 190, 255, 255)
_OUTLINE_SHARE = 1 / 450  # of the picture's height
_AXIS_SHARE = 0.13
_MOST_MATERIALS, _ITEMS_LOOKED_AT = 4, 200


def _members(tree: Tree, row: int) -> Array:
    """For each row, whether it is this node or below it."""
    return tree.inherited(np.arange(tree.count) == row) == row


def subtree_bounds(evaluator: Evaluator, row: int, time: float) -> Array:
    """The box of what a node and its descendants show, or else its own position."""
    world, items, meshes = evaluator.posed(time)
    inside = _members(evaluator.tree, row)[items.node]
    if not inside.any():
        return np.tile(world[:, 3, row], (2, 1))
    return box_from(reach(world, items.taken(np.flatnonzero(inside)), meshes, AXES))


def outlined(pixels: Array, ids: Array, tree: Tree, row: int) -> Array:
    mask = Image.fromarray(_members(tree, row)[ids]).convert("L")
    if (box := mask.getbbox()) is None:
        return pixels
    radius = max(mask.height * _OUTLINE_SHARE, 0.8)
    margin = int(3 * radius) + 1
    left, top = max(box[0] - margin, 0), max(box[1] - margin, 0)
    mask = mask.crop((left, top, min(box[2] + margin, mask.width), min(box[3] + margin, mask.height)))
    # A band of the blurred mask, so that the line has none of the ids' stair steps.
    band = [round(255 * min(max(min((level - 10) / 35, (190 - level) / 70), 0), 1)) for level in range(256)]
    picture = Image.fromarray(pixels).copy()
    picture.paste(_OUTLINE_COLOR, (left, top), mask.filter(ImageFilter.GaussianBlur(radius)).point(band))
    return np.asarray(picture)


def describe_selection(state: SceneState, row: int, camera: Camera, time: float) -> dict[str, Any]:
    node = node_at(state, row)
    local, world = node.local_matrix(time), node.world_matrix(time)
    translation, rotation, scale = decompose(np.nan_to_num(local))
    low, high = subtree_bounds(state.evaluator, row, time)
    arrays = {
        "vectors": {
            "translate": translation,
            "rotate": matrix_euler(rotation),
            "scale": scale,
            "position": world[:3, 3],
            "size": high - low,
        },
        "matrices": {
            "local": local,
            "world": world,
            "modelview": node.modelview_matrix(time, camera),
            "normal": node.normal_matrix(time, camera),
        },
    }
    return {
        "key": str(state.tree["key"][row]),
        "path": node.path,
        "place": _place(state.tree, row),
        "holds": holdings(state.tree, row),
        "contents": [*_lamp_or_camera(state.tree, row), *_materials(state.evaluator, row, time)],
        "axes": _axes(world, camera),
    } | {kind: {name: np.nan_to_num(each).tolist() for name, each in named.items()} for kind, named in arrays.items()}


def _content(title: str, color: Array | None, values: dict[str, Any]) -> dict[str, Any]:
    """A material, a light or a camera, with its colour and its other values in a few words."""
    words = [f"{name} {value:.4g}" if isinstance(value, float) else name for name, value in values.items()]
    code = None if color is None else "#" + bytes(np.rint(255 * color[:3].clip(0, 1)).astype(np.uint8)).hex()
    return {"title": title, "color": code, "values": ", ".join(words)}


def _lamp_or_camera(tree: Tree, row: int) -> Iterator[dict[str, Any]]:
    at = slice(row, row + 1)
    if light := tree.read("light", at)[0]:
        values = {
            name: float(tree.read(f"light.{name}", at)[0]) for name in ("intensity", "cutoff")[: 1 + (light == SPOT)]
        }
        shadows = {"shadows": True} if tree.read("light.shadows", at)[0] else {}
        yield _content("light", tree["light.color"][:, row], values | shadows)
    if camera := tree.read("camera", at)[0]:
        given = {name: tree[f"camera.{name}"][..., row].tolist() for name in sorted(camera.given)}
        yield _content("camera", None, {name: value for name, value in given.items() if isinstance(value, float)})


def _materials(evaluator: Evaluator, row: int, time: float) -> Iterator[dict[str, Any]]:
    """The first few that a node and its descendants show."""
    tree, items = evaluator.tree, evaluator.posed(time)[1]
    surfaces, colors = surfaces_of(tree, items), tints_of(tree, items).color
    inside = np.flatnonzero(_members(tree, row)[items.node])[:_ITEMS_LOOKED_AT]
    distinct = dict.fromkeys((surfaces.material[k], *colors[k].tolist()) for k in inside)
    for number, *color in list(distinct)[:_MOST_MATERIALS]:
        material = surfaces.materials[number]
        values = {
            name: float(value) if type(value) is int else value
            for name, entry in PARAMETERS.items()
            if entry.description and entry.storage == "uniform" and material.type in entry.types
            if (value := getattr(material, name)) != entry.default or name in ("metallic", "roughness", "shininess")
            if isinstance(value, float | int | Texture)
        }
        yield _content(material.type, np.array(color), values | ({"opacity": color[3]} if color[3] < 1 else {}))


def _place(tree: Tree, row: int) -> str:
    """A model's part has no line of its own, and takes that of the node which holds the model."""
    while row:
        origin = tree.read("origin", slice(row, row + 1))[0]
        if origin and (place := origin.spec.place()):
            return str(place._replace(column=None))
        row = tree["parent"][row]
    return ""


def _axes(world: Array, camera: Camera) -> list[list[float]] | None:
    """The origin and the tips of X, Y and Z, as shares of the picture from its top left. None if behind the eye."""
    origin, projection = world[:3, 3], camera.projection_matrix
    length = 2 * _AXIS_SHARE * (projection[3] @ camera.view_matrix @ world[:, 3]) / abs(projection[1, 1])
    shares, _ = picture_shares(camera, np.vstack([origin, origin + length * unit(world[:3, :3].T)]))
    return shares.tolist() if np.isfinite(shares).all() else None
