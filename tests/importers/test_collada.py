import numpy as np
import pytest
from importers.building import (
    BOUND_GEOMETRY,
    L_SHAPE,
    RED_PNG,
    SQUARE,
    VERTEX_INPUT,
    area_vectors,
    at_corners,
    bounds,
    close,
    collada,
    collada_source,
    load,
    only_part,
    parts,
    picture,
    tree,
    write,
)

from scenegraph.problems import Fault


@pytest.fixture
def read(tmp_path):
    return lambda *arguments, **keys: load(tmp_path / "m.dae", collada(*arguments, **keys))


def test_the_unit_is_applied_and_the_up_axis_reported(read):
    nodes = f"<node><translate>100 0 0</translate>{BOUND_GEOMETRY}</node>"
    model = read(nodes=nodes, more='<asset><unit meter="0.01"/><up_axis>Z_UP</up_axis></asset>')
    close(bounds(model), [[1, 0, 0], [1.01, 0.01, 0]])
    assert model.up == "z" and read().up == "y"


@pytest.mark.parametrize(
    ("steps", "box"),
    [
        ("<translate>5 0 0</translate><rotate>0 0 1 90</rotate><scale>2 1 1</scale>", [[4, 0, 0], [5, 2, 0]]),
        ("<matrix>1 2 0 5 0 1 0 0 0 0 1 0 0 0 0 1</matrix>", [[5, 0, 0], [7, 1, 0]]),
        ("<lookat>3 0 0 0 0 0 0 1 0</lookat>", [[3, 0, -1], [3, 1, 0]]),
        ("<skew>45 0 1 0 -1 0 0</skew>", [[-1, 0, 0], [1, 1, 0]]),
    ],
)
def test_transforms(read, steps, box):
    close(bounds(read(nodes=f"<node>{steps}{BOUND_GEOMETRY}</node>")), box)


@pytest.mark.parametrize(
    ("vertices", "kind", "content", "area"),
    [
        (L_SHAPE, "polylist", "<vcount>6 3</vcount><p>0 1 2 3 4 5 0 1 2</p>", 3.5),
        (L_SHAPE, "polygons", "<p>0 1 2 3 4 5</p>", 3),
        ([*np.multiply(SQUARE, 3), *np.add(SQUARE, [1, 1, 0])], "polygons", "<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph>", 8),
        (SQUARE, "tristrips", "<p>0 1 3 2</p>", 1),
        (SQUARE, "trifans", "<p>0 1 2 3</p><p>0 1 2</p>", 1.5),
    ],
)
def test_polygons_keep_their_area_and_winding(read, vertices, kind, content, area):
    vectors = area_vectors(read(vertices, f"<{kind}>{VERTEX_INPUT}{content}</{kind}>"))
    close([vectors[:, 2].sum(), np.abs(vectors).sum()], area)


@pytest.mark.parametrize(("kind", "count"), [("lines", 2), ("linestrips", 3)])
def test_lines(read, kind, count):
    assert only_part(read(SQUARE, f"<{kind}>{VERTEX_INPUT}<p>0 1 2 3</p></{kind}>")).mesh.indices.shape == (count, 2)


def test_a_texture_with_the_uv_set_that_is_bound_to_it(read, tmp_path):
    write(tmp_path / "a b.png", RED_PNG)
    inputs = "".join(f'<input semantic="TEXCOORD" source="#t{k}" offset="{k}" set="{k}"/>' for k in (1, 2))
    sources = collada_source("t1", [[0, 0]]) + collada_source("t2", [[0, 0], [1, 0.25]])
    binding = '"#m"><bind_vertex_input semantic="UV" input_set="2"/></instance_material>'
    part = only_part(
        read(
            primitives=f'{sources}<triangles material="s">{VERTEX_INPUT}{inputs}<p>0 0 1 1 0 0 2 0 1</p></triangles>',
            nodes="<node>" + BOUND_GEOMETRY.replace('"#m"/>', binding) + "</node>",
            shader='<lambert><diffuse><texture texture="sampler" texcoord="UV"/></diffuse></lambert>',
            parameters="""<newparam sid="surface"><surface><init_from>i</init_from></surface></newparam>
            <newparam sid="sampler"><sampler2D><source>surface</source><wrap_t>CLAMP</wrap_t></sampler2D></newparam>""",
            more='<library_images><image id="i"><init_from>file:///C:/art/a%20b.png</init_from></image></library_images>',
        )
    )
    close(at_corners(part.mesh, "uvs"), [[1, 0.75], [0, 1], [1, 0.75]])
    assert part.material.texture.wrap == ("repeat", "clamp")


@pytest.mark.parametrize(
    ("mode", "color", "amount", "opacity"),
    [("A_ONE", "0 0 0 0.5", 0.5, 0.25), ("RGB_ZERO", "0.25 0.25 0.25 1", 1, 0.75), ("A_ONE", "1 1 1 1", 0, 1)],
)
def test_colours_and_transparency(read, mode, color, amount, opacity):
    shader = f"""<phong><diffuse><color>1 0 0 1</color></diffuse><specular><color>0 1 0 1</color></specular>
    <shininess><float>20</float></shininess><transparent opaque="{mode}"><color>{color}</color></transparent>
    <transparency><float>{amount}</float></transparency></phong>"""
    material = only_part(read(shader=shader)).material
    assert (material.color, material.specular, material.shininess) == ((1, 0, 0), (0, 1, 0), 20)
    assert material.opacity == opacity


