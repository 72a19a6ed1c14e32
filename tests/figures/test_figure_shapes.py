"""Arrows, curves, surfaces and the other shapes of figures, against their known measures."""

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import scenegraph as sg
from scenegraph.geometry import curves, markers
from tests.helpers import SIDE, XS, assert_near, flat, plain, problems_of, shoot

SQUARE = [[0, 0], [2, 0], [2, 2], [0, 2]]
VECTORS = arrays(float, 3, elements=st.integers(-50, 50).map(lambda n: n / 10))


def solid(mesh, time=0, up="y"):
    return sg.Scene({"up": up, "nodes": [{"mesh": mesh}]}).to_trimesh(time)


@pytest.mark.parametrize("up", "yz")
@pytest.mark.parametrize(
    ("mesh", "volume"),
    [
        ({"type": "tube", "points": [[0, 0, 0], [2, 0, 0], [2, 3, 0]], "radius": 0.1, "sides": 64}, 0.05 * np.pi),
        ({"type": "tube", "points": [[0, 0, 0], [0, 0, 0], [0, 1, 0]], "radius": "t / 2", "sides": 64}, np.pi),
        ({"type": "lathe", "profile": [[0, 2], [1, 2], [1, 0], [0, 0]]}, 2 * np.pi),
        ({"type": "lathe", "profile": [[1, 0], [2, 0], [2, "1 + t"], [1, "1 + t"], [1, 0]]}, 9 * np.pi),
        ({"type": "extrude", "outline": SQUARE[::-1], "holes": [[[0.5, 0.5], [1.5, 0.5], [0.5, 1.5]]]}, 3.5),
        ({"type": "extrude", "outline": [[0, 0], ["1 + t", 0], [0, 2]], "height": "t"}, 6),
        ({"type": "sphere", "radius": "t", "segments": 96}, 32 / 3 * np.pi),
        ({"type": "torus", "radius": 2, "tube": "t / 4", "segments": 128}, np.pi**2),
        ({"type": "capsule", "radius": 1, "height": "t", "segments": 96}, 10 / 3 * np.pi),
        ({"type": "box", "size": [1, 2, {"keys": {0: 0, 4: 8}}]}, 8),
    ],
)
def test_a_solid_has_its_volume_at_time_two(mesh, volume, up):
    assert solid(mesh, 2, up).volume == pytest.approx(volume, rel=0.01)


def test_outlines_and_heights_read_as_the_top_view_shows_them():
    wedge = {"type": "extrude", "outline": [[0, 0], [1, 0], [0, 2]]}
    assert_near(solid(wedge).bounds, [[0, -0.5, -2], [1, 0.5, 0]], 1e-6)
    assert_near(solid(wedge, up="z").bounds, [[0, 0, -0.5], [1, 2, 0.5]], 1e-6)
    field = solid({"type": "surface", "heights": [[0, 3], [0, 0]], "size": [2, 4]}, up="z")
    assert_near(field.vertices[field.vertices[:, 2].argmax()], [1, 2, 3], 1e-6)
    assert (field.face_normals[:, 2] > 0).all()


@given(VECTORS, VECTORS)
def test_an_arrows_frame_is_a_rotation_that_reaches_its_end(start, end):
    (frame,) = markers.arrow_frames(start[None], end[None])
    assert_near(frame @ [0, 1, 0, 1], end)
    assert_near(frame[:, :3].T @ frame[:, :3], np.eye(3) * ((end - start) ** 2).sum())
    assert np.linalg.det(frame[:, :3]) >= 0


@given(st.lists(VECTORS, min_size=3, max_size=8), st.booleans())
def test_any_tube_is_finite_and_keeps_near_its_points(points, closed):
    mesh = curves.tube(np.array(points), closed, None, 0.1, 6)
    assert np.isfinite(mesh.normals).all()
    assert np.linalg.norm(mesh.vertices[:, None] - points, axis=2).min(1).max() <= 0.2001


