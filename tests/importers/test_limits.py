"""Small files that would take much memory, and failures that are not the file's."""

import sys

import numpy as np
import pytest
from importers import building as b
from importers.building import load, write

import scenegraph as sg
from scenegraph import limits
from scenegraph.importers import stl
from scenegraph.problems import Fault

LEVELS = range(2, 21)


def doubling_gltf():
    gltf = b.Gltf()
    gltf.json["nodes"] += [{"children": [k, k]} for k in range(19)]
    gltf.json["scenes"] = [{"nodes": [19]}]
    return gltf.glb()


def doubling_3mf():
    pairs = (f'<object id="{k}"><components>' + f'<component objectid="{k - 1}"/>' * 2 for k in LEVELS)
    objects = b.square_3mf() + "".join(f"{pair}</components></object>" for pair in pairs)
    return b.archive({"3D/3dmodel.model": b.model_3mf(objects, '<item objectid="20"/>')})


def doubling_collada():
    pairs = "".join(f'<node id="n{k}">' + f'<instance_node url="#n{k - 1}"/>' * 2 + "</node>" for k in LEVELS)
    library = f'<library_nodes><node id="n1">{b.BOUND_GEOMETRY}</node>{pairs}</library_nodes>'
    return b.collada(nodes='<instance_node url="#n20"/>', more=library)


@pytest.mark.parametrize(
    ("name", "make"), [("m.glb", doubling_gltf), ("m.3mf", doubling_3mf), ("m.dae", doubling_collada)]
)
def test_nodes_that_double_are_refused_alone_and_in_a_robot(tmp_path, name, make):
    with pytest.raises(Fault, match="expand to more than the limit"):
        load(tmp_path / name, make())
    with pytest.raises(Fault, match="expand to more than the limit"):
        load(tmp_path / "m.urdf", b.robot(b.link("a"), b.link("b", f'<mesh filename="{name}"/>')))


def test_primitives_that_reuse_their_data_count_toward_the_triangles(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TRIANGLES", 5)
    gltf = b.Gltf()
    gltf.json["meshes"][0]["primitives"] = [gltf.primitive | {"extras": k} for k in range(6)]
    with pytest.raises(Fault, match="limit of 5 triangles"):
        gltf.load(tmp_path)


@pytest.fixture
def two_images_fit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FREE_TEXELS", 25_000)
    monkeypatch.setattr(limits, "TEXELS_PER_BYTE", 1)
    for k in range(5):
        write(tmp_path / f"{k}.png", b.picture(np.zeros((100, 100))))


@pytest.mark.usefixtures("two_images_fit")
def test_the_images_of_a_scene_and_of_its_models_count_together(tmp_path):
    gltf = b.Gltf()
    gltf.material(emissiveTexture=gltf.texture((tmp_path / "2.png").read_bytes()))
    write(tmp_path / "m.glb", gltf.glb())
    boxes = [{"mesh": "box", "material": {"texture": f"{k % 2}.png"}} for k in range(4)]
    assert len(sg.Scene({"nodes": boxes}, base_dir=tmp_path).paths()) == 4
    with pytest.raises(sg.SceneError, match="30,000 pixels"):
        sg.Scene({"nodes": [*boxes, {"model": "m.glb"}]}, base_dir=tmp_path)


@pytest.mark.usefixtures("two_images_fit")
def test_images_that_a_scene_no_longer_uses_do_not_count(tmp_path):
    scene = sg.Scene(
        {"params": {"k": 0}, "nodes": [{"mesh": "box", "material": {"texture": "${k}.png"}}]}, base_dir=tmp_path
    )
    for k in range(5):
        scene.set_params(k=k)
        assert scene.paths() == ["/box"]


@pytest.mark.usefixtures("two_images_fit")
def test_maps_that_are_merged_are_shared_and_counted(tmp_path):
    text = f"mtllib m.mtl\n{b.lines(b.TRIANGLE, 'v ')}" + "".join(f"usemtl {k}\nf 1 2 3\n" for k in range(4))
    write(tmp_path / "m.mtl", "".join(f"newmtl {k}\nmap_d 0.png\n" for k in range(4)))
    assert len({part.material.texture.image for part in b.parts(load(tmp_path / "m.obj", text))}) == 1
    write(tmp_path / "m.mtl", "newmtl 0\nmap_d 0.png\nmap_Pr 0.png\n")
    with pytest.raises(Fault, match="30,000 pixels"):
        load(tmp_path / "m.obj", text)


@pytest.mark.usefixtures("two_images_fit")
def test_a_large_file_pays_for_its_texels(tmp_path):
    write(tmp_path / "noise.png", b.picture(np.random.default_rng(0).integers(0, 256, (200, 200))))
    assert sg.Scene({"nodes": [{"mesh": "box", "material": {"texture": "noise.png"}}]}, base_dir=tmp_path).paths()


def test_a_bug_in_a_reader_is_not_blamed_on_the_file_nor_passed_over(tmp_path, monkeypatch):
    monkeypatch.setattr(stl, "read", lambda file: [][1])
    write(tmp_path / "m.stl", b.binary_stl([b.TRIANGLE]))
    with pytest.raises(Fault, match="bug in scenegraph") as caught:
        load(tmp_path / "m.urdf", b.robot(b.link("a"), b.link("b", '<mesh filename="m.stl"/>')))
    assert "damaged" not in str(caught.value) and isinstance(caught.value.__cause__, IndexError)


def test_a_missing_decoder_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "DracoPy", None)
    gltf = b.Gltf()
    gltf.primitive["extensions"] = {"KHR_draco_mesh_compression": {"bufferView": 0, "attributes": {"POSITION": 0}}}
    with pytest.raises(Fault, match=r"DracoPy.*Windows on ARM"):
        gltf.load(tmp_path)
