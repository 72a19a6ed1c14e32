"""How a texture is filtered and repeated."""

from scenegraph.pyrender.attributes import Named
from scenegraph.pyrender.constants import GLTF


class Sampler(Named):
    """The values are those of `GLTF`. With no filters, a texture is read smoothly from its mip maps."""

    def __init__(
        self,
        name: str | None = None,
        magFilter: int | None = None,
        minFilter: int | None = None,
        wrapS: int = GLTF.REPEAT,
        wrapT: int = GLTF.REPEAT,
    ) -> None:
        self.name, self.magFilter, self.minFilter, self.wrapS, self.wrapT = name, magFilter, minFilter, wrapS, wrapT
