import math
import re

import pytest
from importers import building as b

import scenegraph as sg

MACRO = """<xacro:macro name="block" params="name side">
<link name="${name}"><visual><geometry><box size="${side} ${side} ${side}"/></geometry></visual></link>
</xacro:macro>"""


def template(*lines):
    return "\n".join(['<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">', *lines, "</robot>"])


def side(path, **options):
    return 2 * sg.load(path, up="z", **options).bounds()[1][0]


def test_arguments_includes_yaml_and_joints(tmp_path, monkeypatch, capfd):
    b.write(tmp_path / "download/package.xml", "<package><name>arm</name></package>")
    b.write(tmp_path / "download/sizes.yaml", "large: 4\nreach: !degrees 90")
    b.write(tmp_path / "download/urdf/parts/block.xacro", template(MACRO))
    top = template(
        '<xacro:arg name="kind" default="small"/><xacro:arg name="prefix" default="x"/>',
        '<xacro:include filename="parts/block.xacro"/>${xacro.warning("noise")}',
        """<xacro:property name="sizes" value="${xacro.load_yaml('$(find arm)/sizes.yaml')}"/>""",
        """<xacro:block name="$(arg prefix)base" side="${sizes['$(arg kind)']}"/><link name="tip"/>""",
        b.joint("slide", "prismatic", "base", "tip", """<limit lower="0" upper="${sizes['reach']}"/>"""),
        "<gazebo><plugin>$(find not_installed)/control.yaml</plugin></gazebo>",
    )
    monkeypatch.chdir(tmp_path)
    path = b.write(tmp_path / "download/urdf/arm.urdf.xacro", top)
    scene = sg.load(path, up="z", model={"args": {"kind": "large", "prefix": ""}}, params={"slide": math.pi / 2})
    b.close(scene.bounds(), [[-2] * 3, [2] * 3])
    b.close(scene["tip"].world_matrix()[:3, 3], [math.pi / 2, 0, 0])
    assert capfd.readouterr() == ("", "") and [path.name for path in tmp_path.iterdir()] == ["download"]


def test_each_load_finds_packages_anew(tmp_path, monkeypatch):
    for place, size in ("ros/src/parts", 2), ("ament/share/parts", 3), ("given", 4):
        b.write(tmp_path / place / "package.xml", "<package><name>parts</name></package>")
        b.write(tmp_path / place / "a.xacro", template(MACRO, f'<xacro:block name="a" side="{size}"/>'))
    path = b.write(tmp_path / "work/r.xacro", template('<xacro:include filename="$(find parts)/a.xacro"/>'))
    with pytest.raises(sg.SceneError, match=r"cannot find the package 'parts'.*--package parts=FOLDER"):
        side(path)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "ament"))
    assert side(path) == 3
    monkeypatch.setenv("ROS_PACKAGE_PATH", str(tmp_path / "ros"))
    assert side(path) == 2
    assert side(path, packages={"parts": tmp_path / "given"}) == 4


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["package://parts/a.obj", "file://$(find parts)/a.obj"])
def test_a_workspace_is_searched_at_any_depth(tmp_path, name):
    b.write(tmp_path / "src/repository/description/package.xml", "<package><name>parts</name></package>")
    b.write(tmp_path / "src/repository/description/a.obj", b.lines(b.TRIANGLE, "v ") + "f 1 2 3\n")
    path = b.write(tmp_path / "work/r.xacro", template(b.link("a", f'<mesh filename="{name}"/>')))
    assert side(path, model={"packages": tmp_path / "src"}) == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("<link name=", r"part\.xacro', line 3: its XML is damaged"),
        ('<link name="${nmae}"/>', r"part\.xacro', line 2: name 'nmae' is not defined"),
        ('<link name="$(arg kind)"/>', r"line 2: the argument 'kind' has no value"),
        ('<link name="${$(arg flag)}"/>', "quote it there"),
        ('<xacro:include filename="gone.xacro"/>', r"line 2: cannot read '.*gone\.xacro'"),
    ],
)
def test_a_fault_names_its_file_and_line(tmp_path, line, message):
    b.write(tmp_path / "part.xacro", template(line))
    path = b.write(tmp_path / "r.xacro", template('<xacro:include filename="part.xacro"/>'))
    with pytest.raises(sg.SceneError, match=message):
        sg.load(path, model={"args": {"flag": True}})


def test_a_misspelt_argument_is_a_warning(tmp_path):
    path = b.write(tmp_path / "r.xacro", template('<xacro:arg name="kind" default="a"/>', b.link("$(arg kind)")))
    with pytest.warns(sg.SceneWarning, match="no argument 'knid'.*'kind'"):
        sg.load(path, model={"args": {"knid": "b"}})


def test_a_template_is_refused_under_a_root(tmp_path):
    with pytest.raises(sg.SceneError, match="refused under a root"):
        sg.load(b.write(tmp_path / "r.xacro", template(b.link("a"))), root=tmp_path)


def test_tags_with_no_prefix_are_read_as_old_ros_read_them(tmp_path):
    b.write(tmp_path / "block.xacro", template(MACRO.replace("xacro:", "")))
    top = template(
        '<include filename="block.xacro"/><property name="side" value="3"/>',
        '<if value="${side > 2}"><block name="base" side="${side}"/></if>',
        '<xacro:macro name="camera"><camera/></xacro:macro><xacro:camera/>',
        '<gazebo><include filename="world.sdf"/><block name="other" side="9"/></gazebo>',
    )
    assert side(b.write(tmp_path / "old.xacro", top)) == pytest.approx(3)


def test_a_fault_in_the_expansion_has_no_line_but_one_in_a_mesh_keeps_its_own(tmp_path):
    b.write(tmp_path / "a.obj", "v 0 0 oops\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    for shape, lines in (('<sphere radius="big"/>', []), ('<mesh filename="a.obj"/>', ["1"])):
        visual = f'<link name="a"><visual><geometry>{shape}</geometry></visual></link>'
        with pytest.raises(sg.SceneError, match="is not a number") as caught:
            sg.load(b.write(tmp_path / "r.xacro", template(visual)))
        assert re.findall(r"line (\d+)", str(caught.value)) == lines
