"""Writes a document as YAML or JSON that reads back the same, wherever it is put."""

import json
import os
from hashlib import blake2b
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from scenegraph.assets.images import Image, encode_png, image_from_array
from scenegraph.assets.material import TEXTURE_SLOTS
from scenegraph.document.reader import resolve_scalar
from scenegraph.document.written import Text
from scenegraph.files import replacing

_GENERATED = ("checker", "studio")


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, data: Any) -> bool:
        return not isinstance(data, dict | list) or len(data) < 8


def _represent_text(dumper: Any, text: str) -> Any:
    """PyYAML quotes by the rules of YAML 1.1, which would leave text such as 1e3 to be read as a number."""
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, None if resolve_scalar(text) is text else "'")


_Dumper.add_representer(str, _represent_text)


def write_document(written: Any, path: Path) -> None:
    """Images that came from Python go into PNG files beside it."""
    images: dict[Path, bytes] = {}
    document = _portable(written, "", path.absolute(), images, {})
    if path.suffix.lower() == ".json":
        text = json.dumps(document, indent=1, ensure_ascii=False) + "\n"
    else:
        text = yaml.dump(
            document, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=120
        )
    for file, data in (*images.items(), (path, text.encode())):
        with replacing(file) as scratch:
            scratch.write_bytes(data)


def _portable(value: Any, key: str, path: Path, images: dict[Path, bytes], done: dict[int, Any]) -> Any:
    if isinstance(value, Image) or (isinstance(value, np.ndarray) and key in ("file", *TEXTURE_SLOTS)):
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
    name = str(name).replace("\\", "/")
    if name.lower() in _GENERATED or Path(name).is_absolute():
        return name
    try:
        way = Path(os.path.relpath(old.resolve(), new.resolve()))
    except ValueError:  # another drive, on Windows
        way = old.resolve()
    return name if way == Path() else f"{way.as_posix()}/{name}"
