import pickle

import numpy as np
import pytest
import trimesh
from helpers import assert_near, flat, plain, shoot

import scenegraph as sg

BALL, CAN = trimesh.creation.icosphere(2, 0.7), trimesh.creation.cylinder(0.5, 1, sections=24)
SUN = {"light": {"type": "directional", "direction": [1, -1, -2], "shadows": True}}


def holding(mesh, **keys):
    return flat({"name": "it", "mesh": mesh} | keys, SUN)


def normals_of(scene):
    return sg.render(scene, outputs="normal").normal


@pytest.mark.parametrize("solid", [BALL, CAN, trimesh.creation.box()])
def test_each_update_equals_a_new_mesh(solid):
    scene = holding(solid, rotate=[50, 20, 0])
    for stretch, shift in (([1, 1, 1.2], 0), ([0.9, 1, 0.5], [0, 0.3, 0]), (1, [30, 0, 0]), (1, [0, 0, 0.4])):
        moved = solid.vertices * stretch + shift
        scene["it"].set_vertices(moved)
        fresh = holding(trimesh.Trimesh(moved, solid.faces), rotate=[50, 20, 0])
        assert_near(scene.bounds(), fresh.bounds(), 1e-5)
        if np.max(shift) < 1:
            assert_near(shoot(scene), shoot(fresh), 1)


def test_smooth_edges_stay_smooth_however_far_they_bend():
    sheet = np.array([[x, y, 0.0] for x in (-1, 0, 1) for y in (-1, 1)])
    scene = holding({"type": "indexed", "vertices": sheet, "faces": [[0, 2, 3, 1], [2, 4, 5, 3]]})
    scene["it"].set_vertices(sheet - [0, 0, 1] * abs(sheet[:, :1]))
    assert normals_of(scene)[20, 19:21, 2].min() > 0.99


def test_given_normals_and_colours_are_drawn_and_colours_stay():
    """Two layers of half-clear white let through a quarter of the black behind, and 0.75 is 225 in sRGB."""
    scene = holding(BALL, material={"type": "unlit"})
    shoot(scene)
    for color, shown in (([1, 0, 0], [255, 0, 0]), (np.uint8([0, 200, 0]), [0, 200, 0]), ([1, 1, 1, 0.5], [225] * 3)):
        scene["it"].set_vertices(BALL.vertices, colors=np.tile(color, (len(BALL.vertices), 1)))
        scene["it"].set_vertices(BALL.vertices, np.tile([0, 3, 4], (len(BALL.vertices), 1)))
        assert_near(shoot(scene)[20, 20], shown, 1)
    assert_near(normals_of(scene)[20, 20], [0, 0.6, 0.8], 1e-3)


def test_others_that_shared_the_mesh_keep_it():
    scene, other = holding(BALL, repeat=2), holding(BALL)
    scene["it[0]"].set_vertices(BALL.vertices / 2)
    assert_near([scene.bounds(), other.bounds()], [BALL.bounds] * 2, 1e-6)


@pytest.mark.parametrize("keys", [{}, {"lines": [[0, 1]]}])
def test_points_and_lines_move(keys):
    def made(vertices):
        return holding({"type": "indexed", "vertices": vertices, **keys}, material=plain("white"))

    scene = made([[0, 0, 0], [0.5, 0, 0]])
    for height in (0.3, -0.6):
        scene["it"].set_vertices(moved := [[0, height, 0], [0.5, 0.2, 0]])
        assert_near(shoot(scene), shoot(made(moved)))


def test_a_mesh_moved_to_map_coordinates_keeps_its_shape():
    scene = holding(BALL)
    scene["it"].set_vertices(BALL.vertices + 5e6)
    assert_near(scene.bounds() - 5e6, BALL.bounds, 1e-6)


def test_a_section_follows():
    cube = trimesh.creation.box()
    scene = holding(cube, section={"normal": [0, 0, 1]})
    for lift in (0.25, -0.25, -2):
        scene["it"].set_vertices(cube.vertices + np.array([0, 0, lift]))
        assert scene.to_trimesh().volume == pytest.approx(min(0.5 - lift, 1))


def painted_faces():
    solid = CAN.copy()
    solid.visual.face_colors = np.random.default_rng(0).integers(0, 256, (len(solid.faces), 3))
    return solid


SPARE = trimesh.Trimesh(np.r_[CAN.vertices, [[0, 0, 0]] * 2], CAN.faces, process=False)


@pytest.mark.parametrize("solid", [BALL, CAN, painted_faces(), SPARE])
def test_saving_pickling_and_expanding_again_keep_the_result(solid, tmp_path):
    scene = holding(solid, rotate=[50, 20, 0])
    crumpled = solid.vertices + np.random.default_rng(0).normal(0, 0.05, solid.vertices.shape)
    for _ in range(3):
        scene["it"].set_vertices(crumpled)
    assert len(list(scene._state.edits)) == 1
    scene.save(tmp_path / "a.yaml")
    assert_near(shoot(scene, seed=5), shoot(scene), 1)
    for copy in (sg.load(tmp_path / "a.yaml"), pickle.loads(pickle.dumps(scene))):
        assert_near(shoot(copy), shoot(scene), 1)
        copy["it"].set_vertices(solid.vertices)
        assert_near(shoot(copy), shoot(holding(solid, rotate=[50, 20, 0])), 1)


@pytest.mark.parametrize(
    "arguments",
    [
        (BALL.vertices[1:],),
        (BALL.vertices * [1, np.nan, 1],),
        ("round",),
        ([[1, 2], [3]],),
        (BALL.vertices * 2, BALL.vertices[:, :2]),
        (BALL.vertices * 2, None, abs(BALL.vertices) * 9),
    ],
)
def test_a_refused_update_changes_nothing(arguments):
    scene = holding(BALL)
    with pytest.raises(sg.SceneError):
        scene["it"].set_vertices(*arguments)
    assert_near(scene.bounds(), BALL.bounds, 1e-6)


@pytest.mark.parametrize("name", ["it", "eye"])
def test_only_a_mesh_from_arrays_has_vertices_to_set(name):
    with pytest.raises(sg.SceneError, match="from arrays or a trimesh"):
        holding("box")[name].set_vertices(np.zeros((24, 3)))
