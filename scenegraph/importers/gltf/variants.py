"""KHR_materials_variants: named sets of materials for the same meshes."""

from typing import Any

from scenegraph.hints import listing
from scenegraph.importers.gltf.document import Document, Json, extension
from scenegraph.problems import Fault


def variant_names(document: Document) -> list[str]:
    return [str(entry.get("name", k)) for k, entry in enumerate(_entries(document.root, "variants"))]


def chosen_variant(document: Document) -> int | None:
    if (wanted := document.file.options.variant) is None:
        return None
    if wanted not in (names := variant_names(document)):
        known = f"Its variants are: {listing((repr(name) for name in names), 24)}." if names else "It has none."
        raise Fault(f"it has no variant '{wanted}'. {known}")
    return names.index(wanted)


def material_index(primitive: Json, variant: int | None) -> Any:
    """A primitive that the variant does not mention keeps its own material."""
    for mapping in () if variant is None else _entries(primitive, "mappings"):
        if isinstance(variants := mapping.get("variants"), list) and variant in variants:
            return mapping.get("material", -1)
    return primitive.get("material")


def _entries(owner: Json, key: str) -> list[Json]:
    entries = extension(owner, "KHR_materials_variants").get(key, [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise Fault(f"'{key}' of KHR_materials_variants should be a list of objects.")
    return entries
