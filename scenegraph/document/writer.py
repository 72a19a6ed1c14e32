"""Writes a document as YAML or JSON that reads back the same, wherever it is put."""

import json
import os
from hashlib import blake2b
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.assets.images import Image, encode_png, image_from_array
from scenegraph.assets.material import TEXTURE_SLOTS
from scenegraph.document.dumping import block_yaml
from scenegraph.document.patching import patched
from scenegraph.document.scene_file import VERSION
from scenegraph.document.spans import comments_in, read_spans
from scenegraph.document.written import Entries, Text
from scenegraph.files import replacing

_GENERATED = ("checker", "studio")
_IMAGE_KEYS = ("file", "background", *TEXTURE_SLOTS)


def write_document(written: Entries, path: Path) -> None:
    """The text that it was read from keeps its comments and layout. Images from Python go into PNG files beside it."""
    images: dict[Path, bytes] = {}
    text = document_text(written, path, images)
    for file, data in (*images.items(), (path, text.encode())):
        with replacing(file) as scratch:
            scratch.write_bytes(data)


def document_text(written: Entries, path: Path, images: dict[Path, bytes] | None = None) -> str:
    """What a file at `path` would hold. `images` gets the PNG files that it names."""
    document = _portable(written, "", path.absolute(), {} if images is None else images, {})
    original = "" if written.location is None else written.location.source.text
    return _as_json(document, original) if path.suffix.lower() == ".json" else _as_yaml(document, original)


def _as_yaml(document: dict[str, Any], original: str) -> str:
    comments = []
    if original and not _is_json(original):
        if (text := patched(original, document, as_json=False)) is not None:
            return text
        comments = comments_in(original, read_spans(original), 0, len(original))
    return "".join(f"{comment}\n" for comment in comments) + block_yaml({"version": VERSION} | document)


def _as_json(document: dict[str, Any], original: str) -> str:
    if _is_json(original) and (text := patched(original, document, as_json=True)) is not None:
        return text
    return json.dumps({"version": VERSION} | document, indent=1, ensure_ascii=False) + "\n"


def _is_json(text: str) -> bool:
    try:
        return isinstance(json.loads(text), dict)
    except (ValueError, RecursionError):
        return False


def _portable(value: Any, key: str, path: Path, images: dict[Path, bytes], done: dict[int, Any]) -> Any:
    if isinstance(value, Image) or (isinstance(value, np.ndarray) and value.ndim > 1 and key in _IMAGE_KEYS):
        data = encode_png(value if isinstance(value, Image) else image_from_array(value, "array"))
        file = path.with_name(f"{path.stem.replace('$', '_')}-{blake2b(data, digest_size=5).hexdigest()}.png")
        images[file] = data
        return file.name
    if isinstance(value, dict | list):
        if id(value) not in done:
            if isinstance(value, dict):
                copy: Any = {str(name): _portable(item, name, path, images, done) for name, item in value.items()}
            else:
                copy = [_portable(item, "", path, images, done) for item in value]
            done[id(value)] = copy
        return done[id(value)]
    if isinstance(value, Text) and value.folder is not None:
        return _rebased(value, value.folder, path.parent)
    return (
        str(value)
        if isinstance(value, str)
        else value.tolist()
        if isinstance(value, np.ndarray | np.generic)
        else value
    )


def _rebased(name: str, old: Path, new: Path) -> str:
    as_written, name = str(name), str(name).replace("\\", "/")
    if name.lower() in _GENERATED or Path(name).is_absolute():
        return as_written
    try:
        way = Path(os.path.relpath(old.resolve(), new.resolve()))
    except ValueError:  # another drive, on Windows
        way = old.resolve()
    return as_written if way == Path() else f"{way.as_posix()}/{name}"
