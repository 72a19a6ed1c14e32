"""What the tool that wrote a file meant by it."""

import numpy as np
import pytest
import trimesh
from importers import building as b
from importers.building import TRIANGLE, at_corners, close, load, only_part, parts, write
from PIL import Image

from scenegraph.files import Files
from scenegraph.importers import read_model
from scenegraph.problems import Fault

FACE = f"mtllib m.mtl\n{b.lines(TRIANGLE, 'v ')}usemtl a\nf 1 2 3\n"
CORE = 'xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" xmlns:q="http://example.com/q"'
RED = '<m:colorgroup id="2"><m:color color="#FF0000"/></m:colorgroup>'


def read_3mf(folder, *model, **keys):
    return load(folder / "m.3mf", b.archive({"3D/3dmodel.model": b.model_3mf(*model, **keys)}))


@pytest.mark.parametrize(
    ("header", "half"),
    [("# Blender 4.1.0 MTL File: 'None'", 0.735357), ("# Blender MTL File: 'a'", 0.735357), ("# Not blender", 0.5)],
)
def test_only_blenders_mtl_colours_are_linear(tmp_path, header, half):
    write(tmp_path / "m.mtl", f"{header}\nnewmtl a\nKd 0.5 0 1\nKs 0.5\nKe 0.5 0.5 0.5\n# Blender MTL File\n")
    material = only_part(load(tmp_path / "m.obj", FACE)).material
    close([*material.color, material.specular[0], material.emissive[0]], [half, 0, 1, half, half])


def test_trimeshs_grey_beside_a_texture_means_nothing(tmp_path):
    mesh = trimesh.creation.box()
    mesh.visual = trimesh.visual.TextureVisuals(uv=np.zeros((8, 2)), image=Image.new("RGB", (4, 4), "red"))
    mesh.export(tmp_path / "m.obj")
    material = only_part(read_model(tmp_path / "m.obj", Files())).material
    assert material.texture and (material.color, material.specular) == (None, (0, 0, 0))
    write(tmp_path / "m.mtl", "newmtl a\nKd 0.4 0.4 0.4\nmap_Kd material_0.png\n")
    assert only_part(load(tmp_path / "m.obj", FACE)).material.color == (0.4, 0.4, 0.4)


def test_doubled_faces_and_normals_against_the_winding_are_kept(tmp_path):
    mesh = only_part(
        load(tmp_path / "m.obj", f"{b.lines(TRIANGLE, 'v ')}vn 0 0 1\nf 1//1 2//1 3//1\nf 3//1 2//1 1//1\n")
    ).mesh
    assert len(mesh.indices) == 2
    close(mesh.normals, [0, 0, 1])


@pytest.mark.parametrize("smoothing", ["", "s 1\n"])
@pytest.mark.parametrize("seed", range(3))
def test_each_side_of_a_doubled_surface_is_smooth(tmp_path, smoothing, seed):
    ball = trimesh.creation.icosphere(2)
    faces = np.random.default_rng(seed).permutation(np.vstack([ball.faces, ball.faces[:, ::-1]]))
    text = b.lines(ball.vertices.tolist(), "v ") + smoothing + b.lines((faces + 1).tolist(), "f ")
    mesh = only_part(load(tmp_path / "m.obj", text)).mesh
    side = np.sign(np.linalg.det(mesh.vertices[mesh.indices])).repeat(3)[:, None]
    close(at_corners(mesh, "normals"), side * at_corners(mesh), 0.02)


@pytest.mark.parametrize(("unit", "size"), [("micron", 0.001), ("inch", 25.4), ("foot", 304.8), ("meter", 1000)])
def test_3mf_is_in_millimetres_except_in_a_robot(tmp_path, unit, size):
    item = '<item objectid="1" transform="1 0 0 0 1 0 0 0 1 1 0 0"/>'
    model = read_3mf(tmp_path, b.square_3mf(), item, f'unit="{unit}"')
    close(np.divide(b.bounds(model), size), [[1, 0, 0], [2, 1, 0]])
    close(b.bounds(load(tmp_path / "m.urdf", b.robot(b.link("a", '<mesh filename="m.3mf"/>')))), [[1, 0, 0], [2, 1, 0]])


