"""What the colours of a ground-truth picture mean. They are read from the picture itself, so they cannot disagree."""

from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.output.frame import Frame

_SAMPLES = 20_000
_STOPS = 17
_MOST_LABELS = 16


def legend_of(output: str, frame: Frame, pixels: Array) -> dict[str, Any] | None:
    """`entries` are pairs of a colour and a depth or a name."""
    if output not in ("depth", "label"):
        return None
    values, colors = getattr(frame, output).ravel(), pixels.reshape(-1, 4)
    hits = np.flatnonzero(values)
    if not len(hits):
        return None
    if output == "depth":  # a preview shares out its shades by rank
        extremes = hits[[values[hits].argmin(), values[hits].argmax()]]
        some = np.r_[extremes, hits[:: len(hits) // _SAMPLES + 1]]
        hits = some[np.argsort(values[some])][np.linspace(0, len(some) - 1, _STOPS).round().astype(int)]
    places = hits[np.unique(values[hits], return_index=True)[1]]
    meanings = values[places].tolist()
    if output == "label":
        meanings = [frame.labels[number] for number in meanings[:_MOST_LABELS]]
    return {
        "of": output,
        "entries": [("#" + bytes(colors[k, :3]).hex(), m) for k, m in zip(places, meanings, strict=False)],
    }
