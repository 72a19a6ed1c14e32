import numpy as np
import pytest
from helpers import assert_near

import scenegraph as sg
from scenegraph.geometry import shapes
from scenegraph.geometry.normals import face_normals

FINE = {"segments": 200}
SOLIDS = [
    ({"type": "box", "size": [2, 3, 5]}, 30, 62),
    ({"type": "sphere", "radius": 3, **FINE}, 36 * np.pi, 36 * np.pi),
    ({"type": "subdivided_sphere", "radius": 3, "subdivisions": 6}, 36 * np.pi, 36 * np.pi),
    ({"type": "cylinder", "radius": 2, "height": 5, **FINE}, 20 * np.pi, 28 * np.pi),
    ({"type": "cone", "radius": 3, "height": 4, **FINE}, 12 * np.pi, 24 * np.pi),
    ({"type": "capsule", "radius": 3, "height": 2, **FINE}, 54 * np.pi, 48 * np.pi),
    ({"type": "capsule", "radius": 3, "height": 0, **FINE}, 36 * np.pi, 36 * np.pi),
    ({"type": "torus", "radius": 3, "tube": 1, **FINE}, 6 * np.pi**2, 12 * np.pi**2),
]


@pytest.mark.parametrize("up", "yz")
@pytest.mark.parametrize(("mesh", "volume", "area"), SOLIDS)
def test_a_solid_is_watertight_with_its_volume_and_area(mesh, volume, area, up):
    solid = sg.Scene({"up": up, "nodes": [{"mesh": mesh, "scale": [-1, 1, 1]}]}).to_trimesh()
    assert (solid.volume, solid.area) == pytest.approx((volume, area), rel=0.003)
    solid.merge_vertices()
    assert solid.is_watertight


@pytest.mark.parametrize(
    "mesh",
    [shapes.box(), shapes.plane(), shapes.sphere(9), shapes.cone(5), shapes.cylinder(3), shapes.disk(0.5, 7),
     shapes.torus(0.3, 12), shapes.capsule(2, 8), shapes.subdivided_sphere(2)],
)  # fmt: skip
def test_normals_agree_with_the_winding(mesh):
    faces = face_normals(mesh.positions, mesh.indices)
    assert (np.einsum("fi,fi->f", mesh.normals[mesh.indices].sum(1), faces) > 0.9).all()
    assert len(mesh.uvs) == len(mesh.positions)


@pytest.mark.parametrize(("up", "extent"), [("y", [2, 0, 6]), ("z", [2, 6, 0])])
def test_flat_shapes_face_up(up, extent):
    scene = sg.Scene({"up": up, "nodes": [{"mesh": {"type": "plane", "size": [2, 6]}}]})
    assert_near(np.ptp(scene.bounds(), axis=0), extent)
    assert_near(scene.to_trimesh().face_normals, [np.equal(extent, 0)] * 2)


def test_a_concave_polygon_keeps_its_area():
    corners = [[0, 0, 0], [3, 0, 0], [3, 3, 0], [2, 3, 0], [2, 1, 0], [1, 1, 0], [1, 3, 0], [0, 3, 0]]
    mesh = {"type": "indexed", "vertices": [*corners, [9, 9, 9]], "faces": [list(range(8))]}
    scene = sg.Scene({"nodes": [{"mesh": mesh}]})
    assert scene.to_trimesh().area == pytest.approx(7)
    assert_near(scene.bounds(), [[0, 0, 0], [3, 3, 0]])


def test_bounds_are_tight_for_a_turned_shape():
    scene = sg.loads("nodes: [{mesh: {type: sphere, radius: 1, segments: 200}, rotate: [30, 40, 50], repeat: 3}]")
    assert_near(scene.bounds(), [[-1] * 3, [1] * 3], 1e-3)