def test_foreign_elements_are_not_3mfs_own(tmp_path):
    square = b.square_3mf().replace("<vertices>", '<vertices><q:vertex x="9" y="9" z="9"/>')
    square = square.replace(
        "</triangles>", '<triangle xmlns="urn:other" v1="0" v2="1" v3="3"/><q:triangle/></triangles>'
    )
    items = '<item objectid="1" q:path="/gone"/><q:item objectid="7"/>'
    model = read_3mf(tmp_path, square + '<q:object id="1"><vertex/></q:object>', items, CORE)
    assert model.warnings == []
    close(b.area_vectors(model), [[0, 0, 0.5]] * 2)


def test_foreign_elements_are_not_colladas_own(tmp_path):
    foreign = '<q:translate xmlns:q="urn:q">5 0 0</q:translate><scale xmlns="urn:q">big</scale>'
    model = load(tmp_path / "m.dae", b.collada(nodes=f"<node>{foreign}{b.BOUND_GEOMETRY}</node>"))
    close(b.bounds(model), [[0, 0, 0], [1, 1, 0]])


@pytest.mark.parametrize(
    "group",
    [
        '<m:colorgroup id="6"><m:color color="#FF0000"/></m:colorgroup>',
        RED + '<m:multiproperties id="6" pids="2"><m:multi pindices="0"/><m:multi pindices="5"/></m:multiproperties>',
    ],
)
def test_a_bad_colour_index_costs_only_that_colour(tmp_path, group):
    model = read_3mf(tmp_path, group + b.square_3mf(first='pid="6" p1="0"', second='pid="6" p1="1"'))
    (warning,) = model.warnings
    assert "line 1: the property group" in warning and "has no entry" in warning
    close(b.area(model), 1)
    tinted = [at_corners(part.mesh, "colors") for part in parts(model) if part.mesh.colors is not None]
    assert (np.abs(np.vstack(tinted) - [1, 0, 0, 1]).max(1) < 1e-6).sum() == 3


@pytest.mark.parametrize(("extra", "color"), [("255 0 51 255", [1, 0, 0.2, 1]), ("0.5 0 1", [0.5, 0, 1, 1])])
def test_off_colours_under_a_plain_header(tmp_path, extra, color):
    text = "OFF\n3 1 0\n" + b.lines([[*row, extra] for row in TRIANGLE]) + "3 0 1 2\n"
    close(only_part(load(tmp_path / "m.off", text)).mesh.colors, color)
    assert only_part(load(tmp_path / "m.off", text.replace(extra, "0 0 -1"))).mesh.colors is None


@pytest.mark.parametrize(
    ("mode", "color", "opacity"),
    [("RGB_ZERO", "0 1 0 1", 1 - 0.715160), ("RGB_ONE", "1 0 0 1", 0.212671), ("RGB_ZERO", "1 1 1 1", 1)],
)
def test_colladas_rgb_transparency_goes_by_luminance(tmp_path, mode, color, opacity):
    shader = f'<lambert><transparent opaque="{mode}"><color>{color}</color></transparent></lambert>'
    close(only_part(load(tmp_path / "m.dae", b.collada(shader=shader))).material.opacity, opacity)


def test_gltfs_least_version(tmp_path):
    gltf = b.Gltf()
    gltf.json["asset"] = {"version": "2.3", "minVersion": "2.0"}
    assert parts(gltf.load(tmp_path))
    gltf.json["asset"]["minVersion"] = "2.1"
    with pytest.raises(Fault, match=r"needs a reader of glTF 2\.1"):
        gltf.load(tmp_path)


@pytest.mark.parametrize("mode", [0, 1, 3])
def test_lines_and_points_keep_their_emission(tmp_path, mode):
    gltf = b.Gltf()
    gltf.material(emissiveFactor=[1, 0, 0])
    gltf.primitive["mode"] = mode
    assert only_part(gltf.load(tmp_path)).material.emissive == (1, 0, 0)
