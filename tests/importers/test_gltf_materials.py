import numpy as np
import pytest
from importers.building import RED_PNG, Gltf, close, only_part, parts, picture

from scenegraph.assets.colors import srgb_to_linear

SPECULAR_GLOSSINESS = "KHR_materials_pbrSpecularGlossiness"


def material_of(gltf, folder, **keys):
    gltf.material(**keys)
    return only_part(gltf.load(folder)).material


def test_defaults_are_those_of_gltf(tmp_path):
    material = material_of(Gltf(), tmp_path)
    assert (material.type, material.color, material.metallic, material.roughness) == ("pbr", (1, 1, 1), 1, 1)
    assert material.ignore_alpha and not material.double_sided


@pytest.mark.parametrize(
    ("mode", "expected"), [("OPAQUE", (1, None, True)), ("BLEND", (0.25, None, False)), ("MASK", (0.25, 0.5, False))]
)
def test_alpha_modes_and_linear_factors(tmp_path, mode, expected):
    pbr = {"baseColorFactor": [0.2140411, 0, 1, 0.25]}
    material = material_of(Gltf(), tmp_path, alphaMode=mode, pbrMetallicRoughness=pbr)
    assert (material.opacity, material.alpha_cutoff, material.ignore_alpha) == expected
    close(material.color, [0.5, 0, 1])


def test_material_extensions(tmp_path):
    assert material_of(Gltf(), tmp_path, extensions={"KHR_materials_unlit": {}}).type == "unlit"
    extensions = {
        "KHR_materials_emissive_strength": {"emissiveStrength": 4},
        "KHR_materials_transmission": {"transmissionFactor": 0.75},
    }
    material = material_of(Gltf(), tmp_path, emissiveFactor=[1, 0, 0], extensions=extensions)
    assert (material.emissive, material.emissive_intensity, material.transmission) == ((1, 0, 0), 4, 0.75)


def test_samplers_transforms_and_shared_images(tmp_path):
    gltf = Gltf()
    gltf.json["samplers"] = [{"wrapS": 33071, "wrapT": 33648, "magFilter": 9728}]
    use = gltf.texture(RED_PNG, sampler=0)
    transform = {"offset": [0.5, 0], "rotation": np.pi / 2, "scale": [2, 3], "texCoord": 1}
    moved = {**use, "scale": 2, "extensions": {"KHR_texture_transform": transform}}
    material = material_of(gltf, tmp_path, normalTexture=moved, occlusionTexture={**use, "strength": 0.5})
    texture = material.normal_texture
    assert (texture.wrap, texture.filter, texture.uv_set) == (("clamp", "mirror"), "nearest", 1)
    assert (texture.offset, texture.rotate, texture.scale) == ((0.5, 0), 90, (2, 3))
    assert texture.image is material.occlusion_texture.image
    assert (material.normal_scale, material.occlusion_strength) == (2, 0.5)


def test_a_later_uv_set_takes_a_free_place(tmp_path):
    gltf = Gltf()
    gltf.primitive["attributes"] |= {f"TEXCOORD_{k}": gltf.accessor([[k, k]] * 3) for k in range(4)}
    gltf.material(emissiveTexture={**gltf.texture(RED_PNG), "texCoord": 3})
    part = only_part(gltf.load(tmp_path))
    assert part.material.emissive_texture.uv_set == 0
    close(part.mesh.uvs, 3)


def test_webp_comes_before_its_fallback(tmp_path):
    gltf = Gltf()
    gltf.texture(picture([[[0, 255, 0]]], "WEBP"))
    use = gltf.texture(RED_PNG, extensions={"EXT_texture_webp": {"source": 0}})
    assert material_of(gltf, tmp_path, emissiveTexture=use).emissive_texture.image.pixels.tolist() == [
        [[0, 255, 0, 255]]
    ]


def test_what_is_left_out_is_named(tmp_path):
    gltf = Gltf()
    gltf.json["extensionsUsed"] = ["KHR_materials_iridescence", "KHR_materials_unlit"]
    gltf.material(emissiveFactor=[1, 1, 1], emissiveTexture=gltf.texture("gone.png"))
    model = gltf.load(tmp_path)
    extension, texture = model.warnings
    assert "KHR_materials_iridescence" in extension and "gone.png" in texture
    assert only_part(model).material.emissive == (0, 0, 0)


def test_meshes_that_differ_only_in_material_share_their_geometry(tmp_path):
    gltf = Gltf()
    gltf.material()
    gltf.json["meshes"][0]["primitives"].append({"attributes": gltf.primitive["attributes"]})
    first, second = parts(gltf.load(tmp_path))
    assert first.mesh is second.mesh and first.material and not second.material


@pytest.mark.parametrize("metallic", [0, 0.3, 1])
def test_specular_glossiness_undoes_the_textbook_conversion(tmp_path, metallic):
    base = np.array([0.8, 0.5, 0.2])
    specular = 0.04 * (1 - metallic) + base * metallic
    diffuse = base * 0.96 * (1 - metallic) / (1 - specular.max())
    older = {"diffuseFactor": [*diffuse, 1], "specularFactor": [*specular], "glossinessFactor": 0.75}
    material = material_of(Gltf(), tmp_path, extensions={SPECULAR_GLOSSINESS: older})
    close([*srgb_to_linear(material.color), material.metallic, material.roughness], [*base, metallic, 0.25])


def test_specular_glossiness_maps_are_converted_by_the_texel(tmp_path):
    gltf = Gltf()
    older = {
        "diffuseTexture": gltf.texture(picture([[[0, 0, 0, 255], [255, 0, 0, 128]]])),
        "specularGlossinessTexture": gltf.texture(picture([[[255, 200, 100, 255], [56, 56, 56, 55]]])),
    }
    material = material_of(gltf, tmp_path, extensions={SPECULAR_GLOSSINESS: older})
    close(material.texture.image.pixels[0], [[255, 200, 100, 255], [255, 0, 0, 128]], 1)
    close(material.metallic_roughness_texture.image.pixels[0, :, 1:3], [[0, 255], [200, 0]], 1)


def test_specular_glossiness_with_only_its_defaults_is_a_mirror(tmp_path):
    assert material_of(Gltf(), tmp_path, extensions={SPECULAR_GLOSSINESS: {}}).roughness == 0


def test_maps_that_are_merged_but_laid_differently_warn(tmp_path):
    gltf = Gltf()
    older = {"diffuseTexture": gltf.texture(RED_PNG), "specularGlossinessTexture": gltf.texture(RED_PNG)}
    gltf.material(extensions={SPECULAR_GLOSSINESS: older})
    assert gltf.load(tmp_path).warnings == []
    older["specularGlossinessTexture"]["texCoord"] = 1
    assert "laid like" in gltf.load(tmp_path).warnings[0]


def test_a_texture_with_no_image_warns(tmp_path):
    gltf = Gltf()
    gltf.json["textures"] = [{}]
    gltf.material(pbrMetallicRoughness={"baseColorTexture": {"index": 0}})
    assert "texture 0 is left out" in gltf.load(tmp_path).warnings[0]
