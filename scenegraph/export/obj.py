"""OBJ, with an MTL file and its images beside it."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.images import Image, encode_png, without_alpha
from scenegraph.assets.material import Material, Texture
from scenegraph.export.flattening import Copies, flatten, needs_doubles, text_rows
from scenegraph.export.job import ExportJob

_MAPS = {"texture": "map_Kd", "emissive_texture": "map_Ke", "normal_texture": "norm"}


def encode_obj(job: ExportJob) -> dict[Path, bytes]:
    everything = flatten(job)
    library = _MtlWriter(job)
    digits = 15 if needs_doubles(np.concatenate([copies.vertices.reshape(-1, 3) for copies in everything])) else 8
    by_node: dict[int, list[tuple[Copies, int]]] = defaultdict(list)
    for copies in everything:
        for k, node in enumerate(copies.nodes.tolist()):
            by_node[node].append((copies, k))
    text, firsts, paths = [f"mtllib {library.path.name}\n"], np.ones(3, int), job.tree.paths
    for node in job.tree.in_file_order(np.array(list(by_node))).tolist():
        text.append(f"o {_word(paths[node][1:].replace('/', '.'))}\n")
        for copies, k in by_node[node]:
            text.append(f"usemtl {library.name_of(copies.material)}\n")
            text += _statements(copies, k, firsts, digits)
            job.note_loss("the alpha of vertex colours", copies.mesh.translucent)
    return {job.path: "".join(text).encode(), library.path: "".join(library.text).encode()} | library.images


def _word(name: str) -> str:
    return re.sub(r"[\s#\\\ud800-\udfff]", "_", name)  # surrogates stand for bytes that are not text


def _statements(copies: Copies, k: int, firsts: Array, digits: int) -> list[str]:
    """Counts up `firsts`, the numbers of the next vertex, UV and normal."""
    mesh, vertices = copies.mesh, copies.vertices[k]
    position = f"v %.{digits}g %.{digits}g %.{digits}g"
    if mesh.colors is None:
        text = [text_rows(position + "\n", vertices)]
    else:
        text = [text_rows(position + " %.4f %.4f %.4f\n", np.column_stack([vertices, mesh.colors[:, :3]]))]
    has_uvs = mesh.uvs is not None and mesh.corners == 3
    if mesh.uvs is not None and has_uvs:
        text.append(text_rows("vt %.7g %.7g\n", _transformed_uvs(mesh.uvs, copies.material) * (1, -1) + (0, 1)))
    if copies.normals is not None:
        text.append(text_rows("vn %.5f %.5f %.5f\n", copies.normals[k]))
    present = np.array([True, has_uvs, copies.normals is not None])
    corner = "/".join("%d" if given else "" for given in present).rstrip("/")
    pattern = "plf"[mesh.corners - 1] + f" {corner}" * mesh.corners + "\n"
    if mesh.corners == 3:
        text.append("s off\n" if copies.normals is None else "s 1\n")
    text.append(text_rows(pattern, copies.indices[k][..., None] + firsts[present]))
    firsts += present * len(vertices)
    return text


def _placement(texture: Texture) -> tuple[object, ...]:
    return texture.uv_set, texture.offset, texture.rotate, texture.scale


def _leading_map(material: Material) -> Texture | None:
    return next((texture for slot, texture in material.textures.items() if slot in _MAPS and not texture.uv_set), None)


def _transformed_uvs(uvs: Array, material: Material) -> Array:
    """With the texture's transform worked in, as few readers obey MTL's options and none of those rotates."""
    if (texture := _leading_map(material)) is None:
        return uvs
    return uvs @ texture.uv_matrix[:2, :2].T + texture.offset


class _MtlWriter:
    def __init__(self, job: ExportJob) -> None:
        self._job = job
        self.path = job.path.with_name(f"{_word(job.path.stem)}.mtl")
        self.text: list[str] = []
        self.images: dict[Path, bytes] = {}
        self._names: dict[Material, str] = {}
        self._image_paths: dict[tuple[Image, bool], Path] = {}

    def name_of(self, material: Material) -> str:
        if material not in self._names:
            self._names[material] = f"material{len(self._names)}"
            lines = [f"newmtl {self._names[material]}", *self._colors(material), *self._maps(material)]
            self.text.append("\n".join(lines) + "\n\n")
        return self._names[material]

    def _colors(self, material: Material) -> list[str]:
        job = self._job
        job.note_lost_widths(material)
        job.note_loss("'alpha_cutoff'", material.alpha_cutoff is not None)
        job.note_loss("unlit shading", material.type == "unlit")
        job.note_loss("glass", material.transmission)
        job.note_loss("a clear coat", material.clearcoat)
        job.note_loss("sheen", any(material.sheen_color))
        job.note_loss("'emissive_intensity'", material.emissive_intensity != 1 and any(material.emissive))
        colors = {"Kd": material.color or (1, 1, 1), "Ks": material.specular, "Ke": material.emissive}
        lines = [f"{key} {r:.5g} {g:.5g} {b:.5g}" for key, (r, g, b) in colors.items()]
        lines += [f"Ns {material.shininess:.5g}", f"d {material.opacity:.5g}", "illum 2"]
        if material.type == "pbr":
            lines += [f"Pr {material.roughness:.5g}", f"Pm {material.metallic:.5g}"]
        return lines

    def _maps(self, material: Material) -> list[str]:
        lines, leading = [], _leading_map(material)
        for slot, texture in material.textures.items():
            if slot not in _MAPS or leading is None or _placement(texture) != _placement(leading):
                self._job.note_loss(f"a '{slot}'" + (" with coordinates of its own" if slot in _MAPS else ""))
                continue
            clamped = texture.wrap == ("clamp", "clamp")
            self._job.note_loss("mirrored or mixed wrapping", not clamped and texture.wrap != ("repeat", "repeat"))
            self._job.note_loss("nearest filtering", texture.filter == "nearest")
            options = "-clamp on " if clamped else ""
            if slot == "normal_texture" and material.normal_scale != 1:
                options += f"-bm {material.normal_scale:.5g} "
            opaque = material.ignore_alpha and texture.image.translucent  # MTL cannot say that alpha means nothing
            lines.append(f"{_MAPS[slot]} {options}{self._file_of(texture.image, opaque).name}")
        return lines

    def _file_of(self, image: Image, opaque: bool) -> Path:
        if (image, opaque) not in self._image_paths:
            path = self.path.with_name(f"{self.path.stem}.map{len(self.images)}.png")
            self._image_paths[image, opaque] = path
            self.images[path] = encode_png(Image(without_alpha(image.pixels), image.name) if opaque else image)
        return self._image_paths[image, opaque]
