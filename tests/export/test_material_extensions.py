"""glTF's material extensions, in and out. The expected values are in the extensions' own terms."""

import pytest
from importers import building as b

import scenegraph as sg
from scenegraph.files import Files
from scenegraph.importers import read_model

GREY = 0.2140411  # sRGB's 0.5, in linear light
# For each extension, its keys with a value, our name for each, and the value that we should hold.
FACTORS = {
    "ior": [("ior", 1.33, "ior", 1.33)],
    "transmission": [("transmissionFactor", 0.75, "transmission", 0.75)],
    "volume": [
        ("thicknessFactor", 2.5, "thickness", 2.5),
        ("attenuationDistance", 3, "attenuation_distance", 3),
        ("attenuationColor", [1, GREY, 0], "attenuation_color", (1, 0.5, 0)),
    ],
    "clearcoat": [
        ("clearcoatFactor", 0.5, "clearcoat", 0.5),
        ("clearcoatRoughnessFactor", 0.25, "clearcoat_roughness", 0.25),
    ],
    "sheen": [
        ("sheenColorFactor", [GREY, 0, 1], "sheen_color", (0.5, 0, 1)),
        ("sheenRoughnessFactor", 0.3, "sheen_roughness", 0.3),
    ],
    "specular": [
        ("specularFactor", 0.4, "specular_intensity", 0.4),
        ("specularColorFactor", [4.9538458, 1, GREY], "specular_color", (2, 1, 0.5)),
    ],
}
MAPS = [
    ("transmission", "transmissionTexture", "transmission_texture"),
    ("volume", "thicknessTexture", "thickness_texture"),
    ("clearcoat", "clearcoatTexture", "clearcoat_texture"),
    ("clearcoat", "clearcoatRoughnessTexture", "clearcoat_roughness_texture"),
    ("clearcoat", "clearcoatNormalTexture", "clearcoat_normal_texture"),
    ("sheen", "sheenColorTexture", "sheen_color_texture"),
    ("sheen", "sheenRoughnessTexture", "sheen_roughness_texture"),
    ("specular", "specularTexture", "specular_intensity_texture"),
    ("specular", "specularColorTexture", "specular_color_texture"),
]
pytestmark = pytest.mark.filterwarnings("error::scenegraph.SceneWarning")


def with_extensions(gltf, folder, extensions):
    named = {f"KHR_materials_{name}": keys for name, keys in extensions.items()}
    gltf.material(extensions=named)
    gltf.json["extensionsUsed"] = gltf.json["extensionsRequired"] = list(named)
    uvs = gltf.accessor([[0, 0], [1, 0], [0, 1]])
    gltf.primitive["attributes"] |= {"TEXCOORD_0": uvs, "TEXCOORD_1": uvs, "NORMAL": gltf.accessor([[0, 0, 1]] * 3)}
    return b.write(folder / "in.glb", gltf.glb())


def material_in(path):
    return b.only_part(read_model(path, Files())).material


def written_extensions(scene, path):
    scene.save(path)
    (material,) = b.glb_document(path)["materials"]
    return {name.removeprefix("KHR_materials_"): keys for name, keys in material.get("extensions", {}).items()}


def test_every_factor_and_map_goes_in_and_out(tmp_path, validator_errors):
    gltf, extensions = b.Gltf(), {name: {row[0]: row[1] for row in rows} for name, rows in FACTORS.items()}
    for k, (name, key, _) in enumerate(MAPS):
        moved = {"KHR_texture_transform": {"offset": [k, 0.5]}}
        extensions[name][key] = gltf.texture(b.picture([[[k, 2, 3, 4]]])) | {"texCoord": k % 2, "extensions": moved}
    extensions["clearcoat"]["clearcoatNormalTexture"]["scale"] = -0.5
    source, copy = with_extensions(gltf, tmp_path, extensions), tmp_path / "out.glb"
    written = written_extensions(sg.load(source), copy)
    assert {name: set(keys) for name, keys in written.items()} == {name: set(keys) for name, keys in extensions.items()}
    for material in material_in(source), material_in(copy):
        for name, rows in FACTORS.items():
            for key, theirs, parameter, ours in rows:
                b.close(getattr(material, parameter), ours)
                b.close(written[name][key], theirs)
        for k, (*_, slot) in enumerate(MAPS):
            texture = getattr(material, slot)
            assert (texture.image.pixels.tolist(), texture.uv_set, texture.offset) == (
                [[[k, 2, 3, 4]]],
                k % 2,
                (k, 0.5),
            )
        assert material.clearcoat_normal_scale == -0.5
    assert validator_errors(copy) == []


def test_empty_extensions_change_nothing_and_are_not_written(tmp_path):
    path = with_extensions(b.Gltf(), tmp_path, {name: {} for name in FACTORS})
    assert material_in(path) == material_in(with_extensions(b.Gltf(), tmp_path / "plain", {}))
    assert written_extensions(sg.load(path), tmp_path / "out.glb") == {}


@pytest.mark.parametrize(
    "extensions",
    [
        {"ior": {"ior": 0}},
        {"ior": {"ior": 0.5}},
        {"transmission": {"transmissionFactor": 7}, "volume": {"attenuationDistance": 0, "thicknessFactor": -1}},
        {"sheen": {"sheenColorFactor": [2, -1, 0]}, "volume": {"attenuationColor": [3, 1, 1]}},
    ],
)
def test_values_out_of_range_come_out_valid(tmp_path, validator_errors, extensions):
    scene = sg.load(with_extensions(b.Gltf(), tmp_path, extensions))
    assert material_in(tmp_path / "in.glb").ior >= 1
    scene.save(tmp_path / "out.glb")
    assert validator_errors(tmp_path / "out.glb") == []


def test_a_scenes_own_material_is_exported(tmp_path, validator_errors):
    b.write(tmp_path / "n.png", b.picture([[[128, 128, 255]]]))
    material = {"type": "pbr", "transmission": 1, "thickness": 0.5, "clearcoat": 1, "clearcoat_normal_texture": "n.png"}
    scene = sg.Scene({"nodes": [{"mesh": "box", "material": material}]}, tmp_path)
    written = written_extensions(scene, tmp_path / "out.glb")
    assert (written["transmission"], written["volume"]) == ({"transmissionFactor": 1}, {"thicknessFactor": 0.5})
    assert validator_errors(tmp_path / "out.glb") == []


def test_glass_keeps_its_look_when_the_size_of_its_shape_moves_into_the_file(tmp_path):
    glass = {"type": "pbr", "transmission": 1, "roughness": 0, "thickness": 1}
    glass |= {"attenuation_color": [1, 0.5, 0.3], "attenuation_distance": 4}
    nodes = [{"mesh": {"type": "sphere", "radius": 3}, "material": glass, "scale": 2}]
    scene = sg.Scene({"nodes": nodes})
    scene.save(tmp_path / "out.glb")
    back = sg.Scene({"nodes": [{"model": "out.glb"}]}, tmp_path)
    ours, theirs = (
        sg.render(each, size=(24, 24), antialias="none").color[12, 12].astype(int) for each in (scene, back)
    )
    b.close(theirs, ours, 3)
