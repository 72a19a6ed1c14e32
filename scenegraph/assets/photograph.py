"""An image that stands behind the scene, and its fitting to a picture of another size."""

import numpy as np

from scenegraph.assets.images import Image

FITS = ("cover", "contain", "stretch")


class Photograph:
    """Keeps its last fitting."""

    def __init__(self, image: Image, fit: str) -> None:
        self.image, self.fit = image, fit
        self.size = image.pixels.shape[1], image.pixels.shape[0]
        self._last: tuple[object, Image] | None = None

    def fitted(self, size: tuple[int, int], bars: tuple[float, ...]) -> Image:
        """With a texel for each pixel. `bars` is the colour of what `contain` leaves free."""
        if size == self.size:
            return self.image
        key = size, bars if self.fit == "contain" else None
        if self._last is None or self._last[0] != key:
            self._last = key, self._resized(size, bars)
        return self._last[1]

    def _resized(self, size: tuple[int, int], bars: tuple[float, ...]) -> Image:
        import PIL.Image

        own, wanted = np.array(self.size), np.array(size)
        shown = wanted / (wanted / own).max() if self.fit == "cover" else own
        inner = np.rint(own * (wanted / own).min()).clip(1).astype(int) if self.fit == "contain" else wanted
        box = tuple(np.r_[(own - shown).clip(0) / 2, np.minimum((own + shown) / 2, own)].tolist())
        resized = PIL.Image.fromarray(self.image.pixels).resize(inner.tolist(), PIL.Image.Resampling.LANCZOS, box)
        pixels = np.full((size[1], size[0], 4), np.rint(255 * np.array(bars)), np.uint8)
        left, top = (wanted - inner) // 2
        pixels[top : top + inner[1], left : left + inner[0]] = np.asarray(resized)
        return Image(pixels, self.image.name)
