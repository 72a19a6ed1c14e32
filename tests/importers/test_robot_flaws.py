"""Robots as they are published: with small flaws, and with glTF meshes of either up axis."""

import numpy as np
import pytest
from importers import building as b
from importers.building import bounds, close, joint, link, load, parts, robot, write

from scenegraph.files import Files
from scenegraph.importers import read_model
from scenegraph.importers.options import ReadOptions
from scenegraph.problems import Fault

ASIDE = '<origin xyz="2 0 0"/>'
WEDGE = np.array([[0, 0, 0], [1, 2, 0], [1, 0, 3]])
Y_UP_WEDGE = WEDGE[:, [0, 2, 1]] * (1, 1, -1)


@pytest.fixture
def read(tmp_path):
    return lambda *elements: load(tmp_path / "m.urdf", robot(*elements))


@pytest.mark.parametrize(
    ("flaw", "warning"),
    [
        (link("c", '<mesh filename="package://p/gone.stl"/>'), "line 5: cannot find 'package://p/gone.stl'"),
        (link("c", '<mesh filename="empty.stl"/>'), "the file is empty"),
        (link("c", '<mesh filename="m.urdf"/>'), "is a robot"),
        (link("c", ""), "has no geometry"),
        (link("c", '<box size="1 1"/>'), "3 finite numbers"),
        (link("c", '<q:box size="9 9 9"/>'), "is not a shape"),
        (link("c", more='<material name="m"><color rgba="red"/></material>'), "colour 'm' is left out"),
        (link("c", '<q:note/><box size="1 1 1"/>', '<q:origin xyz="9 9 9"/>'), None),
        ('<link name="c"/><q:link name="a"/><drake:joint name="j"><parent link="b"/></drake:joint>', None),
        ('<link name="c"/>' + joint("w", "fixed", "world", "a"), None),
    ],
)
def test_a_flaw_costs_only_its_own_part(read, tmp_path, flaw, warning):
    write(tmp_path / "empty.stl", "")
    model = read(link("a"), link("b"), joint("j", "fixed", "a", "b", ASIDE), flaw, joint("k", "fixed", "a", "c"))
    close(bounds(model), [[-0.5] * 3, [2.5, 0.5, 0.5]])
    assert [warning in text for text in model.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("more", "warning"),
    [
        ('<limit lower="-inf" upper="inf"/>', None),
        ('<limit lower="nan" upper="1e999"/>', None),
        ('<axis xyz="0 0 0"/>', "no length"),
        ('<mimic joint="j"/>', "mimicking itself"),
    ],
)
def test_a_flawed_joint_still_holds_its_link(read, more, warning):
    model = read(link("a"), link("b"), joint("j", "revolute", "a", "b", ASIDE + more))
    close(bounds(model)[1], [2.5, 0.5, 0.5])
    assert all(each.limits is None for each in model.free_joints)
    assert [warning in text for text in model.warnings] == ([True] if warning else [])


@pytest.mark.parametrize("xyz", ["1.5f 0 .25m", "1.5, 0, 0.25", "1.5,0,0.25", "1.5.1 0.0.0 +2.5e-1;"])
def test_sloppy_numbers(read, xyz):
    model = read(link("a"), link("b"), joint("j", "fixed", "a", "b", f'<origin xyz="{xyz}"/>'))
    close(model.nodes[1].translation, [1.5, 0, 0.25])
    assert "line 4" in model.warnings[0] and "1.5 0 0.25" in model.warnings[0]


def test_a_robot_with_no_readable_shape_is_an_error(read):
    with pytest.raises(Fault, match=r"line 2: cannot find the file .*gone\.stl"):
        read(link("a", '<mesh filename="gone.stl"/>'))


def test_a_materials_name_means_its_first_definition(read):
    def material(name, red):
        return f'<material name="{name}"><color rgba="{red} 0 0 1"/></material>'

    uses = [("top", 0.1), ("own", 0.2), ("own", 0.3), ("", 0.4), ("", 0.5)]
    model = read(*(link(f"l{k}", more=material(*use)) for k, use in enumerate(uses)), material("top", 1))
    assert [part.material.color[0] for part in parts(model)] == [1, 0.2, 0.2, 0.4, 0.5]


def test_like_faults_share_a_warning_even_across_files(read, tmp_path):
    links = [link("a")]
    for k in range(12):
        write(tmp_path / f"{k}.obj", f"mtllib {k}.mtl\n{b.lines(b.TRIANGLE, 'v ')}f 1 2 3\n")
        links += [link(f"b{k}", f'<mesh filename="{k}.obj"/>'), link(f"c{k}", f'<mesh filename="gone{k}.stl"/>')]
        links += [joint(f"{name}{k}", "fixed", "a", f"{name}{k}") for name in "bc"]
    libraries, meshes = read(*links).warnings
    assert "0.obj', line 1:" in libraries and "'1.mtl'" in libraries and "12 in all" in libraries
    assert "gone0.stl" in meshes and "'gone1.stl'" in meshes and "12 in all" in meshes


def wedge_robot(folder, stored, collision="", mesh_up=None):
    write(folder / "v.glb", b.Gltf(stored).glb())
    write(folder / "c.stl", b.binary_stl([WEDGE]))
    text = link("a", '<mesh filename="v.glb" scale="1 1 2"/>')
    if collision:
        text = text.replace("</link>", f"<collision><geometry>{collision}</geometry></collision></link>")
    return read_model(write(folder / "m.urdf", robot(text)), Files(), options=ReadOptions(mesh_up))


@pytest.mark.parametrize(("stored", "up"), [(WEDGE, "z"), (Y_UP_WEDGE, "y")])
def test_gltf_meshes_stand_as_is_stated_or_as_fits_the_collision_shapes(tmp_path, stored, up):
    for keys in ({"mesh_up": up}, {"collision": '<mesh filename="c.stl" scale="1.1 1 2"/>'}):
        model = wedge_robot(tmp_path, stored, **keys)
        close(bounds(model), [[0, 0, 0], [1, 2, 6]])
        assert model.warnings == []


@pytest.mark.parametrize("collision", ["", '<mesh filename="v.glb"/>', '<mesh filename="gone.stl"/>'])
def test_with_no_evidence_gltf_meshes_are_y_up_with_a_warning(tmp_path, collision):
    model = wedge_robot(tmp_path, Y_UP_WEDGE, collision)
    close(bounds(model), [[0, 0, 0], [1, 2, 6]])
    (warning,) = model.warnings
    assert "mesh_up" in warning
