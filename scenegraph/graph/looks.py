"""The presets of `look`. Each only supplies defaults; `posing/rigs.py` holds their lights."""

from typing import Any

_PLAIN: dict[str, Any] = {
    "background": [1.0, 1.0, 1.0, 1.0],
    "exposure": 1.0,
    "tone_mapping": "none",
    "azimuth": 35.0,
    "elevation": 30.0,
    "ground": False,
    "ambient_occlusion.enabled": False,
    "ambient_occlusion.radius": None,
    "ambient_occlusion.strength": 1.0,
    "edges.enabled": False,
    "edges.color": [0.0, 0.0, 0.0, 1.0],
    "edges.width": 1.5,
    "edges.crease": 30.0,
    "frames_floors": True,  # whether an automatic view takes in a wide floor
    "fill": 0.88,  # of the picture's width or height, by an automatic view
    "shades_points": False,
}
_OCCLUDED = _PLAIN | {"ambient_occlusion.enabled": True, "shades_points": True}
LOOKS = {
    "plain": _PLAIN,
    "auto": _OCCLUDED,
    "studio": _OCCLUDED | {"tone_mapping": "neutral", "ground": True, "frames_floors": False, "fill": 0.78},
    "technical": _OCCLUDED | {"ambient_occlusion.strength": 0.6, "edges.enabled": True, "frames_floors": False},
}