@pytest.mark.parametrize(("second", "double_sided"), [("2 1 0", False), ("0 1 2", True)])
def test_faces_back_to_back_show_only_their_fronts(read, second, double_sided):
    primitives = "".join(f'<triangles material="s">{VERTEX_INPUT}<p>{p}</p></triangles>' for p in ("0 1 2", second))
    assert [part.material.double_sided for part in parts(read(primitives=primitives))] == [double_sided] * 2


def test_library_nodes_are_shared(read):
    library = f'<library_nodes><node id="wheel">{BOUND_GEOMETRY}</node></library_nodes>'
    model = read(nodes='<node name="car">' + '<instance_node url="#wheel"/>' * 2 + "</node>", more=library)
    assert tree(model) == [("car", -1), ("wheel", 0), ("wheel", 0)] and parts(model)[0] is parts(model)[1]


def test_a_skin_stands_in_its_bind_shape(read):
    skin = '<skin source="#g"><bind_shape_matrix>1 0 0 4 0 1 0 0 0 0 1 0 0 0 0 1</bind_shape_matrix></skin>'
    library = f'<library_controllers><controller id="c">{skin}</controller></library_controllers>'
    close(bounds(read(nodes='<node><instance_controller url="#c"/></node>', more=library)), [[4, 0, 0], [5, 1, 0]])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"nodes": '<node id="a"><instance_node url="#a"/></node>'}, "cycle"),
        ({"nodes": '<node><instance_geometry url="#x"/></node>'}, r"line \d+: there is no <geometry> '#x'"),
        ({"primitives": f"<triangles>{VERTEX_INPUT}<p>0 1 3</p></triangles>"}, "index lies outside"),
        ({"primitives": f"<polylist>{VERTEX_INPUT}<vcount>4</vcount><p>0 1 2</p></polylist>"}, "indices for its"),
    ],
)
def test_faults(read, keys, message):
    with pytest.raises(Fault, match=rf"m\.dae.*{message}"):
        read(**keys)


def test_an_accessor_may_read_the_end_of_interleaved_rows(tmp_path):
    text = collada([[9, 9, *point] for point in SQUARE[:3]])
    params = "".join(f'<param name="{name}"/>' for name in "XYZ")
    text = text.replace('stride="5"/>', f'stride="5" offset="2">{params}</accessor>')
    close(at_corners(only_part(load(tmp_path / "m.dae", text)).mesh), SQUARE[:3])


def test_a_material_may_set_the_parameters_of_its_effect(tmp_path):
    text = collada(
        shader='<lambert><diffuse><param ref="tint"/></diffuse></lambert>',
        parameters='<newparam sid="tint"><float4>1 0 0 1</float4></newparam>',
    )
    text = text.replace('"#e"/>', '"#e"><setparam ref="tint"><float4>0 0 1 1</float4></setparam></instance_effect>')
    assert only_part(load(tmp_path / "m.dae", text)).material.color == (0, 0, 1)


@pytest.mark.parametrize(("mode", "alpha"), [("A_ONE", 55), ("A_ZERO", 200)])
def test_a_transparency_map_by_its_alpha(read, tmp_path, mode, alpha):
    write(tmp_path / "a.png", picture([[[9, 9, 9, 55]]]))
    model = read(
        shader=f'<lambert><transparent opaque="{mode}"><texture texture="i"/></transparent></lambert>',
        more='<library_images><image id="i"><init_from>a.png</init_from></image></library_images>',
    )
    assert only_part(model).material.texture.image.pixels[0, 0, 3] == alpha


def skinned(read, second_joint):
    """Both joints were bound at x = 1. Another skeleton uses the same names."""
    unbind = [1, 0, 0, -1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]
    skin = f"""<skin source="#g"><source id="names"><Name_array>hip knee</Name_array></source>
    {collada_source("binds", [unbind] * 2)}<joints><input semantic="JOINT" source="#names"/>
    <input semantic="INV_BIND_MATRIX" source="#binds"/></joints></skin>"""
    nodes = f"""<node sid="hip"/><node><scale>2 2 2</scale><node id="rig" sid="hip"><translate>1 0 0</translate>
    <node sid="knee">{second_joint}</node></node></node>
    <node><instance_controller url="#c"><skeleton>#rig</skeleton></instance_controller></node>"""
    return read(nodes=nodes, more=f'<library_controllers><controller id="c">{skin}</controller></library_controllers>')


def test_a_skin_goes_where_its_skeleton_is(read):
    model = skinned(read, "")
    close(bounds(model), [[0, 0, 0], [2, 2, 0]])
    assert model.warnings == []


def test_a_skin_whose_skeleton_is_posed_warns(read):
    model = skinned(read, "<rotate>0 0 1 30</rotate>")
    close(bounds(model), [[0, 0, 0], [2, 2, 0]])
    assert "bind pose" in model.warnings[0]
