import DracoPy
import meshopt
import numpy as np
import pytest
from importers.building import SQUARE, TRIANGLE, Gltf, area, area_vectors, at_corners, close, load, only_part, write

from scenegraph.problems import Fault


def test_the_three_containers_agree(tmp_path):
    gltf = Gltf()
    write(tmp_path / "my data.bin", gltf.buffer)
    for name, content in (("a.glb", gltf.glb()), ("b.gltf", gltf.text()), ("c.GLTF", gltf.text("my%20data.bin"))):
        model = load(tmp_path / name, content)
        part = only_part(model)
        close(at_corners(part.mesh), TRIANGLE)
        assert (model.up, model.nodes[0].name, part.material, part.mesh.normals) == ("y", "mesh", None, None)


@pytest.mark.parametrize(
    ("mode", "elements"),
    [
        (0, [[0], [1], [2], [3]]),
        (1, [[0, 1], [2, 3]]),
        (2, [[0, 1], [1, 2], [2, 3], [3, 0]]),
        (3, [[0, 1], [1, 2], [2, 3]]),
        (5, [[0, 1, 2], [1, 3, 2]]),
        (6, [[0, 1, 2], [0, 2, 3]]),
    ],
)
def test_primitive_modes(tmp_path, mode, elements):
    gltf = Gltf(SQUARE)
    gltf.primitive["mode"] = mode
    assert only_part(gltf.load(tmp_path)).mesh.indices.tolist() == elements


def test_interleaved_and_normalized_accessors(tmp_path):
    gltf = Gltf()
    rows = np.array([[-32768, 0, 0, 0, 0, 0], [32767, 0, 0, 0, -1, 0], [0, 32767, 0, 0, 0, -1]], "<i2")
    shared = {"bufferView": gltf.view(rows.tobytes(), byteStride=12), "count": 3, "normalized": True}
    gltf.json["accessors"] = [
        {**shared, "componentType": 5122, "type": "VEC3"},
        {**shared, "componentType": 5123, "type": "VEC2", "byteOffset": 8},
    ]
    gltf.primitive["attributes"]["TEXCOORD_0"] = 1
    mesh = only_part(gltf.load(tmp_path)).mesh
    close(mesh.vertices, [[-1, 0, 0], [1, 0, 0], [0, 1, 0]])
    close(mesh.uvs, [[0, 0], [1, 0], [0, 1]])


@pytest.mark.parametrize("has_base", [True, False])
def test_sparse_accessors(tmp_path, has_base):
    gltf = Gltf()
    accessor = gltf.json["accessors"][0]
    indices = {"bufferView": gltf.view(bytes([2])), "componentType": 5121}
    accessor["sparse"] = {
        "count": 1,
        "indices": indices,
        "values": {"bufferView": gltf.view(np.float32([0, 5, 0]).tobytes())},
    }
    if not has_base:
        del accessor["bufferView"]
    close(only_part(gltf.load(tmp_path)).mesh.vertices, [[0, 0, 0], [has_base, 0, 0], [0, 5, 0]])


def test_vertex_colours_are_encoded_but_not_their_alpha(tmp_path):
    gltf = Gltf()
    gltf.primitive["attributes"]["COLOR_0"] = gltf.accessor([[0.2140411, 1, 0, 0.25]] * 3)
    close(only_part(gltf.load(tmp_path)).mesh.colors, [0.5, 1, 0, 0.25])


def test_a_primitive_keeps_only_its_share_of_common_vertices(tmp_path):
    gltf = Gltf([[9, 9, 9], *SQUARE])
    gltf.primitive["indices"] = gltf.accessor([4, 1, 2], "u1")
    gltf.primitive["targets"] = [{"POSITION": gltf.accessor([[k, 0, 0] for k in range(5)])}]
    part = only_part(gltf.load(tmp_path))
    close(at_corners(part.mesh), [SQUARE[3], SQUARE[0], SQUARE[1]])
    close(part.deformation.morph_positions[0, part.mesh.indices[0], 0], [4, 1, 2])


