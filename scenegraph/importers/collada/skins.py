"""Where a skinned mesh stands. It is not bent: it keeps its bind pose, and follows the top of its skeleton."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.arrays import Array
from scenegraph.importers.collada.library import Library
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.xml_tree import finite_numbers, line_of, text_numbers

_SAME = 1e-3  # of a matrix's size; exporters print few digits


def skin_matrix(
    file: ModelFile, library: Library, use: Element, skin: Element, worlds: Mapping[Element, Array]
) -> Array:
    """`use` is the <instance_controller>. `worlds` has the matrix of each node of the scene, parents first."""
    shape = skin.find("bind_shape_matrix")
    bind_shape = np.eye(4) if shape is None else finite_numbers(shape, 16).reshape(4, 4)
    joints = _joints(library, use, skin, worlds)
    binds = text_numbers(_array(skin, "INV_BIND_MATRIX"))
    if not joints or len(binds) < 16 * len(joints):
        return bind_shape
    unbinding = dict(zip(joints, binds[: 16 * len(joints)].reshape(-1, 4, 4), strict=True))
    placed = [node for node in worlds if node in unbinding]
    if not placed:
        return bind_shape
    moves = np.array([worlds[node] @ unbinding[node] for node in placed])
    stretch, reach = np.abs(moves[0, :3, :3]).max(), max(np.abs(worlds[node][:3, 3]).max() for node in placed)
    if (np.abs(moves - moves[0]) > _SAME * np.r_[[stretch] * 3, stretch + reach]).any():
        file.warn("a skeleton is posed, but COLLADA skins are drawn in their bind pose.", line=line_of(skin))
    return moves[0] @ bind_shape


def _array(skin: Element, semantic: str) -> Element | None:
    references = [entry.get("source") for entry in skin.iterfind(f"joints/input[@semantic='{semantic}']")]
    sources = (source for source in skin.iterfind("source") if f"#{source.get('id')}" in references)
    return next((child for source in sources for child in source if child.tag.endswith("_array")), None)


def _joints(library: Library, use: Element, skin: Element, worlds: Mapping[Element, Array]) -> list[Element | None]:
    """A name is the sid of a node in one of the <skeleton> trees. Failing that, it is any node's sid or id."""
    if (names := _array(skin, "JOINT")) is None:
        return []
    tops = (library.get(skeleton.text or "", "node") for skeleton in use.iterfind("skeleton"))
    candidates = [*(node for top in tops if top is not None for node in top.iter("node")), *worlds]
    by_sid = {} if names.tag == "IDREF_array" else {node.get("sid"): node for node in reversed(candidates)}
    return [by_sid.get(name, library.get(name, "node")) for name in (names.text or "").split()]
