import numpy as np
import pytest
from helpers import shoot
from importers import building as b

import scenegraph as sg
from scenegraph.importers.hierarchy import flatten

TETRAHEDRON = "v 1 1 1\nv 3 1 1\nv 1 2 1\nv 1 1 4\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
ARM = """<mujoco><worldbody>
<geom type="plane" size="0 0 1"/>
<body name="upper" pos="0 0 1" euler="10 20 30">
  <joint name="yaw" axis="0 0 1" pos="0.1 0.2 0" ref="15"/><joint name="pitch" axis="0 1 0" range="-80 80"/>
  <geom name="upper" type="capsule" fromto="0 0 0 1 0 0" size="0.1"/>
  <body name="lower" pos="1 0 0">
    <joint name="reach" type="slide" axis="1 1 0"/><joint name="roll" axis="1 0 0" pos="0 0 0.3"/>
    <geom size="0.2"/><site name="tool" pos="0.3 0 0" euler="0 40 0"/><camera name="wrist" pos="0 0 1" fovy="60"/>
  </body>
</body></worldbody><keyframe><key name="home" qpos="0.5 -0.4 0.3 1"/></keyframe></mujoco>"""


def world(geoms, more=""):
    return f"<mujoco>{more}\n<worldbody>\n{geoms}\n</worldbody></mujoco>"


@pytest.mark.parametrize("keyframe", [None, "home"])
def test_joints_pose_bodies_sites_and_cameras_as_mujoco_does(tmp_path, monkeypatch, keyframe):
    monkeypatch.setenv("MUJOCO_GL", "disable")
    import mujoco

    scene = sg.load(b.write(tmp_path / "arm.xml", ARM), up="z", model={"keyframe": keyframe} if keyframe else {})
    model = mujoco.MjModel.from_xml_string(ARM)
    data = mujoco.MjData(model)
    data.qpos = model.key_qpos[0] if keyframe else model.qpos0
    for values in {}, {"yaw": 70, "reach": -0.5}, {"pitch": 33, "roll": -100}:
        scene.set_params(**values)
        for name, value in values.items():
            data.joint(name).qpos = value if name == "reach" else np.radians(value)
        mujoco.mj_forward(model, data)
        for thing in data.body("upper"), data.body("lower"), data.site("tool"), data.camera("wrist"):
            b.close(scene[thing.name].world_matrix()[:3], np.column_stack([thing.xmat.reshape(3, 3), thing.xpos]))


def test_shapes_have_their_sizes_and_hidden_groups_and_planes_are_left_out(tmp_path):
    b.write(tmp_path / "assets/t.obj", TETRAHEDRON)
    b.write(tmp_path / "sub/assets.xml", '<mujocoinclude><asset><mesh file="t.obj"/></asset></mujocoinclude>')
    halves = {
        'type="sphere" size="2"': [2, 2, 2],
        'type="capsule" size="1 2"': [1, 1, 3],
        'type="ellipsoid" size="1 2 3"': [1, 2, 3],
        'type="cylinder" size="1 2"': [1, 1, 2],
        'type="box" size="3 2 1" group="2"': [3, 2, 1],
    }
    geoms = "".join(f"<geom {keys}/>" for keys in halves)
    geoms += '<geom name="t" type="mesh" mesh="t"/><geom name="land" type="hfield" hfield="h"/>'
    geoms += '<geom size="50" group="3"/><geom type="plane" size="50 50 1"/>'
    more = '<compiler meshdir="assets"/><include file="sub/assets.xml"/>'
    more += '<asset><hfield name="h" nrow="2" ncol="2" size="1 2 3 0.5" elevation="0 1 0 0"/></asset>'
    model = b.load(tmp_path / "m.mjcf", world(geoms, more), root=tmp_path)
    expected = [[np.negative(half), half] for half in halves.values()]
    expected += [[[1, 1, 1], [3, 2, 4]], [[-1, -2, -0.5], [1, 2, 3]]]
    b.close([part.mesh.box for part in flatten(model)], expected, 0.01)


def test_colours_and_collision_shapes(tmp_path):
    geoms = '<geom size="1" material="m"/><geom size="1" material="m" rgba="0 0 1 1" contype="0" conaffinity="0"/>'
    text = world(geoms + '<geom size="2" group="3"/>', '<asset><material name="m" rgba="1 0 0 0.5"/></asset>')
    materials = [part.material for part in b.parts(b.load(tmp_path / "m.xml", text))]
    assert [(material.color, material.opacity) for material in materials] == [((1, 0, 0), 0.5), ((0, 0, 1), 1)]
    scene = sg.load(tmp_path / "m.xml", model={"collisions": True})
    assert sum("collision" in path for path in scene.paths()) == 2
    b.close(scene.bounds()[1], 2, 0.01)


