import numpy as np
import pytest

from scenegraph.geometry.polygons import triangulate, triangulate_with_holes
from scenegraph.geometry.transforms import euler_matrix


def signed_areas(points, triangles, normal):
    a, b, c = np.moveaxis(points[triangles], 1, 0)
    return np.cross(b - a, c - a) @ normal / 2


@pytest.mark.parametrize("size", [3, 4, 5, 12])
def test_star_shaped_polygons_keep_their_area_and_winding_in_any_plane(size):
    random = np.random.default_rng(size)
    angles = 2 * np.pi * np.arange(size) / size + random.uniform(-0.5, 0.5, (40, size)) * 4 / size
    radii = random.uniform(0.05, 1, (40, size))
    flat = np.stack([radii * np.cos(angles), radii * np.sin(angles), 0 * radii], -1)
    shoelace = np.cross(flat, np.roll(flat, -1, 1))[..., 2].sum(1) / 2
    turn = euler_matrix(random.uniform(0, 360, 3))
    points = flat.reshape(-1, 3) @ turn.T + 1000
    triangles, polygon = triangulate(points, np.arange(len(points)), np.full(40, size))
    areas = signed_areas(points, triangles, turn[:, 2])
    np.testing.assert_allclose(
        [np.bincount(polygon, areas), np.bincount(polygon, np.abs(areas))], [shoelace, np.abs(shoelace)], atol=1e-9
    )


def test_mixed_sizes_and_polygons_that_are_too_short():
    square = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
    triangles, polygon = triangulate(square, np.array([0, 1, 0, 1, 2, 3, 0, 1, 2]), np.array([2, 0, 4, 3]))
    assert (triangles.tolist(), polygon.tolist()) == ([[2, 3, 4], [2, 4, 5], [6, 7, 8]], [2, 2, 3])


def test_a_hole_stays_open():
    points = np.array([[0, 0, 0], [0, 0, 3], [3, 0, 3], [3, 0, 0], [1, 0, 1], [2, 0, 1], [1, 0, 2]])
    areas = signed_areas(points, triangulate_with_holes(points, [4, 3]), [0, 1, 0])
    assert areas.sum() == 8.5 and (areas >= 0).all()
