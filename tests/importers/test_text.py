"""Text as people save it, and the quick parsers for long texts."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from importers import building as b
from importers.building import TRIANGLE, close, load, only_part, write

from scenegraph.importers.decimals import parse_decimals
from scenegraph.importers.text import word_spans
from scenegraph.importers.threemf.mesh_tables import extract_tables
from scenegraph.problems import Fault

SEEDED = settings(max_examples=200, derandomize=True, deadline=None, database=None)
TEXTS = {
    "ply": b.ply("ascii", ("vertex", b.XYZ, TRIANGLE), ("face", [b.INDICES], [[[0, 1, 2]]]), comment="é").decode(),
    "obj": b.lines(TRIANGLE, "v ") + "f 1 2 3\n",
    "off": "OFF\n3 1 0\n" + b.lines(TRIANGLE) + "3 0 1 2\n",
    "stl": b.text_stl([TRIANGLE] * 9),
    "dae": '<?xml version="1.0"?>' + b.collada(),
    "gltf": b.Gltf().text(),
    "urdf": b.robot(b.link("a", '<box size="1 1 0"/>', '<origin xyz=".5 .5 0"/>')),
}


@pytest.mark.parametrize("suffix", TEXTS)
@pytest.mark.parametrize(
    ("marks", "encoding"), [(0, "utf-16"), (0, "utf-16-be"), (1, "utf-16"), (0, "utf-32"), (2, "utf-8")]
)
def test_wide_encodings_and_doubled_byte_order_marks(tmp_path, suffix, marks, encoding):
    model = load(tmp_path / f"m.{suffix}", ("\ufeff" * marks + TEXTS[suffix].replace("\n", "\r\n")).encode(encoding))
    close(b.bounds(model), [[0, 0, 0], [1, 1, 0]])
    assert model.warnings == []


@pytest.mark.parametrize(
    ("name", "encoding"), [("贴图/木纹.png", "gbk"), ("表め.png", "shift_jis"), ("Ѓ/дерево.png", "cp1251")]
)
@pytest.mark.parametrize("suffix", ["obj", "ply", "dae", "gltf", "urdf"])
def test_the_file_on_disk_shows_a_names_code_page(tmp_path, name, encoding, suffix):
    write(tmp_path / name, b.RED_PNG)
    write(tmp_path / "m.mtl", f"newmtl {name}\nmap_Kd {name}\n".encode(encoding))
    gltf = b.Gltf()
    gltf.material(emissiveTexture=gltf.texture("".join(f"%{byte:02X}" for byte in name.encode(encoding))))
    vertices = ("vertex", [*b.XYZ, "float s", "float t"], [[*row, 0, 0] for row in TRIANGLE])
    texts = {
        "obj": f"mtllib m.mtl\nusemtl {name}\n{TEXTS['obj']}",
        "ply": b.ply("ascii", vertices, ("face", [b.INDICES], [[[0, 1, 2]]]), comment=f"TextureFile {name}").decode(),
        "dae": b.collada(
            shader='<lambert><diffuse><texture texture="i"/></diffuse></lambert>',
            more=f'<image id="i"><init_from>{name}</init_from></image>',
        ),
        "gltf": gltf.text(),
        "urdf": b.robot(b.link("a", more=f'<material><texture filename="package://p/{name}"/></material>')),
    }
    model = load(tmp_path / f"m.{suffix}", texts[suffix].encode(encoding))
    assert model.warnings == [] and only_part(model).material.textures


@pytest.mark.parametrize(
    ("suffix", "old", "new", "line"),
    [
        ("ply", "3 0 1 2", "3 0 1 7", 14),
        ("ply", "float z", "float w", 4),
        ("obj", "f 1", "f /1", 4),
        ("off", "3 1 0", "-3 1", 2),
    ],
)
def test_a_fault_has_its_line(tmp_path, suffix, old, new, line):
    with pytest.raises(Fault, match=rf"m\.{suffix}': line {line}:"):
        load(tmp_path / f"m.{suffix}", TEXTS[suffix].replace(old, new))


def parsed(words, kind):
    text = " ".join(words).encode()
    return parse_decimals(text, *word_spans(np.frombuffer(text, np.uint8)), kind)


@SEEDED
@given(
    st.lists(
        st.from_regex(r"[-+]?([0-9]{1,7}\.?[0-9]{0,8}|\.[0-9]{1,8})([eE][-+]?0?[0-9])?", fullmatch=True), min_size=1
    )
)
def test_short_decimals_are_exact(words):
    assert parsed(words, float).tolist() == [float(word) for word in words]


@SEEDED
@given(st.lists(st.floats(1e-30, 1e30), min_size=1), st.lists(st.integers(1 - 10**15, 10**15 - 1), min_size=1))
def test_long_decimals_and_integers(floats, integers):
    np.testing.assert_allclose(parsed(map(repr, floats), float), floats, rtol=1e-15)
    assert parsed(map(str, integers), int).tolist() == integers


@SEEDED
@given(st.text("01.eE+-,/:xé", min_size=1, max_size=6), st.sampled_from([int, float]))
def test_no_other_word_passes_for_a_number(word, kind):
    if (values := parsed(["1", word, "2"], kind)) is not None:
        assert values.tolist() == pytest.approx([1, kind(word), 2])


@pytest.mark.parametrize("suffix", ["obj", "ply", "stl", "off"])
def test_a_text_of_many_chunks(tmp_path, suffix):
    vertices = np.random.default_rng(0).normal(size=(9000, 3)).round(7)
    faces = np.arange(9000).reshape(-1, 3)
    corners = b.lines([[f"{k}/1" if k % 7 else f"{k}//" for k in face] for face in faces + 1], "f ")
    content = {
        "obj": lambda: b.lines(vertices, "v ") + "vt 0 0\n" + corners,
        "ply": lambda: b.ply("ascii", ("vertex", b.XYZ, vertices), ("face", [b.INDICES], faces[:, None].tolist())),
        "stl": lambda: b.text_stl(vertices[faces]),
        "off": lambda: "OFF 9000 3000 0\n" + b.lines(vertices) + b.lines(faces, "3 "),
    }[suffix]()
    close(b.at_corners(only_part(load(tmp_path / f"m.{suffix}", content)).mesh), vertices)


@pytest.mark.parametrize(
    ("triangle", "extracted"),
    [
        ('<triangle v1="{}" v2="{}" v3="{}"/>', 2),
        ('<triangle v3="{2}" q:v1="0" v1="{0}"\tv2="{1}" pid="2" p1="0" />', 2),
        ("<triangle v1='{}' v2='{}' v3='{}'/>", 1),
        ('<triangle v1="{}" v2="{}" v3 ="{}"/>', 1),
        ('<triangle v1="{}" v2="{}" v3="{}"></triangle>', 1),
        ('<triangle v1="{}" v2="{}" v3="{}"/><!-- <triangle v1="0" v2="1" v3="2"/> -->', 1),
    ],
)
def test_long_3mf_lists_however_they_are_spelt(tmp_path, triangle, extracted):
    vertices = np.random.default_rng(0).normal(size=(600, 3)).round(5)
    points = "".join(f'<vertex x="{x}" y="{y}" z="{z:e}"/>\n' for x, y, z in vertices)
    faces = "".join(triangle.format(k, k + 1, k + 2) + "\n" for k in range(0, 600, 3))
    mesh = f'<object id="1"><mesh><vertices>{points}</vertices><triangles>{faces}</triangles></mesh></object>'
    text = b.model_3mf(
        mesh + '<colorgroup id="2"><color color="#FF0000"/></colorgroup><object id="3"/>',
        '<item objectid="1"/><item objectid="3"/>',
    )
    assert len(extract_tables(text.encode())[1]) == extracted
    model = load(tmp_path / "m.3mf", b.archive({"3D/3dmodel.model": text}))
    close(b.at_corners(only_part(model).mesh), vertices)
    assert (only_part(model).mesh.colors is not None) == ("pid" in triangle)
    assert "line 801: object 3" in model.warnings[0]
