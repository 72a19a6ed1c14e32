"""Signs that an OBJ file is cut off. The format has no counts and no end mark, so not every cut leaves one."""

import re

from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.obj.statements import Elements, Statements
from scenegraph.problems import Fault

_STATED_FACES = re.compile(rb"^#\s*Faces: *(\d{1,12})\s*$", re.MULTILINE)  # as MeshLab writes at the top
_HEADER_BYTES = 1024


def check_ending(file: ModelFile, statements: Statements, faces: Elements) -> None:
    """A fault or a warning, if the file seems to stop short."""
    line, words = statements.last()
    if not words or words[0].startswith(b"#"):
        return
    if not file.data.endswith((b"\n", b"\r", b"\0")) and len(faces.lines):
        corners = b" ".join(words[1:]).partition(b"#")[0].split()
        if words[0] == b"f" and len(corners) < 3:
            raise Fault(f"line {line}: it is cut off in the middle of a face.")
        if words[0] == b"f" and corners[-1].rstrip(b"/").count(b"/") < min(c.count(b"/") for c in corners[:-1]):
            file.warn("the last corner lacks an index, so the file may be cut off.", line=line)
            return
        if words[0] in (b"v", b"vt", b"vn"):
            file.warn("the line is unfinished and no face follows it, so the file may be cut off.", line=line)
            return
    # Exporters count either polygons or triangles, and there are never fewer triangles.
    stated = _STATED_FACES.search(file.data, 0, _HEADER_BYTES)
    if stated and int(stated[1]) > (faces.sizes - 2).clip(1).sum():
        message = f"there are {len(faces.sizes):,} of the {int(stated[1]):,} faces stated, so the file may be cut off."
        file.warn(message, "fewer faces than stated", line=line)
