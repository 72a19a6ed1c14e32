import numpy as np
import pytest
from importers.building import (
    BOUND_GEOMETRY,
    TRIANGLE,
    area_vectors,
    binary_stl,
    bounds,
    close,
    collada,
    joint,
    link,
    load,
    only_part,
    parts,
    robot,
    tree,
    write,
)

from scenegraph.problems import Fault

STL = binary_stl([TRIANGLE], b"COLOR=\x80\x80\x80\xff")
RED = '<material name="red"><color rgba="1 0 0 0.5"/></material>'


@pytest.fixture
def read(tmp_path):
    return lambda *elements, **keys: load(tmp_path / "ws/bot/urdf/m.urdf", robot(*elements), **keys)


def test_links_are_nodes_with_their_joints(read):
    more = f'<origin xyz="1 0 0" rpy="0 0 {np.pi / 2}"/><axis xyz="0 0 2"/><limit lower="{-np.pi}" upper="0"/>'
    model = read(link("hand"), '<link name="base"/>', joint("wrist", "revolute", "base", "hand", more))
    assert (tree(model), model.up) == ([("base", -1), ("hand", 0), ("visual", 1)], "z")
    hand = model.nodes[1]
    close(hand.rotation @ [1, 0, 0] + hand.translation, [1, 1, 0])
    close(hand.joints[0].axis, [0, 0, 1])
    assert (hand.joints[0].name, hand.joints[0].sliding, hand.joints[0].limits) == ("wrist", False, (-180, 0))


def test_a_mimic_joint_converts_between_radians_and_lengths(read):
    model = read(
        *map(link, "abcd"),
        joint("pinion", "continuous", "a", "b", '<limit lower="0" upper="1"/>'),
        joint("rack", "prismatic", "a", "c", '<mimic joint="pinion" multiplier="2" offset="0.5"/>'),
        joint("weld", "fixed", "a", "d", '<axis xyz="0 0 0"/>'),
    )
    _, pinion, rack, weld = (next(iter(node.joints), None) for node in model.nodes[:4])
    assert pinion.limits is weld is None and rack.follows == "pinion"
    close(rack.multiplier * 180 + rack.offset, 2 * np.pi + 0.5)


@pytest.mark.parametrize(
    ("shape", "corner"),
    [
        ('<box size="2 4 6"/>', [1, 2, 3]),
        ('<sphere radius="2"/>', [2, 2, 2]),
        ('<cylinder radius="1" length="6"/>', [1, 1, 3]),
        ('<drake:capsule radius="2" length="6"/>', [2, 2, 5]),
    ],
)
def test_primitives_stand_along_z(read, shape, corner):
    close(bounds(read(link("a", shape))), [np.negative(corner), corner])


def test_a_mesh_file_is_shared_and_takes_the_named_material(read, tmp_path):
    write(tmp_path / "ws/bot/urdf/t.stl", STL)
    links = [link(f"l{k}", f'<mesh filename="t.stl" scale="{k} 1 1"/>', '<material name="red"/>') for k in (1, 3)]
    model = read(*links, RED)
    first, second = parts(model)
    assert first.mesh is second.mesh and first.material is second.material and first.mesh.colors is None
    assert (first.material.color, first.material.opacity) == ((1, 0, 0), 0.5)
    close(bounds(model), [[0, 0, 0], [3, 1, 0]])


def test_a_mesh_file_is_flattened_unturned_and_keeps_its_materials(read, tmp_path):
    nodes = f'<node name="a"><scale>-2 1 1</scale>{BOUND_GEOMETRY}</node>'
    shader = "<lambert><diffuse><color>0 0 1 1</color></diffuse></lambert>"
    write(tmp_path / "ws/bot/urdf/t.dae", collada(nodes=nodes, shader=shader))
    model = read(link("a", '<mesh filename="t.dae"/>', RED))
    assert tree(model) == [("a", -1), ("visual", 0)] and only_part(model).material.color == (0, 0, 1)
    close(area_vectors(model), [0, 0, 1])
    close(only_part(model).mesh.normals, [0, 0, 1])


