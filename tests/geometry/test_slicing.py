import numpy as np
import pytest
import trimesh
from helpers import assert_near
from hypothesis import given, settings
from hypothesis import strategies as st

from scenegraph.geometry import shapes
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.slicing import sliced
from scenegraph.geometry.solids import solids_of

ABOVE = [0, 0, 1, 0]


def cut(meshes, *planes):
    planes = np.array(planes, float)
    planes /= np.linalg.norm(planes[:, :3], axis=1, keepdims=True)
    return sliced(meshes, solids_of(meshes), planes, ["own"] * len(planes))


def joined(pieces):
    parts = [trimesh.Trimesh(piece.mesh.vertices, piece.mesh.indices, process=False) for piece in pieces]
    return trimesh.util.concatenate(parts).process() if parts else trimesh.Trimesh()


def cap_area(meshes, plane=ABOVE):
    return joined([piece for piece in cut(meshes, plane) if piece.cap_of is not None]).area


def box(size=2, at=(0, 0, 0), inward=False):
    solid = trimesh.creation.box(np.ones(3) * size).apply_translation(at)
    return solid.triangles[:, ::-1] if inward else solid.triangles


def soup(*triangles):
    corners = np.concatenate(triangles).reshape(-1, 3)
    return Mesh.of(corners, np.arange(len(corners)).reshape(-1, 3))


SOLIDS = [shapes.box(), shapes.sphere(12), shapes.torus(0.4, 12), shapes.cone(8), shapes.cylinder(8)]
# Small whole numbers put planes through vertices, edges and faces.
PLANES = st.tuples(*[st.integers(-2, 2)] * 3, st.sampled_from([0, 0.5, -0.5, 0.13, -0.37])).filter(lambda p: any(p[:3]))


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.sampled_from(SOLIDS), PLANES)
def test_both_halves_are_watertight_and_add_up(mesh, plane):
    halves = [joined(pieces) for side in (1, -1) if (pieces := cut([mesh], side * np.array(plane)))]
    assert_near(sum(half.volume for half in halves), trimesh.Trimesh(mesh.vertices, mesh.indices).volume, 1e-5)
    for half in halves:
        assert (np.unique(half.edges_sorted, axis=0, return_counts=True)[1] % 2 == 0).all()


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.sampled_from(SOLIDS), PLANES, PLANES)
def test_a_second_plane_divides_what_the_first_leaves(mesh, first, second):
    def volume(*planes):
        return joined(pieces).volume if (pieces := cut([mesh], *planes)) else 0

    assert_near(volume(first, second) + volume(first, -np.array(second)), volume(first), 1e-5)


@pytest.mark.parametrize(
    ("shells", "area"),
    [
        ([box()], 4),
        ([box(inward=True)], 4),
        ([box(4), box(2, inward=True)], 12),
        ([box(4), box(2, inward=True), box(1)], 13),
        ([box(4), box(2)], 16),
        ([box(), box(at=(5, 0, 0))], 8),
        ([box(), box(at=(2, 0, 0))], 8),
        ([box(), box(at=(2, 2, 0))], 8),
        ([box()[1:]], 0),
        ([box(), box(at=(5, 0, 0))[1:]], 4),
    ],
)
def test_unwelded_shells_are_capped_where_they_are_solid(shells, area):
    assert_near(cap_area([soup(*shells)]), area, 1e-5)


def test_careless_winding_and_rounding_are_forgiven():
    random = np.random.default_rng(1)
    triangles = np.concatenate([trimesh.creation.icosphere(2, radius).triangles for radius in (2, 1)])
    flipped = np.where(random.random(len(triangles))[:, None, None] < 0.5, triangles, triangles[:, ::-1])
    assert cap_area([soup(flipped + random.normal(0, 2e-6, flipped.shape))]) == pytest.approx(3 * np.pi, rel=0.03)


def test_a_t_junction_is_no_opening():
    (a, b, c), *rest = box()
    assert_near(cap_area([soup([[a, (a + b) / 2, c], [(a + b) / 2, b, c]], rest)], [0, 0, 1, -0.3]), 4, 1e-5)


def test_an_open_tube_is_not_capped():
    walls = box()[np.ptp(box()[..., 2], axis=1) > 0]
    assert cap_area([soup(walls)]) == 0


def test_a_solid_may_be_made_of_several_meshes():
    assert_near(cap_area([soup(box()[:5]), soup(box()[5:])]), 4, 1e-5)


def test_every_stream_is_interpolated():
    corners = np.array([[0, 0, -1], [1, 0, 3], [0, 1, -2.0]])
    streams = {"colors": (corners + 2) / 5, "uvs": corners[:, :2], "second_uvs": corners[:, 1:]}
    mesh = Mesh.of(corners, [[0, 1, 2]], normals=np.eye(3), tangents=[[1, 0, 0, -1]] * 3, **streams)
    ((rest, *_),) = cut([mesh], ABOVE)
    assert len(rest.indices) == 2 and rest.positions[:, 2].max() == 0
    assert_near(rest.colors[:, :3], (rest.positions + 2) / 5, 1e-6)
    assert_near(np.c_[rest.uvs, rest.second_uvs], rest.positions[:, [0, 1, 1, 2]], 1e-6)
    assert_near(np.linalg.norm(rest.normals, axis=1), 1, 1e-6)
    assert_near(rest.tangents - [1, 0, 0, -1], 0)


def test_lines_are_shortened_and_points_are_dropped():
    points = [[0, 0, -1], [0, 0, 3], [1, 0, 0], [2, 0, 0], [0, 0, 4]]
    lines, dots = cut([Mesh.of(points, [[2, 3], [1, 0], [1, 4], [2, 1]]), Mesh.of(points)], ABOVE)
    assert lines.mesh.positions[lines.mesh.indices].tolist() == [[[1, 0, 0], [2, 0, 0]], [[0, 0, -1], [0, 0, 0]]]
    assert dots.mesh.positions.tolist() == [[0, 0, -1], [1, 0, 0], [2, 0, 0]]
