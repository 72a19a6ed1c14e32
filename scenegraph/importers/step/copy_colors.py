"""Colours that an assembly gives to single copies of a part. OpenCascade's glTF lets the part's own colour win."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scenegraph.assets.material import Material
from scenegraph.assets.model import ModelNode
from scenegraph.importers.colors import Color, as_color
from scenegraph.importers.step.records import TEXT

MARK = re.compile(r"@placement(#\d+)@")
_HINTS = b"STYLE_BY_CONTEXT", b"DEPENDENT_OVER_RIDING"
_ENTITY = re.compile(rf"(#\d+)\s*=\s*(\w*)((?:{TEXT}|[^';])*+);")
_REFERENCE = re.compile(rf"{TEXT}|(#\d+)")
_NUMBER = re.compile(rf"{TEXT}|#\d+|([-+]?\d+\.?\d*(?:E[-+]?\d+)?)", re.IGNORECASE)
_PLACEMENT = "NEXT_ASSEMBLY_USAGE_OCCURRENCE"
_LABELS = re.compile(rf"(#\d+)(\s*=\s*{_PLACEMENT}\s*\()((?:\s*(?:{TEXT}|\$)\s*,){{3}})")
_BODIES = "MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP", "SHELL_BASED_SURFACE_MODEL"
_NAMED_COLORS = {
    "red": (1, 0, 0), "green": (0, 1, 0), "blue": (0, 0, 1), "yellow": (1, 1, 0),
    "magenta": (1, 0, 1), "cyan": (0, 1, 1), "black": (0, 0, 0), "white": (1, 1, 1),
}  # fmt: skip


class CopyColor(NamedTuple):
    """For each copy that is reached through all of `placements`. It may cover the `whole` part, or a piece of it."""

    placements: frozenset[str]
    color: Color
    opacity: float
    whole: bool


class _Entities:
    def __init__(self, text: str) -> None:
        self.kinds: dict[str, str] = {}
        self._bodies: dict[str, str] = {}
        for found in _ENTITY.finditer(text):
            if (kind := found[2]) not in ("CARTESIAN_POINT", "DIRECTION", "ORIENTED_EDGE"):
                self.kinds[found[1]], self._bodies[found[1]] = kind, found[3]
        self._described: dict[str, str] = {}  # the shape of a product or a placement, by what stands for it
        self._neighbours: dict[str, set[str]] = {}  # for each body, all those of its part
        for entity, kind in self.kinds.items():
            if kind == "SHAPE_DEFINITION_REPRESENTATION":
                self._described |= dict.fromkeys(self.references(entity)[1:], *self.references(entity)[:1])
            elif kind == "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION":
                self._described |= dict.fromkeys([entity, *self.references(entity)[:1]], *self.references(entity)[1:2])
            elif kind.endswith("SHAPE_REPRESENTATION"):
                bodies = {item for item in self.references(entity) if self.kinds.get(item) in _BODIES}
                self._neighbours |= dict.fromkeys(bodies, bodies)

    def references(self, entity: str) -> list[str]:
        return [found for found in _REFERENCE.findall(self._bodies.get(entity, "")) if found]

    def _reached(self, entity: str, *through: str) -> Iterator[str]:
        """It and what it refers to, going on only through kinds that hold one of these words."""
        seen, waiting = set(), [entity]
        while waiting:
            if (each := waiting.pop()) not in seen:
                seen.add(each)
                yield each
                if any(word in self.kinds.get(each, "") for word in through):
                    waiting += self.references(each)[::-1]

    def placements(self, contexts: list[str]) -> frozenset[str]:
        """Writers name a placement by itself, by its shape, or by what represents that."""
        starts = (self._described.get(context) or context for context in contexts)
        reached = (each for start in starts for each in self._reached(start, "DEFINITION_SHAPE", "HIGHER_USAGE"))
        return frozenset(each for each in reached if self.kinds.get(each) in (_PLACEMENT, "MAPPED_ITEM"))

    def paint(self, style: str) -> tuple[Color, float] | None:
        """The colour and opacity of surfaces, if the style has any."""
        color, opacity = None, 1.0
        for each in self._reached(style, "PRESENTATION_STYLE", "SURFACE_S", "FILL_AREA"):
            kind, body = self.kinds.get(each), self._bodies.get(each, "")
            numbers = [float(found) for found in _NUMBER.findall(body) if found]
            if kind == "COLOUR_RGB" and len(numbers) == 3:
                color = color or as_color(numbers)
            elif kind == "DRAUGHTING_PRE_DEFINED_COLOUR" and (name := body.strip("()' \r\n").lower()) in _NAMED_COLORS:
                color = color or as_color(_NAMED_COLORS[name])
            elif kind == "SURFACE_STYLE_TRANSPARENT" and numbers:
                opacity = float(np.clip(1 - numbers[0], 0, 1))
        return color and (color, opacity)

    def cover_a_part(self, items: set[str]) -> bool:
        return any(
            self.kinds.get(item, "").endswith("SHAPE_REPRESENTATION") or self._neighbours.get(item, {""}) <= items
            for item in items
        )


def copy_colors(data: bytes) -> list[CopyColor]:
    """Those that are given higher in the tree come last, as they win."""
    if not any(hint in data for hint in _HINTS):
        return []
    entities = _Entities(data.decode("latin-1"))
    items: dict[tuple[frozenset[str], Color, float], set[str]] = {}
    for entity in (entity for entity, kind in entities.kinds.items() if kind.endswith("STYLED_ITEM")):
        references = entities.references(entity)
        styles = [each for each in references if entities.kinds.get(each, "").startswith("PRESENTATION_STYLE")]
        rest = references[len(styles) :]  # the item, then perhaps the style that is overridden and the contexts
        for style in styles:
            own = entities.references(style)[-1:] if entities.kinds[style].endswith("CONTEXT") else []
            if (placements := entities.placements(rest[2:] + own)) and (paint := entities.paint(style)):
                items.setdefault((placements, *paint), set()).update(rest[:1])
    found = (CopyColor(*key, entities.cover_a_part(styled)) for key, styled in items.items())
    return sorted(found, key=lambda each: len(each.placements))


def marked(data: bytes, colors: list[CopyColor]) -> bytes:
    """With a `MARK` in the labels of their placements, which OpenCascade hands on as the names of nodes."""
    if not (wanted := {placement for each in colors for placement in each.placements}):
        return data

    def mark(found: re.Match[str]) -> str:
        if found[1] not in wanted:
            return found[0]
        word = f"@placement{found[1]}@'"
        labels = re.sub(TEXT, lambda text: text[0][:-1] + word if text[0][1:-1].strip() else "''", found[3])
        return found[1] + found[2] + (labels if word in labels else re.sub(r"''|\$", f"'{word}", labels))

    return _LABELS.sub(mark, data.decode("latin-1")).encode("latin-1")


def paint_copies(nodes: list[ModelNode], colors: list[CopyColor]) -> list[str]:
    """Takes the marks off the nodes' names. Gives the name of the copy for each colour that does not show."""
    paths: list[frozenset[str]] = []
    under: dict[str, list[int]] = {}
    placed: dict[str, ModelNode] = {}
    for k, node in enumerate(nodes):
        own, node.name = MARK.findall(node.name), MARK.sub("", node.name)
        placed |= dict.fromkeys(own, node)
        paths.append(frozenset(own) | (paths[node.parent] if node.parent >= 0 else frozenset()))
        for placement in paths[k] if node.parts else ():
            under.setdefault(placement, []).append(k)
    lost = []
    for placements, color, opacity, whole in colors:
        copies = [nodes[k] for k in under.get(min(placements), ()) if placements <= paths[k]]
        # A subassembly's colour is only for those of its parts that have none, which OpenCascade has seen to.
        if whole and copies and any(placed[placement].parts for placement in placements):
            material = Material(color=color, opacity=opacity)
            for node in copies:
                node.parts = tuple(replace(part, material=material) for part in node.parts)
        shown = (part.material.color for node in copies for part in node.parts if part.material)
        if not any(each and np.allclose(each, color, atol=0.004) for each in shown):
            lost.append(copies[0].name if copies else "part")
    return lost
