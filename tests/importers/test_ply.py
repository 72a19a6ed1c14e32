import numpy as np
import pytest
from importers.building import (
    CUBE,
    CUBE_FACES,
    INDICES,
    L_SHAPE,
    RED_PNG,
    RGB,
    SQUARE,
    TRIANGLE,
    XYZ,
    area,
    area_vectors,
    at_corners,
    close,
    load,
    only_part,
    parts,
    ply,
    write,
)

from scenegraph.problems import Fault

ONE_FACE = ("face", [INDICES], [[[0, 1, 2]]])


@pytest.fixture(params=["ascii", "binary_little_endian", "binary_big_endian"])
def read(request, tmp_path):
    return lambda *elements, **keys: load(tmp_path / "m.ply", ply(request.param, *elements, **keys))


def test_mixed_polygons_between_other_properties_and_elements(read):
    faces = [[7, [0, 1, 2], 255, 0, 0], [7, [0, 1, 2, 3, 4, 5], 0, 0, 255]]
    model = read(
        ("camera", ["float f", "list uchar double junk"], [[1, [1, 2]], [2, []]]),
        ("face", ["ushort flags", "list int ushort vertex_index", *RGB], faces),
        ("vertex", XYZ, L_SHAPE),
    )
    close(area(model), 3.5)
    close(at_corners(only_part(model).mesh, "colors"), [[1, 0, 0, 1]] * 3 + [[0, 0, 1, 1]] * 12)
    assert model.warnings == []


def test_hard_edges_stay_hard(read):
    mesh = only_part(read(("vertex", XYZ, CUBE), ("face", [INDICES], [[face] for face in CUBE_FACES]))).mesh
    assert len(mesh.positions) == 24
    close(np.einsum("ij,ij->i", mesh.normals, mesh.vertices - 0.5), 0.5)


@pytest.mark.parametrize(("given", "expected"), [([3, 0, 4], [0.6, 0, 0.8]), ([0, 0, 0], [0, 0, 1])])
def test_own_normals_are_kept_unless_they_are_zero(read, given, expected):
    vertices = ("vertex", [*XYZ, "float nx", "float ny", "float nz"], [v + given for v in TRIANGLE])
    close(only_part(read(vertices, ONE_FACE)).mesh.normals, expected)


@pytest.mark.parametrize(
    ("properties", "values", "expected"),
    [
        ([*RGB, "uchar alpha"], [255, 1, 0, 51], [1, 1 / 255, 0, 0.2]),
        ([*RGB, "uchar alpha"], [1, 1, 1, 0], [1 / 255] * 3 + [1]),
        (["float r", "float g", "float b"], [1, 0.5, 0], [1, 0.5, 0, 1]),
        (["ushort diffuse_red", "ushort diffuse_green", "ushort diffuse_blue"], [65535, 0, 0], [1, 0, 0, 1]),
    ],
)
def test_point_clouds_and_colour_spellings(read, properties, values, expected):
    mesh = only_part(read(("vertex", XYZ + properties, [v + values for v in TRIANGLE]), ("face", [INDICES], []))).mesh
    assert mesh.corners == 1
    close(mesh.colors, expected)


def test_doubles_far_from_the_origin_and_missing_readings(read):
    far = np.multiply(TRIANGLE, 0.001) + 6_000_000
    model = read(("vertex", ["double x", "double y", "double z"], [*far, [np.nan] * 3]))
    close(only_part(model).mesh.vertices, far, 1e-8)
    assert "not finite" in model.warnings[0]


def test_textures_by_the_face(read, tmp_path):
    write(tmp_path / "a b.png", RED_PNG)
    faces = [[[0, 1, 2], [0, 0, 1, 0, 1, 0.25], 0], [[0, 2, 3], [0] * 6, 1]]
    model = read(
        ("vertex", XYZ, SQUARE),
        ("face", [INDICES, "list uchar float texcoord", "int texnumber"], faces),
        comment="TextureFile a b.png\ncomment TextureFile gone.png",
    )
    textured, bare = parts(model)
    close(at_corners(textured.mesh, "uvs"), [[0, 1], [1, 1], [1, 0.75]])
    assert textured.material.texture and bare.material is None and "gone.png" in model.warnings[0]


def test_strips_and_edges(read):
    strips = ("tristrips", ["list int int vertex_indices"], [[[0, 1, 3, 2, -1, 0, 1, 2]]])
    model = read(("vertex", XYZ, SQUARE), strips, ("edge", ["int vertex1", "int vertex2"], [[0, 2]]))
    close(area_vectors(model), [[0, 0, 0.5]] * 3)
    close(at_corners(parts(model)[1].mesh), [SQUARE[0], SQUARE[2]])


def test_binary_data_that_begins_with_a_line_feed(tmp_path):
    content = ply("binary_little_endian", ("vertex", ["uchar x", "uchar y", "uchar z"], [[10, 13, 10]]))
    close(only_part(load(tmp_path / "m.ply", content)).mesh.vertices, [10, 13, 10])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"vertex 3", b"vertex 99999999999", "before the 99,999,999,999 'vertex'"),
        (b"3 0 1 2", b"3 0 1", "before the 1 'face'"),
        (b"3 0 1 2", b"3 0 1 5", "index 5 names no vertex"),
        (b"1 0 0", b"1 x 0", "line 12: 'x' is not a number"),
        (b"float y", b"real y", "line 6"),
        (b"end_header", b"", "no 'end_header'"),
    ],
)
def test_faults(tmp_path, old, new, message):
    with pytest.raises(Fault, match=rf"m\.ply.*{message}"):
        load(tmp_path / "m.ply", ply("ascii", ("vertex", XYZ, TRIANGLE), ONE_FACE).replace(old, new))
