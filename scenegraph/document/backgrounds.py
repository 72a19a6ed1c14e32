"""What `background` takes: a colour, or an image."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

import numpy as np

from scenegraph.assets.images import Image
from scenegraph.assets.photograph import FITS
from scenegraph.document.fields import Of, Schema, Words, read_nested, schema_of
from scenegraph.document.materials import ImageRule
from scenegraph.document.spec import Spec, ValidationContext, key
from scenegraph.document.written import Entries
from scenegraph.expressions import kinds
from scenegraph.expressions.compiler import PLAIN_TIME, is_keyframes
from scenegraph.problems import where

# Any other text is a colour or an expression. Other endings work under `file`.
IMAGE_ENDING = re.compile(r"\.(png|jpe?g|jfif|webp|avif|bmp|gif|tiff?|tga|p[bgnp]m|jp2|heic|hdr|exr)$", re.IGNORECASE)
_IMAGE_NAME = re.compile(rf"{IMAGE_ENDING.pattern}|\$\{{|[/\\]\*?$", re.IGNORECASE)


class PhotographSpec(Spec):
    """An image behind the scene, whose size is the picture's default size. You may write just the file's name."""

    noun = "background"
    synonyms: ClassVar = {"path": "file", "image": "file", "photo": "file", "src": "file", "mode": "fit"}
    key_advice: ClassVar = {"color": "Give a colour by itself, as in 'background: white'."}

    file: Annotated[Any, ImageRule(names_file=True)] = key(
        "An image file. From a folder, or a pattern such as `photos/*.jpg`, each seed picks one.", ...
    )
    fit: Annotated[str, Words(FITS, (("fill", "stretch"), ("crop", "cover"), ("letterbox", "contain")))] = key(
        "In a picture of another shape: `cover` crops it, `contain` adds bars, and `stretch` distorts it.", "cover"
    )


def names_image(value: Any) -> bool:
    return isinstance(value, str) and bool(_IMAGE_NAME.search(value))


def holds_pixels(written: Any) -> bool:
    """Whether it is an image from Python, or a mapping with one."""
    image = written.get("file") if isinstance(written, dict) else written
    return isinstance(image, Image) or (isinstance(image, np.ndarray) and image.ndim > 1)


@dataclass(frozen=True, eq=False)
class BackgroundRule(Of):
    def read(self, written: Any, validation: ValidationContext) -> Any:
        if isinstance(written, dict) and not is_keyframes(written) and not all(map(PLAIN_TIME.fullmatch, written)):
            return read_nested(PhotographSpec, written, validation)
        if holds_pixels(written) or names_image(written):
            return read_nested(PhotographSpec, Entries({"file": written}, where(written)), validation)
        return super().read(written, validation)

    def schema(self, handler: Any) -> Schema:
        return {"anyOf": [*super().schema(handler)["anyOf"], schema_of(PhotographSpec)]}


Background = Annotated[Any, BackgroundRule(kinds.COLOR)]
