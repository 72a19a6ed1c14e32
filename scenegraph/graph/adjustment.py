"""Material keys that are laid over the materials of a model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from scenegraph.assets.material import TINT_FIELDS, Texture
from scenegraph.graph.contents import MaterialInstance


@dataclass(frozen=True, eq=False)
class Adjustment:
    """The `values` in `varying` differ between copies or with time, and stand in the columns under `adjust.`."""

    type: str | None
    values: Mapping[str, Any]
    textures: Mapping[str, Texture]
    varying: frozenset[str]

    def over(self, base: MaterialInstance) -> MaterialInstance:
        values = dict(self.values)
        tint = {name: values.pop(name) for name in TINT_FIELDS if name in values}
        changes: dict[str, Any] = {"type": self.type or base.material.type, **self.textures}
        if "texture" in self.textures:
            changes["ignore_alpha"] = False
        varying = {name for name in base.varying if not {name, name.partition(".")[0]} & {*self.values, *self.textures}}
        if "opacity" in self.varying or tint.get("opacity", 1) < 1:  # a cut-out would vanish, rather than fade
            changes["alpha_cutoff"] = None
            varying.discard("alpha_cutoff")
        return MaterialInstance(
            replace(base.material, **changes).updated(values),
            tuple(tint["color"]) if "color" in tint else base.color,
            tint.get("opacity", base.opacity),
            tuple(tint.get("emissive", base.emissive)[:3]),
            tint.get("emissive_intensity", base.emissive_intensity),
            frozenset(varying),
            self.varying,
        )
