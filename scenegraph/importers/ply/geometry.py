"""PLY: polygons, strips, edges and point clouds, with their colours and textures."""

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.material import Material, Texture
from scenegraph.assets.model import Model, ModelNode, Part
from scenegraph.geometry.mesh import check_indices
from scenegraph.importers.colors import mostly_above, unit_colors
from scenegraph.importers.corners import Attribute, Corners, element_meshes, flip_v, polygon_meshes
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.ply.elements import PlyElement, read_elements
from scenegraph.importers.point_clouds import point_parts
from scenegraph.importers.topology import strip_triangles
from scenegraph.problems import Fault

_COLOR_NAMES = ("red green blue alpha", "r g b a", "diffuse_red diffuse_green diffuse_blue diffuse_alpha")
_UV_NAMES = ("s t", "u v", "texture_u texture_v", "texture_s texture_t")
_FAINTEST_SPLAT = 0.05
_SH_C0 = 0.5 / np.sqrt(np.pi)


def read(file: ModelFile) -> Model:
    tables, comments = read_elements(file)
    if "vertex" not in tables:
        raise Fault("it holds nothing to draw.")
    vertices = tables["vertex"].columns("x y z")
    if vertices is None:
        raise Fault(f"line {tables['vertex'].line}: its vertices do not have x, y and z.")
    vertices = vertices.astype(np.result_type(vertices, np.float32), copy=False)
    colors = _colors(tables["vertex"])
    if (unread := tables.get("material")) and unread.count:
        file.warn("the 'material' element is not supported, so the model is drawn without it.", line=unread.line)
    parts = []
    if faces := tables.get("face") or tables.get("tristrips"):
        parts += _surfaces(file, vertices, colors, tables["vertex"], faces, comments)
    if (edges := tables.get("edge")) and (ends := edges.columns("vertex1 vertex2")) is not None:
        corners = Corners(vertices, _indices(ends.ravel()), _color_attribute(colors, edges, np.full(edges.count, 2)))
        parts += map(Part, element_meshes(file, corners, 2).values())
    elif edges:
        file.warn("the edges are left out because they have no 'vertex1' and 'vertex2'.", line=edges.line)
    if not faces and not parts:
        points = tables["vertex"]
        columns = {name: values for name, values in points.values.items() if name not in points.lengths}
        parts += point_parts(file, vertices, colors, None, columns, None if colors is None else _visible_splats(points))
    return Model([ModelNode("mesh", parts=tuple(parts))])


def _visible_splats(points: PlyElement) -> Array | None:
    """A point is opaque, so a Gaussian splat that is all but clear would hide what lies behind it."""
    logits = points.columns("opacity")
    if logits is None or not points.values.keys() & {"f_dc_0", "scale_0"}:
        return None
    shown = logits[:, 0] > np.log(_FAINTEST_SPLAT / (1 - _FAINTEST_SPLAT))
    return shown if shown.any() else None


