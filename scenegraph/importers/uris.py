"""File names out of the URIs that model files hold, whichever system wrote them."""

import re
from urllib.parse import unquote_to_bytes

from scenegraph.importers.encodings import decoded

# What follows file:// should be a host, but exporters put a drive or a relative path there.
_SCHEME = re.compile(r"file:(?://localhost(?=/)|//)?", re.IGNORECASE)
_DRIVE = re.compile(r"\A/*([A-Za-z])[:|]/")


def is_file_uri(name: str) -> bool:
    return _SCHEME.match(name) is not None


def local_path(uri: str) -> str:
    """With forward slashes, and without file: or a slash before a drive letter. Percent escapes stay."""
    path = uri.replace("\\", "/")
    if scheme := _SCHEME.match(path):
        path = path[scheme.end() :]
    return _DRIVE.sub(r"\1:/", path)


def unescaped(uri: str) -> str:
    """Escapes should spell UTF-8, but older Windows programs escape the bytes of their code page."""
    return re.sub(r"[\0-\x7f]+", lambda run: decoded(unquote_to_bytes(run[0])), uri) if "%" in uri else uri
