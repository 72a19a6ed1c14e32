"""Fades the ground's shadow out at the rim of a transparent picture, so that it has no straight edge on a page."""

import numpy as np

from scenegraph.arrays import Array


def fade_shadow(picture: Array, margin: float) -> Array:
    """The picture is bytes with straight alpha. Only shadow, which is black and translucent, changes.

    `margin` is the share of the width and of the height, at each side, that the subject stays out of.
    """
    if max(picture[[0, -1], :, 3].max(), picture[:, [0, -1], 3].max()) == 255:
        return picture  # a floor runs off the picture, or a shadow so black that it cannot be told from one
    picture = picture.copy()
    for lines in (picture, picture[::-1], picture.swapaxes(0, 1), picture.swapaxes(0, 1)[::-1]):
        rim = lines[: int(margin * len(lines))]
        share, alpha = np.linspace(0, 1, len(rim), endpoint=False, dtype=np.float32)[:, None], rim[..., 3]
        is_shadow = (alpha < 255) & ~rim[..., :3].any(-1)
        rim[..., 3] = np.where(is_shadow, np.rint(alpha * share * (2 - share)), alpha)
    return picture