@pytest.mark.parametrize("kind", ["2d", "cube"])
def test_a_texture_stands_upright_on_the_top_of_a_box(tmp_path, kind):
    quarters = np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [255, 255, 0]]])
    b.write(tmp_path / "t.png", b.picture(quarters.repeat(8, 0).repeat(8, 1)))
    assets = f'<asset><texture type="{kind}" file="t.png"/><material name="m" texture="t"/></asset>'
    geoms = '<geom type="box" size="1 1 1" material="m"/><camera name="above" pos="0 0 2" fovy="90"/>'
    path = b.write(tmp_path / "m.xml", world(geoms, assets))
    scene = sg.load(path, up="z", model={"adjust": {"type": "unlit"}})
    b.close(shoot(scene, camera="above", size=(16, 16), look="plain")[4::8, 4::8], quarters, 2)


@pytest.mark.parametrize(
    ("included", "message"),
    [
        ('<geom size="1"', r"part\.xml', line 3"),
        ('<geom sise="1"/>', r"part\.xml', line 2: .*'sise'"),
        ('<include file="part.xml"/>', "including itself"),
        ('<include file="gone.xml"/>', r"line 2: cannot find the file '.*gone\.xml'"),
    ],
)
def test_a_fault_names_its_file_and_line_and_leaves_no_trace(tmp_path, monkeypatch, capfd, included, message):
    monkeypatch.chdir(tmp_path)
    b.write(tmp_path / "part.xml", f"<mujoco>\n{included}\n</mujoco>")
    with pytest.raises(sg.SceneError, match=message):
        sg.load(b.write(tmp_path / "m.xml", world('<include file="part.xml"/>')))
    assert capfd.readouterr() == ("", "") and len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    "more",
    [
        '<include file="../other.xml"/>',
        '<asset><model file="../other.xml"/></asset>',
        '<asset><mesh file="../t.obj"/></asset>',
        '<compiler assetdir=".."/><asset><mesh file="t.obj"/></asset>',
        '<asset><texture name="t" fileup="../t.png"/></asset>',
    ],
)
def test_no_file_is_read_outside_the_root(tmp_path, more):
    for name, content in {"other.xml": "<mujoco/>", "t.obj": TETRAHEDRON, "t.png": b.RED_PNG}.items():
        b.write(tmp_path / name, content)
    path = b.write(tmp_path / "root/m.xml", world('<geom size="1"/>', more))
    with pytest.raises(sg.SceneError, match="outside the root"):
        sg.load(path, root=path.parent)


SKIN = """<deformable><skin name="upper" rgba="0 1 0 1" vertex="0 0 1  1 0 1  1 1 1  2 0 2" face="0 1 2  1 3 2">
<bone body="lower" bindpos="1 0 1" bindquat="1 0 1 0" vertid="3 1 2" vertweight="1 3 1"/>
<bone body="upper" bindpos="0 0 1" bindquat="1 0 0 0" vertid="0 1 2" vertweight="2 1 1"/>
</skin></deformable></mujoco>"""


def test_a_skin_bends_as_mujoco_bends_it(tmp_path, monkeypatch):
    monkeypatch.setenv("MUJOCO_GL", "disable")
    import mujoco

    text = ARM.replace("</mujoco>", SKIN).replace("<geom ", '<geom group="3" ')
    scene = sg.load(b.write(tmp_path / "arm.xml", text), up="z")
    assert scene["upper_skin"].path.endswith("/world/upper_skin")
    model = mujoco.MjModel.from_xml_string(text)
    data, theirs = mujoco.MjData(model), mujoco.MjvScene(model, 20)
    for roll in 0, 70:
        scene.set_params(roll=roll)
        data.joint("roll").qpos = np.radians(roll)
        mujoco.mj_forward(model, data)
        mujoco.mjv_updateScene(
            model, data, mujoco.MjvOption(), None, mujoco.MjvCamera(), mujoco.mjtCatBit.mjCAT_ALL, theirs
        )
        vertices = theirs.skinvert.reshape(-1, 3)
        b.close(scene.bounds(), [vertices.min(0), vertices.max(0)], 1e-5)