@pytest.mark.parametrize(
    ("package", "folder", "packages"),
    [
        ("bot", "ws/bot", None),
        ("declared", "ws", None),
        ("unknown", "ws/bot", None),
        ("sibling", "ws/sibling", None),
        ("far", "other", {"far": "other"}),
        ("far", "share/far", ["share"]),
    ],
)
def test_packages(read, tmp_path, package, folder, packages):
    write(tmp_path / folder / "meshes/t.stl", STL)
    write(tmp_path / "ws/package.xml", "<package><!-- <name>old</name> --><name>declared</name></package>")
    if package != "unknown":
        write(tmp_path / "ws/bot/urdf/meshes/t.stl", "a decoy")
    if isinstance(packages, dict):
        packages = {name: tmp_path / place for name, place in packages.items()}
    else:
        packages = [tmp_path / place for place in packages or ()]
    model = read(link("a", f'<mesh filename="package://{package}/meshes/t.stl"/>'), root=tmp_path, packages=packages)
    close(only_part(model).mesh.vertices, TRIANGLE)


def test_the_loose_xml_that_ros_accepts(tmp_path):
    text = '<!-- licence -->\n<?xml version="1.0"?>' + robot("<!------ arm ------>", link("a"), "<sensor:camera/>")
    assert tree(load(tmp_path / "m.urdf", text)) == [("a", -1), ("visual", 0)]


def test_collision_shapes_serve_a_robot_with_no_visuals(read):
    model = read(link("a").replace("visual", "collision"))
    assert len(parts(model)) == 1 and "<collision>" in model.warnings[0]


@pytest.mark.parametrize(
    ("elements", "message"),
    [
        ([link("a")], "line 4: there are two links"),
        ([joint("j", "fixed", "a", "c")], "line 4: there is no link 'c'"),
        ([joint("j", "revolut", "a", "b")], "Did you mean 'revolute'"),
        ([joint("j", "fixed", "a", "b"), joint("k", "fixed", "b", "a")], "cycle"),
        ([joint("j", "fixed", "a", "b"), joint("k", "fixed", "a", "b")], "child of two joints"),
        ([joint("j", "fixed", "a", "b", '<origin xyz="1 2"/>')], "3 finite numbers"),
        ([link("c", '<sphere radius="${r}"/>')], "so rename it"),
    ],
)
def test_faults(read, tmp_path, elements, message):
    with pytest.raises(Fault, match=rf"m\.urdf.*{message}"):
        read(link("a"), link("b"), *elements, root=tmp_path)


def test_an_origin_may_turn_by_a_quaternion(read):
    close(read(link("a", more='<origin quat_xyzw="0 0 1 1"/>')).nodes[1].rotation @ [1, 0, 0], [0, 1, 0])
    with pytest.raises(Fault, match="both"):
        read(link("a", more='<origin quat_xyzw="0 0 1 1" rpy="0 0 0"/>'))


def test_a_package_name_may_hold_escapes(read, tmp_path):
    write(tmp_path / "ws/bot/meshes/left arm.stl", STL)
    for packages in ((), {"bot": tmp_path / "ws/bot"}):
        assert parts(read(link("a", '<mesh filename="package://bot/meshes/left%20arm.stl"/>'), packages=packages))


@pytest.mark.parametrize(
    "left", ['<xacro:include filename="arm.xacro"/>', f'<xacro:if value="1">{link("b")}</xacro:if>']
)
def test_xacro_that_was_left_in_warns(read, left):
    assert "xacro" in read(link("a"), left).warnings[0]


def test_what_would_misplace_a_link_in_silence_warns(read):
    assert "a, b" in read(link("a"), link("b")).warnings[0]
    assert "<origin>" in read(link("a"), link("b"), joint("j", "fixed", "a", "b", '<orgin xyz="1 0 0"/>')).warnings[0]
    assert not read(link("a"), link("b"), joint("j", "fixed", "a", "b", "<dynamics/><calibration/><safety/>")).warnings


def test_a_package_is_not_taken_for_another_in_silence(read, tmp_path):
    write(tmp_path / "ws/bot/meshes/cube.stl", STL)
    write(tmp_path / "ws/bot/package.xml", "<package><name>bot</name></package>")
    assert "from the package 'bot'" in read(link("a", '<mesh filename="package://hand/meshes/cube.stl"/>')).warnings[0]
    with pytest.raises(Fault, match=r"Did you mean 'cube\.stl'"):
        read(link("a", '<mesh filename="package://bot/meshes/cub.stl"/>'))