def _surfaces(
    file: ModelFile,
    vertices: Array,
    colors: Array | None,
    points: PlyElement,
    faces: PlyElement,
    comments: dict[int, str],
) -> list[Part]:
    name = next((name for name in ("vertex_indices", "vertex_index") if name in faces.lengths), None)
    if name is None:
        raise Fault(f"line {faces.line}: its faces have no list 'vertex_indices'.")
    indices, sizes = _indices(faces.values[name]), faces.lengths[name]
    if faces.name == "tristrips":
        indices = _strip_corners(indices, sizes)
        faces, sizes = PlyElement("face", 0), np.full(len(indices) // 3, 3)
    try:
        check_indices(indices, len(vertices))
    except Fault as fault:
        face = int(np.searchsorted(np.cumsum(sizes), ((indices < 0) | (indices >= len(vertices))).argmax(), "right"))
        place = f"line {faces.first_row_line + face}" if faces.first_row_line else f"face {face:,}"
        raise Fault(f"{place}: {fault}") from None
    attributes = {}
    if (normals := points.columns("nx ny nz", "normal_x normal_y normal_z")) is not None:
        attributes["normals"] = Attribute(normals.astype(np.float32))
    if uvs := _uvs(points, faces, sizes):
        attributes["uvs"] = uvs
    materials = _materials(file, comments) if uvs else {}
    # Scanners store the same colours in both, so multiplying the two would darken them.
    if not materials:
        attributes |= _color_attribute(colors, faces, sizes)
    keys = faces.columns("texnumber")
    meshes = polygon_meshes(file, Corners(vertices, indices, attributes), sizes, None if keys is None else keys[:, 0])
    return [Part(mesh, materials.get(key)) for key, mesh in meshes.items()]


def _indices(values: Array) -> Array:
    indices = values.astype(np.intp)
    if values.dtype.kind == "f" and (indices != values).any():
        raise Fault(f"the vertex index {values[(indices != values).argmax()]} is not a whole number.")
    return indices


def _strip_corners(indices: Array, sizes: Array) -> Array:
    """The corners of the triangles in strips that end at a -1, or at the end of a list."""
    indices = np.insert(indices, np.cumsum(sizes), -1)
    lengths = np.diff(np.flatnonzero(indices == -1), prepend=-1) - 1
    return indices[indices != -1][strip_triangles(lengths)].ravel()


def _uvs(points: PlyElement, faces: PlyElement, sizes: Array) -> Attribute | None:
    if "texcoord" in faces.lengths:
        covered = faces.lengths["texcoord"] == 2 * sizes
        if covered.any():
            pairs = faces.values["texcoord"][np.repeat(covered, faces.lengths["texcoord"])].astype(np.float32)
            # Equal pairs become one, so that the corners around a vertex can share it.
            distinct, which = np.unique(pairs.view(np.uint64), return_inverse=True)
            rows = np.full(sizes.sum(), -1)
            rows[np.repeat(covered, sizes)] = which
            return Attribute(flip_v(distinct.view(np.float32).reshape(-1, 2)), rows)
    uvs = points.columns(*_UV_NAMES)
    return None if uvs is None else Attribute(flip_v(uvs.astype(np.float32)))


def _materials(file: ModelFile, comments: dict[int, str]) -> dict[int, Material]:
    names = [
        (words[1], line)
        for line, text in comments.items()
        if len(words := text.split(None, 1)) > 1 and words[0].lower() == "texturefile"
    ]
    materials = {}
    for number, (name, line) in enumerate(names):
        with file.optional("texture", name, line):
            path = file.find(name.strip('"').replace("<this>", file.path.stem))
            materials[number] = Material(texture=Texture(file.image(path)))
    return materials


def _color_attribute(vertex_colors: Array | None, elements: PlyElement, sizes: Array) -> dict[str, Attribute]:
    """The colours of the vertices, unless those are all alike and the faces or edges have their own."""
    own = _colors(elements)
    if own is not None and (vertex_colors is None or (_is_uniform(vertex_colors) and not _is_white(own))):
        which = np.zeros(len(own), np.intp) if _is_uniform(own) else np.arange(len(own))
        return {"colors": Attribute(own, np.repeat(which, sizes))}
    return {} if vertex_colors is None else {"colors": Attribute(vertex_colors)}


def _is_uniform(colors: Array) -> bool:
    return bool((colors == colors[0]).all())


def _is_white(colors: Array) -> bool:
    return bool((colors == 1).all())


def _colors(table: PlyElement) -> Array | None:
    for *names, alpha in map(str.split, _COLOR_NAMES):
        if (rgb := _fractions(table, names)) is not None:
            opacity = _fractions(table, [alpha])
            # An alpha of zero throughout is a column that the writer never filled in.
            return rgb if opacity is None or not opacity.any() else np.column_stack([rgb, opacity])
    if (harmonics := table.columns("f_dc_0 f_dc_1 f_dc_2")) is not None:  # Gaussian splats
        return np.clip(0.5 + _SH_C0 * harmonics, 0, 1)
    return None


def _fractions(table: PlyElement, names: list[str]) -> Array | None:
    values = table.columns(" ".join(names))
    if values is None:
        return None
    values = values.astype(np.float32)
    if table.type_of(names[0]).kind == "f":
        return unit_colors(values)
    return np.clip(values / (65535 if mostly_above(values, 255) else 255), 0, 1)
