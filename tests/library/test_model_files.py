"""A model file, opened as a scene."""

import json

import numpy as np
import pytest
from helpers import SCENES, assert_near, command, shoot

import scenegraph as sg

ROBOT = """<robot name="r">
  <link name="base"><visual><geometry><box size="1 1 1"/></geometry></visual></link>
  <link name="arm"><visual><geometry><box size="1 1 1"/></geometry></visual></link>
  <link name="tip"><visual><geometry><box size="1 1 1"/></geometry></visual></link>
  <joint name="1st-turn" type="revolute"><parent link="base"/><child link="arm"/><origin xyz="0 0 2"/>
    <axis xyz="0 0 1"/><limit lower="0.5" upper="2"/></joint>
  <joint name="t" type="prismatic"><parent link="arm"/><child link="tip"/><origin xyz="3 0 0"/>
    <limit lower="0" upper="1"/></joint>
</robot>"""
pytestmark = pytest.mark.filterwarnings("error::scenegraph.SceneWarning")


@pytest.fixture
def robot(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "urdf").mkdir()
    (tmp_path / "urdf/r.urdf").write_text(ROBOT)
    return "urdf/r.urdf"


def tip(scene):
    return scene["tip"].world_matrix()[:3, 3]


def test_up_keeps_the_files_own_numbers(robot):
    assert_near(tip(sg.load(robot)), [3, 2, 0])
    assert_near(tip(sg.load(robot, up="z")), [3, 0, 2])
    assert_near(shoot(sg.load(robot, up="z"), size=(40, 30)), shoot(sg.load(robot), size=(40, 30)), 1)
    with pytest.raises(sg.SceneError, match="write 'up: z'"):
        sg.load(SCENES / "phong.yaml", up="z")


def test_joints_are_parameters_and_are_saved(robot):
    scene = sg.load(robot, up="z")
    assert scene.params == {"_1st_turn": 0, "t_": 0}
    scene.set_params(_1st_turn=90, t_=0.5)
    scene.save("elsewhere/posed.yaml")
    assert_near([tip(scene), tip(sg.load("elsewhere/posed.yaml"))], [[0, 3.5, 2]] * 2)
    with pytest.raises(sg.SceneError, match=r"0 to 114\.6"):
        scene.set_params(_1st_turn=120)


def test_a_joint_may_have_endless_limits_and_any_name(robot, tmp_path):
    (tmp_path / robot).write_text(ROBOT.replace('upper="1"', 'upper="1.79769e308"').replace('"t"', '"with"'))
    assert_near(tip(sg.load(robot, {"with_": 1000}, up="z")), [1003, 0, 2])


def test_the_paths_of_edits_start_from_the_current_folder(robot):
    scene = sg.load(robot, up="z")
    scene["r"].set(model={"file": robot, "joints": {"t": 1}})
    assert_near(tip(scene), [4, 0, 2])


def test_a_links_own_visual_is_found_before_those_further_down(robot):
    scene = sg.load(robot)
    assert scene["r/arm/visual"].path == "/r/base/arm/visual"
    assert scene["base/tip"].path == "/r/base/arm/tip"


def test_the_commands_pose_a_robot_and_list_its_joints(robot, tmp_path):
    facts = json.loads(command("inspect", robot, "--up", "z", "--json").stdout)
    turn = facts["models"]["/r"]["joints"][0]
    assert (facts["up"], turn["name"], turn["link"], turn["motion"]) == ("z", "1st-turn", "arm", "turns")
    assert_near(turn["limits"], np.degrees([0.5, 2]))
    done = command("render", robot, "--up", "z", "--set", "t_=1", "--size", "40x30", "--outputs", "id", "--strict")
    assert done.returncode == 0, done.stderr
    seen = json.loads((tmp_path / "r.json").read_text())["objects"]
    assert_near(np.array(seen[-1]["world"])[:3, 3], [4, 0, 2])
