import zipfile

import pytest
from importers.building import (
    RED_PNG,
    archive,
    at_corners,
    bounds,
    close,
    load,
    model_3mf,
    only_part,
    parts,
    picture,
    square_3mf,
    tree,
)

from scenegraph.problems import Fault

MAIN = "3D/3dmodel.model"
COLORS = '<m:colorgroup id="2"><m:color color="#FF0000"/><m:color color="#0000FF33"/></m:colorgroup>'
BASES = '<basematerials id="3"><base displaycolor="#00FF0033"/><base displaycolor="#000000"/></basematerials>'
TEXTURE = """<m:texture2d id="4" path="/3D/T%20x.png" tilestyleu="mirror"/>
<m:texture2dgroup id="5" texid="4"><m:tex2coord u="0" v="0"/><m:tex2coord u="1" v="0.25"/></m:texture2dgroup>"""


def read(folder, resources, image=RED_PNG):
    return load(folder / "m.3mf", archive({MAIN: model_3mf(resources), "3D/t x.png": image}))


def test_a_plain_object(tmp_path):
    model = load(tmp_path / "m.3mf", archive({MAIN: model_3mf(square_3mf('name="tile"'), attributes="")}))
    assert (tree(model), model.up, only_part(model).material) == ([("mesh", -1)], "z", None)
    close(bounds(model), [[0, 0, 0], [1, 1, 0]])


def test_components_in_other_parts_are_placed_and_shared(tmp_path):
    component = '<component p:path="/3D/tile.model" objectid="1" transform="0 1 0 -1 0 0 0 0 1 {} 0 0"/>'
    pair = f'<object id="1" name="pair"><components>{component.format(0)}{component.format(5)}</components></object>'
    entries = {
        "_rels/.rels": '<Relationships><Relationship Target="/top.model" Type="x/3dmodel"/></Relationships>',
        "top.model": model_3mf(pair, '<item objectid="1" transform="1 0 0 0 1 0 0 0 1 0 0 7"/>'),
        "3D/tile.model": model_3mf(square_3mf('name="tile"'), ""),
    }
    model = load(tmp_path / "m.3mf", archive(entries))
    assert tree(model) == [("pair", -1), ("tile", 0), ("tile", 0)] and parts(model)[0] is parts(model)[1]
    close(bounds(model), [[-1, 0, 7], [5, 1, 7]])


def test_colours_by_the_object_and_by_the_corner(tmp_path):
    part = only_part(read(tmp_path, COLORS + BASES + square_3mf('pid="3" pindex="0"', 'pid="2" p1="0" p2="1" p3="0"')))
    close(at_corners(part.mesh, "colors"), [[1, 0, 0, 1], [0, 0, 1, 1], [1, 0, 0, 1]] + [[0, 1, 0, 0.2]] * 3)
    assert part.material is None


def test_a_texture_on_some_triangles(tmp_path):
    bare, textured = parts(read(tmp_path, TEXTURE + square_3mf(first='pid="5" p1="0" p2="1" p3="1"')))
    close(at_corners(textured.mesh, "uvs"), [[0, 1], [1, 0.75], [1, 0.75]])
    assert textured.material.texture.wrap == ("mirror", "repeat") and bare.material is bare.mesh.colors is None


def test_mixtures_blend_in_linear_light(tmp_path):
    mixture = (
        '<m:compositematerials id="6" matid="3" matindices="0 1"><m:composite values="1 1"/></m:compositematerials>'
    )
    close(only_part(read(tmp_path, BASES + mixture + square_3mf('pid="6"'))).mesh.colors[:, :3], [0, 0.735357, 0])


def test_a_texture_layer_lets_the_colour_below_show(tmp_path):
    layers = '<m:multiproperties id="6" pids="2 5"><m:multi pindices="0 1"/></m:multiproperties>'
    image = picture([[[0, 255, 0, 255], [0, 255, 0, 0]]])
    part = only_part(read(tmp_path, COLORS + TEXTURE + layers + square_3mf('pid="6"'), image))
    assert part.material.texture.image.pixels.tolist() == [[[0, 255, 0, 255], [255, 0, 0, 255]]]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (model_3mf('<object id="1"><components><component objectid="1"/></components></object>'), "cycle"),
        (model_3mf(""), "object 1 is not defined"),
        (model_3mf(square_3mf(), ""), "nothing to draw"),
        (model_3mf(square_3mf().replace('v3="3"', 'v3="4"')), "line 1: in object 1, index 4"),
        (model_3mf(square_3mf().replace('v3="3"', "")), "lacks 'v3'"),
        (model_3mf(square_3mf(), attributes='requiredextensions="b" xmlns:b="x/beamlattice/"'), "beamlattice"),
        pytest.param(model_3mf(square_3mf() + " " * 20_000_000), "would unpack to", id="zip bomb"),
    ],
)
def test_faults(tmp_path, document, message):
    with pytest.raises(Fault, match=rf"m\.3mf.*{message}"):
        load(tmp_path / "m.3mf", archive({MAIN: document}))


def test_compression_that_cannot_be_bounded_is_refused(tmp_path):
    with pytest.raises(Fault, match="does not allow"):
        load(tmp_path / "m.3mf", archive({MAIN: model_3mf(square_3mf())}, zipfile.ZIP_BZIP2))


@pytest.mark.parametrize(
    ("layers", "indices", "color"),
    [
        ('pids="2"', "1", [0, 0, 1]),
        ('pids="3"', "0", [0, 1, 0]),
        ('pids="3 2" blendmethods="multiply"', "0 1", [0, 0, 1]),
    ],
)
def test_the_first_layer_is_opaque_and_a_material_is_never_multiplied(tmp_path, layers, indices, color):
    group = f'<m:multiproperties id="6" {layers}><m:multi pindices="{indices}"/></m:multiproperties>'
    close(only_part(read(tmp_path, COLORS + BASES + group + square_3mf('pid="6"'))).mesh.colors[:, :3], color)


def test_slices_beside_the_mesh_are_passed_over(tmp_path):
    slices = '<s:slicestack id="9"><s:slice><s:vertices><s:vertex x="0" y="0"/></s:vertices></s:slice></s:slicestack>'
    assert read(tmp_path, slices + square_3mf()).warnings == []
    with pytest.raises(Fault, match="not finite"):
        read(tmp_path, square_3mf().replace(' z="0"', "", 1))
