"""An image with its sampler."""

from typing import Any

from scenegraph.arrays import Array
from scenegraph.pyrender.attributes import Checked, Named
from scenegraph.pyrender.sampler import Sampler
from scenegraph.pyrender.utils import format_texture_source

GL_TEXTURE_2D, GL_UNSIGNED_BYTE, GL_FLOAT = 0x0DE1, 0x1401, 0x1406


class Texture(Named):
    """`source` is a Pillow image or an array, top row first. `source_channels` is R, RG, GB, RGB or RGBA."""

    sampler = Checked[Sampler](lambda value: Sampler() if value is None else value)

    def __init__(
        self,
        name: str | None = None,
        sampler: Sampler | None = None,
        source: Any = None,
        source_channels: Any = None,
        width: int | None = None,
        height: int | None = None,
        tex_type: int = GL_TEXTURE_2D,
        data_format: int = GL_UNSIGNED_BYTE,
    ) -> None:
        self._revision = 0
        self.name, self.sampler, self.source_channels = name, sampler, source_channels
        self.source = source
        self.width, self.height, self.tex_type, self.data_format = width, height, tex_type, data_format

    @property
    def source(self) -> Array | None:
        """The image as bytes."""
        return self._source

    @source.setter
    def source(self, value: Any) -> None:
        self._source = format_texture_source(value, self.source_channels)
        self._revision += 1

    def is_transparent(self, cutoff: float = 1.0) -> bool:
        """Whether any texel's alpha, from 0 to 1, is below `cutoff`."""
        if self.source is None or self.source.shape[2:] != (4,):
            return False
        return bool(self.source[..., 3].min(initial=255) < 255 * cutoff)

    def delete(self) -> None:
        """The next picture reads its source again. The GPU's copy goes by itself, when the texture does."""
        self._revision += 1

    _unbind = _remove_from_context = _add_to_context = delete
