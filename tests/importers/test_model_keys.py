"""The keys of a model that pick its origin and its variant, and the properties of its points."""

import numpy as np
import pytest
from importers import building as b

import scenegraph as sg
from scenegraph.files import Files
from scenegraph.importers import read_model


def placed(folder, up="y", /, **model):
    return sg.Scene({"up": up, "nodes": [{"name": "m", "model": model}]}, base_dir=folder)


@pytest.mark.parametrize(
    ("up", "keys", "bounds"),
    [
        ("y", {}, [[1, 2, 3], [3, 6, 11]]),
        ("y", {"origin": "center"}, [[-1, -2, -4], [1, 2, 4]]),
        ("y", {"origin": "bottom"}, [[-1, 0, -4], [1, 4, 4]]),
        ("z", {"origin": "bottom"}, [[-1, -2, 0], [1, 2, 8]]),
        ("y", {"origin": "bottom", "up": "z", "fit": 4}, [[-0.5, 0, -1], [0.5, 4, 1]]),
        ("y", {"origin": "file", "fit": 4}, [[0.5, 1, 1.5], [1.5, 3, 5.5]]),
        ("y", {"fit": 4}, [[-0.5, -1, -2], [0.5, 1, 2]]),
    ],
)
def test_origin(tmp_path, up, keys, bounds):
    b.write(tmp_path / "m.obj", "v 1 2 3\nv 3 2 3\nv 1 6 11\nf 1 2 3\n")
    b.close(placed(tmp_path, up, file="m.obj", **keys).bounds(), bounds)


def test_a_variant_is_picked_and_exported(tmp_path):
    gltf = b.Gltf()
    colors = [1, 1, 1, 1], [1, 0, 0, 1]
    gltf.json["materials"] = [{"pbrMetallicRoughness": {"baseColorFactor": color}} for color in colors]
    name = "KHR_materials_variants"
    gltf.json |= {"extensionsUsed": [name], "extensions": {name: {"variants": [{"name": "Plain"}, {"name": "Red"}]}}}
    gltf.primitive |= {"material": 0, "extensions": {name: {"mappings": [{"material": 1, "variants": [1]}]}}}
    b.write(tmp_path / "m.glb", gltf.glb())
    for keys, color in ({}, (1, 1, 1)), ({"variant": "Plain"}, (1, 1, 1)), ({"variant": "Red"}, (1, 0, 0)):
        placed(tmp_path, file="m.glb", **keys).save(tmp_path / "out.glb")
        assert b.parts(read_model(tmp_path / "out.glb", Files()))[0].material.color == color
    with pytest.raises(sg.SceneError, match=r"no variant 'Blue'\. Its variants are: 'Plain', 'Red'"):
        placed(tmp_path, file="m.glb", variant="Blue")


@pytest.mark.parametrize("encoding", ["ascii", "binary_big_endian"])
def test_the_properties_of_a_ply_follow_the_points_that_are_kept(tmp_path, encoding):
    rows = [[0, 0, 0, 5], [np.nan, 0, 0, 6], [1, 1, 1, 7]]
    (part,) = b.parts(b.load(tmp_path / "m.ply", b.ply(encoding, ("vertex", [*b.XYZ, "float heat"], rows))))
    assert list(part.properties) == ["x", "y", "z", "heat"]
    assert part.properties["heat"].tolist() == [5, 7]
