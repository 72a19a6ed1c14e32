"""What holds for all formats: the one door to the disk, and a model or a fault for any bytes."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from helpers import python
from hypothesis import given, settings
from hypothesis import strategies as st
from importers import building as b

from scenegraph.files import Files, MissingFile, OutsideRoot
from scenegraph.importers import MODEL_SUFFIXES, read_model
from scenegraph.importers.guard import ImporterBug
from scenegraph.problems import Fault

FOLDER = Path("/no/such/folder").absolute()


class FilesInMemory(Files):
    def __init__(self, contents):
        super().__init__()
        self.contents = {
            FOLDER / name: data.encode() if isinstance(data, str) else data for name, data in contents.items()
        }

    def is_file(self, path):
        return path in self.contents

    def _names_in(self, folder):
        return []

    def _bytes(self, path, limit):
        return self.contents[path]


def rich_gltf():
    gltf = b.Gltf()
    gltf.material(alphaMode="MASK", pbrMetallicRoughness={"baseColorTexture": gltf.texture("t.png")})
    gltf.primitive |= {"indices": gltf.accessor([0, 1, 2], "u2"), "targets": [{"POSITION": 0}]}
    gltf.primitive["attributes"] |= {"NORMAL": 0, "JOINTS_0": gltf.accessor([[0] * 4] * 3, "u1")}
    gltf.primitive["attributes"]["WEIGHTS_0"] = gltf.accessor([[1] * 4] * 3)
    gltf.json["nodes"] = [{"mesh": 0, "skin": 0, "children": [1]}, {"rotation": [0, 0, 0, 1], "camera": 0}]
    gltf.json |= {"skins": [{"joints": [1]}], "cameras": [{"type": "perspective", "perspective": {"yfov": 1}}]}
    sampler, target = {"input": gltf.accessor([0, 1, 2]), "output": 0}, {"node": 1, "path": "scale"}
    gltf.json["animations"] = [{"samplers": [sampler], "channels": [{"sampler": 0, "target": target}]}]
    return gltf


POLYGONS = ("vertex", b.XYZ, b.L_SHAPE), ("face", [b.INDICES, *b.RGB], [[[0, 1, 2], 1, 2, 3], [range(6), 4, 5, 6]])
COLORED_3MF = b.model_3mf(
    '<colorgroup id="2"><color color="#FF0000"/></colorgroup>' + b.square_3mf('pid="2" pindex="0"')
)
MIMIC = '<origin xyz="0 0 1"/><limit lower="0" upper="1"/><mimic joint="j" multiplier="2"/>'
SAMPLES = FilesInMemory(
    {
        "t.png": b.RED_PNG,
        "m.bin": rich_gltf().buffer,
        "m.gltf": rich_gltf().text("m.bin"),
        "m.glb": rich_gltf().glb(),
        "m.mtl": "newmtl a\nKd 1 0 0\nNs 5\nd 0.5\nmap_Kd -s 2 2 t.png\nbump -bm 1 t.png\n",
        "m.obj": f"mtllib m.mtl\n{b.lines(b.L_SHAPE, 'v ')}vt 0 0\nvn 0 0 1\n"
        "usemtl a\ns 1\nf 1 2/1 3//1 4/1/1 5 -1\nl 1 2\n",
        "binary.stl": b.binary_stl([b.TRIANGLE] * 2, words=[0, 0x8001]),
        "text.stl": b.text_stl([b.TRIANGLE] * 2),
        "binary.ply": b.ply("binary_big_endian", *POLYGONS),
        "text.ply": b.ply("ascii", *POLYGONS),
        "m.off": f"OFF\n6 2 0\n{b.lines(b.L_SHAPE)}3 0 1 2 1 0 0\n6 0 1 2 3 4 5\n",
        "m.3mf": b.archive({"3D/3dmodel.model": COLORED_3MF}),
        "m.dae": b.collada(b.L_SHAPE, f"<polylist>{b.VERTEX_INPUT}<vcount>6</vcount><p>0 1 2 3 4 5</p></polylist>"),
        "m.urdf": b.robot(
            b.link("a", '<mesh filename="package://p/m.obj" scale="1 2 3"/>'),
            *map(b.link, "bc"),
            b.joint("j", "continuous", "a", "b"),
            b.joint("k", "prismatic", "b", "c", MIMIC),
        ),
    }
).contents
NAMES = [path.name for path in SAMPLES if path.suffix in MODEL_SUFFIXES]
SEEDED = settings(max_examples=120, derandomize=True, deadline=None, database=None)


def check_model_or_fault(name, changes):
    try:
        model = read_model(FOLDER / name, FilesInMemory(SAMPLES | changes))
    except Fault as fault:
        assert name in str(fault) and not isinstance(fault, ImporterBug)
        return
    assert b.parts(model) and all(node.parent < position for position, node in enumerate(model.nodes))
    for mesh in (part.mesh for part in b.parts(model)):
        assert len(mesh.indices) and mesh.indices.max() < len(mesh.positions)
        for values in (mesh.positions, mesh.normals, mesh.colors, mesh.uvs):
            assert values is None or (len(values) == len(mesh.positions) and np.isfinite(values).all())


@pytest.mark.parametrize("name", NAMES)
def test_nothing_but_files_reaches_the_disk(name):
    assert read_model(FOLDER / name, FilesInMemory(SAMPLES)).warnings == []


@pytest.mark.parametrize("name", NAMES)
def test_a_file_cut_anywhere(name):
    data = SAMPLES[FOLDER / name]
    for length in range(0, len(data), len(data) // 100 + 1):
        check_model_or_fault(name, {name: data[:length]})


@pytest.mark.parametrize("name", NAMES)
@SEEDED
@given(st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 4), st.binary(max_size=4)), min_size=1, max_size=3))
def test_changed_bytes(name, edits):
    data = bytearray(SAMPLES[FOLDER / name])
    for position, length, new in edits:
        start = position % len(data)
        data[start : start + length] = new
    check_model_or_fault(name, {name: bytes(data)})


@pytest.mark.parametrize("name", ["m.obj", "m.mtl", "text.stl", "text.ply", "m.off", "m.dae", "m.urdf", "m.3mf"])
@SEEDED
@given(st.integers(0, 999), st.sampled_from(["", "-1", "0", "7", "0.5", "nan", "inf", "1e308", "9" * 12, "9" * 30]))
def test_changed_numbers(name, which, new):
    text = COLORED_3MF if name == "m.3mf" else SAMPLES[FOLDER / name].decode()
    numbers = list(re.finditer(r"(?<!\w)\d+", text))
    start, end = numbers[which % len(numbers)].span()
    text = text[:start] + new + text[end:]
    content = b.archive({"3D/3dmodel.model": text}) if name == "m.3mf" else text
    check_model_or_fault(name.replace("mtl", "obj"), {name: content})


def places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@pytest.mark.parametrize("new", [None, -1, 10**12, 0.5, float("nan"), "x", [], {}, [[]], {"a": 1}])
def test_any_value_anywhere_in_a_gltf(new):
    document = json.loads(SAMPLES[FOLDER / "m.gltf"])
    for owner, key in list(places(document)):
        old, owner[key] = owner[key], new
        check_model_or_fault("m.gltf", {"m.gltf": json.dumps(document)})
        owner[key] = old


@pytest.mark.parametrize("suffix", sorted(MODEL_SUFFIXES))
@pytest.mark.parametrize("content", ["", "Not Found", "<html></html>", "version https://git-lfs.github.com/spec/v1"])
def test_what_is_no_model(tmp_path, suffix, content):
    with pytest.raises(Fault, match=f"m{suffix}"):
        b.load(tmp_path / f"m{suffix}", content)


def test_a_missing_file_and_an_unknown_suffix(tmp_path):
    with pytest.raises(MissingFile):
        read_model(tmp_path / "gone.obj", Files())
    with pytest.raises(Fault, match=r"m\.fbx' cannot be read. Convert it"):
        b.load(tmp_path / "m.fbx", "x")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("m.gltf", b.Gltf().text("../outside")),
        ("m.gltf", rich_gltf().text().replace("t.png", "../outside")),
        ("m.obj", "mtllib ../outside\nv 0 0 0\n"),
        ("m.urdf", b.robot(b.link("a", '<mesh filename="../outside"/>'))),
    ],
)
def test_a_named_file_outside_the_root_is_an_error(tmp_path, name, content):
    b.write(tmp_path / "outside", "")
    with pytest.raises(OutsideRoot, match=name):
        b.load(tmp_path / "root" / name, content, root=tmp_path / "root")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_entities_are_refused(tmp_path, encoding):
    text = '<!DOCTYPE robot [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>' + b.robot(b.link("&b;"))
    with pytest.raises(Fault, match="DOCTYPE"):
        b.load(tmp_path / "m.urdf", text.encode(encoding))


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, scenegraph.importers; sys.exit(bool({'numpy', 'PIL', 'DracoPy', 'meshopt'} & set(sys.modules)))"
    python(code).check_returncode()
