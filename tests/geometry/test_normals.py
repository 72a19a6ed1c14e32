import numpy as np
import pytest

from scenegraph.geometry import shapes
from scenegraph.geometry.normals import crease_normals, face_normals, feature_edges, group_normals, split_vertices, weld

BOX = shapes.box()


def roof(degrees):
    """Two triangles whose normals differ by this angle, on the edge from vertex 0 to vertex 1."""
    angle = np.radians(degrees)
    return np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, -np.cos(angle), np.sin(angle)]]), np.array(
        [[0, 1, 2], [1, 0, 3]]
    )


def test_weld_joins_exactly_equal_places():
    places = weld(np.array([[0.0, 1, 2], [1, 0, 2], [-0.0, 1, 2], [0, 1, 2 + 1e-12]]))
    assert places[0] == places[2] and len(set(places)) == 3


@pytest.mark.parametrize(("degrees", "vertex_count"), [(1, 4), (29, 4), (30, 6), (90, 6)])
def test_only_edges_flatter_than_the_crease_are_smooth(degrees, vertex_count):
    vertices, triangles = roof(degrees)
    source, new, normals = crease_normals(vertices, triangles)
    assert len(source) == vertex_count and (source[new] == triangles).all()
    np.testing.assert_allclose(normals[new[:, 2]], face_normals(vertices, triangles), atol=1e-12)


@pytest.mark.parametrize("size", [1e-12, 1, 1e12])
def test_a_cylinder_has_a_round_side_and_flat_caps_at_any_size(size):
    cylinder = shapes.cylinder(24)
    source, _, normals = crease_normals(cylinder.positions * np.float32(size), cylinder.indices)
    np.testing.assert_allclose(normals, cylinder.normals[source], atol=1e-5)


def test_the_split_of_a_polygon_does_not_tilt_the_normals():
    source, _, normals = crease_normals(BOX.positions, BOX.indices, 180)
    np.testing.assert_allclose(normals, np.sign(BOX.positions[source]) / 3**0.5, atol=1e-6)


def test_a_triangle_with_no_area_leaves_no_seam():
    vertices, triangles = roof(10)
    source, _, normals = crease_normals(vertices, np.array([triangles[0], [0, 1, 1], triangles[1]]))
    assert len(source) == 4 and np.allclose(np.linalg.norm(normals, axis=1), 1)


def test_no_triangles():
    assert [len(array) for array in crease_normals(np.zeros((0, 3)), np.zeros((0, 3), int))] == [0, 0, 0]


@pytest.mark.parametrize(("groups", "count"), [([1, 1], 4), ([1, 2], 6), ([0, 0], 6)])
def test_smoothing_groups(groups, count):
    assert len(group_normals(*roof(90), np.array(groups))[0]) == count


@pytest.mark.parametrize("step", [1, 2**27, 2**40])
def test_split_vertices_finds_each_distinct_corner_once(step):
    table = np.random.default_rng(1).integers(0, 4, (300, 3)) * [1, step, -step]
    kept, new = split_vertices(table[:, 0], [table[:, 1], table[:, 2]])
    assert (table[kept][new] == table).all() and len(kept) == len(np.unique(table, axis=0))
    assert (np.diff(table[kept, 0]) >= 0).all()


def test_a_box_has_twelve_feature_edges():
    ends = BOX.positions[feature_edges(BOX.positions, BOX.indices)]
    assert np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).tolist() == [1] * 12