def test_a_tube_does_not_twist_along_a_flat_curve():
    u = np.linspace(0, 6, 50)
    mesh = curves.tube(np.column_stack([u, np.sin(u), 0 * u]), False, None, 0.1, 8)
    assert np.ptp(mesh.positions[: 50 * 9, 2].reshape(50, 9), axis=0).max() < 1e-6


@pytest.mark.parametrize("sizes", [{}, {"radius": 0.03, "head": 0.2}])
def test_many_moving_arrows_share_their_draws_and_one_of_no_length_is_not_drawn(sizes):
    arrows = {"repeat": 50, "mesh": {"type": "arrow", "end": ["t * cos(i)", "t * sin(i)", 0], **sizes}}
    scene = flat(arrows | {"material": plain("white")})
    with sg.Renderer() as renderer:
        assert renderer.render(scene, 0.9).color[..., 0].any() and renderer._rasterizer.draw_calls <= 2
        with pytest.warns(sg.SceneWarning, match="sees nothing"):
            assert not renderer.render(scene, 0).color[..., 0].any()


def test_a_section_cuts_an_arrows_shaft_and_head_each_in_its_place():
    arrow = {"type": "arrow", "end": ["1 + t", 0, 0], "radius": 0.05, "head": 0.5}
    scene = sg.Scene({"nodes": [{"mesh": arrow, "section": {"normal": [1, 0, 0], "point": [0.8, 0, 0]}}]})
    for time in (0, 1):
        assert_near(scene.bounds(time)[:, 0], [0, 0.8], 1e-3)
    assert_near(scene.bounds(1)[1, 1], 0.05, 1e-3)


@pytest.mark.parametrize("settings", [{}, {"look": "studio"}])
def test_a_frame_of_moving_shapes_is_the_same_whatever_was_drawn_before(settings):
    text = """
    render: {duration: 2, size: [48, 36]}
    nodes:
      - mesh: {type: surface, position: "[u, sin(3 * u + t) / 4, v]", segments: 8, values: y * t}
      - mesh: {type: indexed, vertices: [[0, 1, 0], [1, 1, 0], [0, 1 + t, 1]], faces: [[0, 1, 2]]}
        visible: not 0.4 < t < 0.6
      - {mesh: {type: arrow, end: [-1, t, 0]}, translate: [0, 0, t], trail: true, text: "${t:.1f}"}
      - mesh: {type: sphere, radius: t / 4}
    """
    scene = sg.loads(text)
    for time in (2, 0.5):
        shoot(scene, time=time, **settings)
    assert np.array_equal(shoot(scene, time=1, **settings), shoot(sg.loads(text), time=1, **settings))