def test_draco(tmp_path):
    gltf = Gltf(SQUARE)
    data = DracoPy.encode(np.array(SQUARE, float), np.array([[0, 1, 2], [0, 2, 3]]))
    del gltf.json["accessors"][0]["bufferView"]
    packed = {"bufferView": gltf.view(data), "attributes": {"POSITION": 0}}
    gltf.primitive["extensions"] = {"KHR_draco_mesh_compression": packed}
    gltf.json["extensionsRequired"] = ["KHR_draco_mesh_compression"]
    close(area_vectors(gltf.load(tmp_path)).sum(0), [0, 0, 1], 1e-3)
    packed["bufferView"] = gltf.view(data[:20])
    with pytest.raises(Fault, match="Draco data is damaged"):
        gltf.load(tmp_path)


@pytest.mark.parametrize("name", ["EXT_meshopt_compression", "KHR_meshopt_compression"])
def test_meshopt(tmp_path, name):
    gltf = Gltf(SQUARE)
    gltf.primitive["indices"] = gltf.accessor([0] * 6, "u2")
    streams = [("ATTRIBUTES", np.float32(SQUARE) * 2, 12), ("TRIANGLES", np.uint16([0, 1, 2, 0, 2, 3]), 2)]
    views = gltf.json["bufferViews"]
    for index, (mode, values, stride) in enumerate(streams):
        place = views[gltf.view(meshopt.encode_gltf_buffer(values, mode))]
        views[index]["extensions"] = {name: {**place, "mode": mode, "count": len(values), "byteStride": stride}}
    close(area(gltf.load(tmp_path)), 4)
    views[0]["extensions"][name]["count"] = 10**10
    with pytest.raises(Fault, match="cannot hold"):
        gltf.load(tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda g: g.json["accessors"][0].update(count=10**11), "cannot hold 100,000,000,000"),
        (lambda g: g.json.update(accessors=[{"count": 10**11, "type": "VEC3", "componentType": 5126}]), "far more"),
        (lambda g: g.json["bufferViews"][0].update(byteLength=999), "cut off"),
        (lambda g: g.primitive.update(indices=g.accessor([0, 1, 3], "u1")), "index 3 names no vertex"),
        (lambda g: g.primitive["attributes"].update(POSITION=-1), "number -1 of its accessors"),
        (lambda g: g.primitive["attributes"].update(NORMAL=g.accessor(SQUARE)), "NORMAL has 4 values for 3"),
        (lambda g: g.primitive["attributes"].update(POSITION=g.accessor([[np.nan] * 3] * 3)), "not finite"),
        (lambda g: g.json["asset"].update(version="1.0"), "only version 2"),
        (lambda g: g.json.update(extensionsRequired=["ACME_magic"]), "requires the glTF extension ACME_magic"),
        (lambda g: g.json.update(nodes=[{}]), "nothing to draw"),
    ],
)
def test_faults(tmp_path, change, message):
    gltf = Gltf()
    change(gltf)
    with pytest.raises(Fault, match=rf"m\.glb.*{message}"):
        gltf.load(tmp_path)


def test_a_missing_buffer_is_an_error_that_names_both_files(tmp_path):
    with pytest.raises(Fault, match=r"m\.gltf.*gone\.bin"):
        load(tmp_path / "m.gltf", Gltf().text("gone.bin"))


@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_draco_fractions_have_the_range_of_their_accessor(tmp_path, dtype):
    gltf, white = Gltf(), np.full((3, 4), np.iinfo(dtype).max, dtype)
    data = DracoPy.encode(np.float32(TRIANGLE), np.array([[0, 1, 2]]), generic_attributes={5: white})
    numbers = {
        {3: "POSITION", 4: "COLOR_0"}[a["num_components"]]: a["unique_id"] for a in DracoPy.decode(data).attributes
    }
    gltf.primitive["attributes"]["COLOR_0"] = gltf.accessor(white, dtype, normalized=True)
    gltf.primitive["extensions"] = {
        "KHR_draco_mesh_compression": {"bufferView": gltf.view(data), "attributes": numbers}
    }
    close(only_part(gltf.load(tmp_path)).mesh.colors, 1)
