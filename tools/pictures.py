"""Runs the examples in the manual's pages, and makes their pictures. docs/contributing.md gives the rules.

python tools/pictures.py [PAGE.md ...]
"""

import io
import os
import re
import shlex
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

from PIL import Image

import scenegraph as sg
from scenegraph.cli.main import commands

os.environ["BROWSER"] = "true"  # a program that does nothing, so that an example of the viewer opens no browser
PROJECT = Path(__file__).resolve().parent.parent
IMAGES = PROJECT / "docs" / "images"
PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").rglob("*.md"))]
DEFAULT_SIZE, PAGE_SIZE, QUICK_SIZE = (800, 600), (560, 420), (64, 48)
BLOCK_OR_PICTURE = re.compile(
    r"^(?P<fence>```+)(?P<language>\w*)\n(?P<text>.*?)^(?P=fence)$|images/(?P<picture>[\w-]+/[\w.-]+)\.webp",
    re.DOTALL | re.MULTILINE,
)
FILE_NAME = re.compile(r"(?:#|<!--) ([\w/-]+\.[\w.]+)(?: -->)?\n")


def command_lines(text: str) -> list[list[str]]:
    return [words for line in text.replace("\\\n", " ").splitlines() if (words := shlex.split(line, comments=True))]


def run_commands(text: str, quick: bool) -> None:
    for program, *arguments in command_lines(text):
        assert program == "scenegraph", f"a bash block holds only scenegraph commands, not {program}"
        if quick and arguments[0] == "render":
            arguments += ["--size", "{}x{}".format(*QUICK_SIZE)]
            arguments += ["--fps", "2"] * any(word.endswith((".gif", ".mp4", ".webm")) for word in arguments)
        assert not commands.main(arguments, "scenegraph", standalone_mode=False), f"failed: {shlex.join(arguments)}"


def draw(scene: sg.Scene, quick: bool) -> Image.Image:
    size = QUICK_SIZE if quick else PAGE_SIZE if scene.camera().size == DEFAULT_SIZE else None
    color = sg.render(scene, size=size).color
    assert color.std((0, 1)).max() > 2, "the picture is blank"
    return Image.fromarray(color)


def written_picture(name: str) -> Image.Image | None:
    files = (path for ending in ("png", "jpg", "gif", "webp") for path in sorted(Path().rglob(f"{name}.{ending}")))
    return next((Image.open(io.BytesIO(path.read_bytes())) for path in files if path.parts[0] != "scenes"), None)


def run_page(page: Path, quick: bool = False) -> Iterator[tuple[Path, Image.Image]]:
    """Runs a page from top to bottom in the current folder, and gives each of its pictures with the file for it."""
    shutil.copytree(PROJECT / "scenes", "scenes")
    names, drawn = {"__name__": "example"}, None
    for found in BLOCK_OR_PICTURE.finditer(page.read_text(encoding="utf-8")):
        language, text, picture = found.group("language", "text", "picture")
        if picture and Path(picture).parent.name == page.stem.lower():
            image = written_picture(Path(picture).name) or drawn
            assert image, f"no example makes {picture}"
            yield IMAGES / f"{picture}.webp", image
        if picture:
            continue
        drawn = None
        if named := FILE_NAME.match(text):
            Path(named[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(named[1]).write_text(text[named.end() :], encoding="utf-8")
        if language == "yaml":
            drawn = draw(sg.load(named[1]) if named else sg.loads(text), quick)
        elif language == "python":
            exec(compile(text, f"an example in {page.name}", "exec"), names)
        elif language == "bash":
            run_commands(text, quick)


def as_webp(image: Image.Image) -> bytes:
    """Diagrams are smaller without loss, and shaded pictures with it."""

    def encode(**options: int) -> bytes:
        image.save(buffer := io.BytesIO(), "WEBP", save_all=True, **options)
        return buffer.getvalue()

    if getattr(image, "is_animated", False):
        image.load()  # a WebP file gives its frame's duration only then
        return encode(quality=60, duration=image.info["duration"], loop=0)
    return min(encode(lossless=True), encode(quality=90, method=6), key=len)


def main() -> None:
    warnings.simplefilter("error", sg.SceneWarning)
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            for path, image in run_page(page):
                path.parent.mkdir(exist_ok=True)
                print(f"{path.relative_to(PROJECT)}: {path.write_bytes(as_webp(image)) / 1000:.0f} kB")


if __name__ == "__main__":
    main()
