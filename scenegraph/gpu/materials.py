"""Materials as uniforms, and the WGSL that reads their maps. Both follow from `assets.material.PARAMETERS`."""

from collections.abc import Mapping

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import srgb_to_linear
from scenegraph.assets.material import PARAMETERS, TEXTURE_SLOTS, TYPES, Material, Texture
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.layouts import MATERIAL_BLOCK, UNIFORM_PARAMETERS


def material_blocks(materials: list[Material], decode: bool) -> Array:
    """One for each material, at 256-byte steps."""
    blocks = np.zeros(max(len(materials), 1), MATERIAL_BLOCK.slot)
    if not materials:
        return blocks
    blocks["number"] = np.arange(len(materials))
    blocks["dash"] = [material.dash for material in materials]
    blocks["values"]["model"] = [TYPES.index(material.type) for material in materials]
    for name, parameter in UNIFORM_PARAMETERS.items():
        values = np.array([getattr(material, name) or 0 for material in materials])
        blocks["values"][name] = srgb_to_linear(values) if decode and parameter.kind == "color" else values
    for block, material in zip(blocks, materials, strict=True):
        for slot, texture in material.textures.items():
            block[f"{slot}_u"], block[f"{slot}_v"], _ = texture.uv_matrix
    return blocks


def lobe_flags(material: Material) -> Flag:
    """What shading a lit surface of this material takes."""
    if material.type == "phong":
        return Flag.PHONG | Flag.HIGHLIGHTS.when(any(material.specular))
    if material.type == "shadow":
        return Flag.CATCHER
    usual = (material.ior, material.specular_intensity, material.specular_color) == (1.5, 1, (1, 1, 1))
    return (
        Flag.PBR
        | Flag.SPECULAR.when(not usual or material.specular_intensity_texture or material.specular_color_texture)
        | Flag.CLEARCOAT.when(material.clearcoat)
        | Flag.SHEEN.when(any(material.sheen_color))
    )


def map_functions(textures: Mapping[str, Texture], software: bool) -> str:
    """`sample_NAME` for every slot, which gives white where there is no map; and `mapped_material`."""
    lines, products = [], []
    for slot in TEXTURE_SLOTS:
        value = "vec4(1.0)"
        if (texture := textures.get(slot)) is not None:
            uv = "uvs.zw" if texture.uv_set else "uvs.xy"
            uv = f"transformed_uv({uv}, material.{slot}_u, material.{slot}_v)" if texture.transformed else uv
            lines.append(f"fn uv_of_{slot}(uvs: vec4f) -> vec2f {{ return {uv}; }}")
            read = "sample_anisotropic" if software and texture.filter == "linear" else "textureSample"
            value = f"{read}({slot}_image, {slot}_sampler, uv_of_{slot}(uvs))"
            if factors := [entry for entry in PARAMETERS[slot].multiplies.items() if entry[0] in UNIFORM_PARAMETERS]:
                products.append(f"let {slot} = sample_{slot}(uvs);")
                products += [f"values.{name} *= {slot}.{channels};" for name, channels in factors]
        lines.append(f"fn sample_{slot}(uvs: vec4f) -> vec4f {{ return {value}; }}")
    body = " ".join(["var values = material.values;", *products, "return values;"])
    return "\n".join([*lines, f"fn mapped_material(uvs: vec4f) -> Material {{ {body} }}"])