@pytest.mark.parametrize(
    "mesh",
    [
        {"type": "surface", "position": "[u + t, v, 0]", "u": [-0.5, 0.5], "v": [-0.5, 0.5], "values": "x"},
        {"type": "arrow", "start": ["t - 1", 0, 0], "end": ["t + 1", 0, 0], "radius": 0.1},
    ],
)
def test_flow_follows_a_mesh_that_moves_within_its_node(mesh):
    flow = sg.render(flat({"mesh": mesh}, fps=10), outputs=["flow"]).flow
    assert_near(flow[SIDE // 2, SIDE // 2], [SIDE / 20, 0], 1e-3)


def test_a_frustum_follows_its_camera_and_its_lens():
    camera = {"name": "c", "camera": {"fov": "90 - 30 * t"}, "translate": ["t", 0, 0]}
    frustum = {"mesh": {"type": "frustum", "camera": "c", "depth": 3}, "translate": [9, 9, 9], "scale": 2}
    scene = sg.Scene({"render": {"size": [100, 100]}, "nodes": [camera, frustum]})
    for time, half in ((0, 3), (1, 3**0.5)):
        low, high = scene.bounds(time)
        assert_near([*low, high[0], high[2]], [time - half, -half, -3, time + half, 0], 1e-5)


def test_a_trail_reaches_back_its_duration_and_is_no_ground_truth():
    dot = {"name": "dot", "translate": ["t - 2", 0, 0], "trail": {"duration": 1, "color": "white"}}
    scene = flat(dot)
    frame = sg.render(scene, 2.5, ["color", "id", "depth"])
    assert np.array_equal(frame.color[SIDE // 2, :, 0] > 0, np.abs(XS[0]) < 0.5)
    assert not frame.depth.any() and not scene.bounds(2.5).any()
    scene["dot"].set(translate=["2 - t", 0.5, 0])
    assert shoot(scene, time=2.5)[SIDE // 4].any()


def test_an_automatic_view_holds_a_whole_trail():
    scene = sg.loads(
        "{render: {duration: 6.3, size: [60, 60]}, nodes: [{translate: [cos(t), sin(t), 0], trail: true}]}"
    )
    rows, columns = np.nonzero(shoot(scene, time=6.3, view="front").min(-1) < 200)
    assert 0 < rows.min() < 8 and 0 < columns.min() < 8 and 52 < columns.max() < 59


def test_an_export_holds_the_geometry_and_names_the_rest(tmp_path):
    scene = sg.loads("""
    render: {duration: 1, overlay: [Title]}
    nodes:
      - {mesh: {type: arrow, start: [1, 0, 0], end: [2 + t, 1, 0], radius: 0.02}, text: a, trail: true}
      - {mesh: {type: surface, position: "[u, t * v, -v]", values: u, segments: 4}}
      - {mesh: {type: sphere, radius: 0.5 + t}, translate: [0, -3, 0], material: {on_top: true}}
    """)
    with pytest.warns(sg.SceneWarning, match="vertices.*'on_top'.*captions; trails; overlays"):
        scene.save(tmp_path / "a.glb")
    assert_near(trimesh.load(tmp_path / "a.glb").bounds, scene.bounds(), 1e-4)
    played = sg.Scene({"nodes": [{"model": {"file": tmp_path / "a.glb", "animation": 0}}]})
    assert_near(played.bounds(0.5)[1, 0], 2.5, 1e-3)
    assert_near(played.bounds(0.5)[0, 1], -4, 1e-3)


@pytest.mark.parametrize(
    ("mesh", "message"),
    [
        ("line", "needs its data"),
        ("{type: line}", "needs 'points'"),
        ("{type: line, points: [[0, 0, 0]]}", "at least two"),
        ("{type: line, position: '[u, 0]'}", r"needs [x, y, z]"),
        ("{type: line, position: '[1 / u, 0, 0]'}", "at u = 0"),
        ("{type: line, position: '[u, 0, 0]', segments: 9 + t}", "time"),
        ("{type: line, position: '[u, 0, 0]', segments: 2000000}", "1,000,000"),
        ("{type: surface, position: '[u, 0, v]', segments: 9000}", "2,048"),
        ("{type: tube, position: '[u, 0, 0]', segments: 1000000, sides: 1000}", "distinct triangles"),
        ("{type: line, points: [[0, 0, 0], [1, 0, 0]], values: [1, 2, 3]}", "each of its 2"),
        ("{type: surface, heights: [[0, 1], [1]]}", "different lengths"),
        ("{type: lathe, profile: [[-1, 0], [1, 1]]}", "below 0"),
        ("{type: extrude, outline: [[0, 0], [1, 1], [1, 0], [0, 1]]}", "cross itself"),
        ("{type: frustum, camera: nobody}", "nobody"),
    ],
)
def test_a_mistake_is_told_at_its_line(mesh, message):
    (problem,) = problems_of(f"nodes:\n  - mesh: {mesh}")
    assert message in problem.message and problem.line == 2


@pytest.mark.parametrize(
    "mesh", [{"type": "arrow"}, {"type": "arrow", "radius": 0.03}, {"type": "axes", "arrows": True}]
)
def test_edges_leave_an_arrow_its_colour_unless_its_material_asks_for_them(mesh):
    def picture(edges, /, **own):
        return shoot(flat({"mesh": mesh, "material": plain("red") | own}, edges=edges))

    assert np.array_equal(picture(True), picture(False))
    assert picture(False, edges=True).sum() < picture(False).sum()
