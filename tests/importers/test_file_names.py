"""The ways in which a model names another file."""

import pytest
from importers.building import RED_PNG, TRIANGLE, Gltf, lines, load, only_part, write

from scenegraph.importers.uris import local_path


def in_gltf(folder, name):
    gltf = Gltf()
    gltf.material(pbrMetallicRoughness={"baseColorTexture": gltf.texture(name)})
    return gltf.load(folder)


def in_obj(folder, name):
    write(folder / "m.mtl", f"newmtl a\nmap_Kd {name}\n")
    return load(folder / "m.obj", f"mtllib m.mtl\nusemtl a\n{lines(TRIANGLE, 'v ')}f 1 2 3\n")


@pytest.mark.parametrize("read", [in_gltf, in_obj])
@pytest.mark.parametrize(
    "name",
    [
        "file:///C:/art/caf%C3%A9%201.png",
        "FILE:///C:/art/caf%E9%201.png",
        "file://C:\\art\\CAFÉ 1.PNG",
        "file:café 1.png",
        "file://./café 1.png",
        "C:café 1.png",
    ],
)
def test_a_name_from_another_machine_is_found_nearby(tmp_path, read, name):
    write(tmp_path / "café 1.png", RED_PNG)
    model = read(tmp_path, name)
    assert only_part(model).material.texture and model.warnings == []


@pytest.mark.parametrize("read", [in_gltf, in_obj])
@pytest.mark.parametrize("opening", ["file://", "file://localhost", "file:"])
def test_a_file_uri_of_this_machine(tmp_path, read, opening):
    uri = write(tmp_path / "far away/a.png", RED_PNG).as_uri()
    assert only_part(read(tmp_path / "model", opening + uri.removeprefix("file://"))).material.texture


@pytest.mark.parametrize(
    ("uri", "path"),
    [("file:///C:/a.png", "C:/a.png"), ("file:///c|/a.png", "c:/a.png"), ("/C:/a.png", "C:/a.png"), ("a/b", "a/b")],
)
def test_a_drive_letter_comes_first_as_windows_needs(uri, path):
    assert local_path(uri) == path
