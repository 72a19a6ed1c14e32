"""Bounds the memory that a scene's decoded images take together."""

import gc
from collections.abc import Callable
from weakref import WeakKeyDictionary

from scenegraph import limits
from scenegraph.problems import FatalFault


class TexelBudget:
    """Counts an image for as long as it is in use. `evict` lets go of those that only a cache holds."""

    def __init__(self, evict: Callable[[], None] = lambda: None) -> None:
        self._evict = evict
        self._held: WeakKeyDictionary[object, tuple[int, int]] = WeakKeyDictionary()

    def __contains__(self, image: object) -> bool:
        return image in self._held

    def check(self, name: str, width: int, height: int, file_bytes: int) -> None:
        """Raises before an image is decoded, if there is no room for it."""
        total, limit = self._with(width * height, file_bytes)
        if total > limit:
            self._evict()
            gc.collect()
            total, limit = self._with(width * height, file_bytes)
        if total > limit:
            raise FatalFault(
                f"with '{name}', which is {width:,} × {height:,}, the scene's images would have {total:,} pixels. "
                f"The limit for files of their size is {limit:,}. Use smaller images."
            )

    def charge(self, image: object, texels: int, file_bytes: int) -> None:
        self._held[image] = texels, file_bytes

    def _with(self, texels: int, file_bytes: int) -> tuple[int, int]:
        """The total and its limit, with one more image."""
        total, stored = map(sum, zip((texels, file_bytes), *self._held.values(), strict=True))
        return total, min(limits.FREE_TEXELS + limits.TEXELS_PER_BYTE * stored, limits.TEXELS)
