import pytest
from importers.building import L_SHAPE, SQUARE, TRIANGLE, area, at_corners, close, lines, load, only_part, parts

from scenegraph.problems import Fault


@pytest.mark.parametrize(
    "header", ["OFF\n6 1 0\n", "# made by hand\nOFF 6 1\n\n", "OFF6 1 0\n", "6 1 0\n", "nOFF\n3\n6 1 0\n"]
)
def test_headers(tmp_path, header):
    close(area(load(tmp_path / "m.off", header + lines(L_SHAPE) + "6 0 1 2 3 4 5 # concave")), 3)


@pytest.mark.parametrize("red", ["255 0 0", "1.0 0.0 0.0 1.0"])
def test_face_colours_and_edges(tmp_path, red):
    faces, edges = parts(load(tmp_path / "m.off", f"OFF\n4 3 0\n{lines(SQUARE)}3 0 1 2 {red}\n3 0 2 3\n2 1 3\n"))
    close(at_corners(faces.mesh, "colors")[::3], [[1, 0, 0, 1], [0.8, 0.8, 0.8, 1]])
    close(at_corners(edges.mesh), [SQUARE[1], SQUARE[3]])


def test_every_vertex_prefix_at_once(tmp_path):
    vertices = lines([[*v, 0.5, 1, 0, 0, 0, 255, 0, 51, 0.5, 0.25] for v in TRIANGLE])
    mesh = only_part(load(tmp_path / "m.off", f"STCN4OFF\n3 1 0\n{vertices}3 0 1 2\n")).mesh
    close(mesh.box, [[0, 0, 0], [2, 2, 0]])
    close(mesh.normals, [1, 0, 0])
    close(mesh.colors, [0, 1, 0, 0.2])
    close(mesh.uvs, [0.5, 0.75])


@pytest.mark.parametrize(
    ("faces", "message"),
    [("", "line 5: it is cut off"), ("3 0 1", "line 6: .* too few"), ("3 0 1 3", "line 6: .* vertex 3")],
)
def test_faults(tmp_path, faces, message):
    with pytest.raises(Fault, match=rf"m\.off': {message}"):
        load(tmp_path / "m.off", f"OFF\n3 1 0\n{lines(TRIANGLE)}{faces}")
