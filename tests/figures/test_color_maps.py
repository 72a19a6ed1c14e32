"""Values, colour maps and their ranges."""

import numpy as np
import pytest
import trimesh

import scenegraph as sg
from tests.helpers import XS, assert_near, flat, plain, problems_of, shoot

VIRIDIS = [[68, 1, 84], [33, 145, 140], [253, 231, 37]]
GRAY = {"type": "unlit", "colormap": "gray"}


def sheet(values, material=GRAY, **keys):
    mesh = {"type": "surface", "position": "[u, v, 0]", "u": [-1, 1], "v": [-1, 1], "segments": 1, "values": values}
    return {"mesh": mesh, "material": material} | keys


@pytest.mark.parametrize("antialias", ["none", "msaa", "adaptive"])
def test_a_value_is_interpolated_and_then_looked_up(antialias):
    picture = shoot(flat(sheet("x", GRAY | {"colormap": "bwr_r", "range": [-0.5, 0.5]}), antialias=antialias))
    u = (2 * XS[0]).clip(-1, 1)
    assert_near(picture[20], 255 * np.column_stack([1 - u.clip(0), 1 - abs(u), 1 + u.clip(max=0)]), 3)


def test_nan_is_grey_and_a_bare_mesh_takes_viridis():
    points = {"type": "indexed", "vertices": [[x, 0, 0] for x in (-0.75, -0.25, 0.25, 0.75)]}
    picture = shoot(flat({"mesh": points | {"values": np.array([2, 3, 4, np.nan])}}))
    assert_near(picture[20, [5, 15, 25, 35]], [*VIRIDIS, [128] * 3], 2)


def test_meshes_share_their_materials_range_which_holds_still_through_a_sequence():
    nodes = [sheet("t", "heat"), sheet(-2, "heat", visible=False), sheet(99, visible=False)]
    scene = sg.Scene({"materials": {"heat": GRAY}, "render": {"size": [8, 8], "view": "front"}, "nodes": nodes})
    assert_near([shoot(scene, time=time, duration=2)[4, 4, 0] for time in (0, 1, 2)], [128, 192, 255], 1)


def test_a_model_takes_a_property_of_its_file_or_an_expression(tmp_path):
    head = "ply\nformat ascii 1.0\nelement vertex 3\n" + "".join(
        f"property float {n}\n" for n in ("x", "y", "z", "heat")
    )
    (tmp_path / "a.ply").write_text(head + "end_header\n-0.5 0 0 7\n0 0 0 5\n0.5 0 0 6\n")
    scene = flat({"name": "a", "model": {"file": "a.ply", "values": "heat"}, "material": GRAY}, base_dir=tmp_path)
    assert_near(shoot(scene)[20, [10, 20, 30], 0], [255, 0, 128], 1)
    scene["a"].set(model={"file": "a.ply", "values": "x * t + heat * (1 - t)"}, material=GRAY | {"range": [-0.5, 0.5]})
    assert_near(shoot(scene, time=1)[20, [10, 20, 30], 0], [0, 128, 255], 1)
    with pytest.raises(sg.SceneError, match=r"no property 'haet'\. Did you mean 'heat'"):
        scene["a"].set(model={"file": "a.ply", "values": "haet"})


def test_the_function_gives_the_same_colours():
    boxes = {"repeat": 3, "mesh": "box", "translate": ["i - 1", 0, 0], "material": plain("colormap('viridis', i / 2)")}
    assert_near(shoot(sg.Scene({"nodes": [boxes]}), view="front", size=(30, 12))[6, [6, 15, 24]], VIRIDIS, 2)


def test_a_ply_file_gets_the_colours_at_its_vertices(tmp_path):
    sg.Scene({"nodes": [sheet("x", {"colormap": "viridis"})]}).save(tmp_path / "a.ply")
    mesh = trimesh.load(tmp_path / "a.ply")
    assert_near(mesh.visual.vertex_colors[:, :3], np.where(mesh.vertices[:, :1] < 0, VIRIDIS[0], VIRIDIS[2]), 1)


def test_a_map_without_values_and_values_without_a_map_are_pointed_out():
    with pytest.warns(sg.SceneWarning, match="no 'colormap'"):
        shoot(flat(sheet("x", "red")))
    with pytest.warns(sg.SceneWarning, match="no 'values'"):
        shoot(flat({"mesh": "box", "material": GRAY}))


@pytest.mark.parametrize(
    ("material", "message"),
    [
        ("{colormap: virdis}", "Did you mean 'viridis'"),
        ("{colormap: gray, range: [1, 1]}", "two different"),
        ("{colormap: gray, range: [0, 1 + i]}", "same for every copy"),
        ("{colormap: gray, range: [0, 1 + t]}", "time"),
    ],
)
def test_a_mistake_is_told_at_its_line(material, message):
    (problem,) = problems_of(f"nodes:\n  - repeat: 2\n    material: {material}")
    assert message in problem.message and problem.line == 3


def test_a_cut_solid_keeps_its_values_and_its_cap_shows_them():
    box = trimesh.creation.box([2, 2, 2])
    solid = {"mesh": {"type": "indexed", "vertices": box.vertices, "faces": box.faces, "values": "x"}, "material": GRAY}
    scene = flat(solid | {"section": {"normal": [0, 0, 1]}})
    assert_near(shoot(scene)[20, :, 0], 255 * (XS[0] + 1) / 2, 3)
    assert_near(shoot(flat(solid | {"section": {"normal": [0, 0, 1], "cap": "red"}}))[20, 20], [255, 0, 0], 1)
