"""One odd value among many costs only itself."""

import numpy as np
import pytest
from importers import building as b
from importers.building import TRIANGLE, XYZ, close, load, only_part

from scenegraph.importers.colors import unit_colors

HOLED = [*TRIANGLE, [0, 0, float("nan")]]
FACES = [[0, 1, 2], [0, 1, 3]]


def holed_gltf():
    gltf = b.Gltf(HOLED)
    gltf.primitive["indices"] = gltf.accessor(np.ravel(FACES), "u2")
    return gltf.glb()


@pytest.mark.parametrize(
    ("suffix", "content"),
    [
        ("obj", b.lines(HOLED, "v ") + "f 1 2 3\nf 1 2 4 3 1\n"),
        ("off", "OFF 4 2 0\n" + b.lines(HOLED) + b.lines(FACES, "3 ")),
        ("ply", b.ply("binary_little_endian", ("vertex", XYZ, HOLED), ("face", [b.INDICES], [[f] for f in FACES]))),
        ("stl", b.binary_stl(np.array(HOLED)[FACES], words=[0x8001, 0])),
        ("stl", b.text_stl(np.array(HOLED)[FACES])),
        ("glb", holed_gltf()),
        ("dae", b.collada(HOLED, f"<triangles>{b.VERTEX_INPUT}<p>0 1 2 0 1 3</p></triangles>")),
        ("3mf", b.archive({"3D/3dmodel.model": b.model_3mf(b.square_3mf().replace('x="0" y="1"', 'x="inf" y="1"'))})),
    ],
    ids=lambda value: value if len(value) < 4 else "",
)
def test_a_vertex_that_is_not_finite_costs_its_faces(tmp_path, suffix, content):
    model = load(tmp_path / f"m.{suffix}", content)
    close(b.area_vectors(model), [[0, 0, 0.5]])
    close(b.bounds(model), [[0, 0, 0], [1, 1, 0]])
    (warning,) = model.warnings
    assert "1 of 2 faces" in warning


def test_gltf_points_that_are_not_finite(tmp_path):
    gltf = b.Gltf([*TRIANGLE, [3.4e38, 0, 0]])
    gltf.primitive["mode"] = 0
    close(only_part(gltf.load(tmp_path)).mesh.vertices, TRIANGLE)


@pytest.mark.parametrize(
    ("usual", "odd", "wanted"),
    [
        ([0.8, 0.4, 0.2], [2.5, 0, 0], [0.8, 0.4, 0.2]),
        ([0.8, 0.4, 0.2], [np.inf, np.nan, 255], [0.8, 0.4, 0.2]),
        ([1, 0, 0], [3, 0, 0], [1, 0, 0]),
        ([204, 102, 51], [0.5, 0, 0], [0.8, 0.4, 0.2]),
    ],
)
def test_the_range_of_colours_is_that_of_most(usual, odd, wanted):
    close(unit_colors(np.array([odd, *[usual] * 200, *[[0, 0, 0]] * 500], float))[1], wanted)


def test_one_wide_colour_does_not_make_a_ply_16_bit(tmp_path):
    rows = [[0, 0, 0, 300, 0, 0], *[[1, 1, 1, 255, 51, 0]] * 3]
    content = b.ply("ascii", ("vertex", [*XYZ, "ushort red", "ushort green", "ushort blue"], rows))
    close(only_part(load(tmp_path / "m.ply", content)).mesh.colors[1], [1, 0.2, 0, 1])


def test_an_invisible_splat_is_left_out(tmp_path):
    names = [*XYZ, *(f"float {name}" for name in ("f_dc_0", "f_dc_1", "f_dc_2", "opacity"))]
    rows = [[k, 0, 0, 0, 0, 0, logit] for k, logit in enumerate([10, -12, 0])]
    close(only_part(load(tmp_path / "m.ply", b.ply("ascii", ("vertex", names, rows)))).mesh.vertices[:, 0], [0, 2])
