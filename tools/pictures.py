"""Renders the pictures in the README and the docs."""

import re
from pathlib import Path

import numpy as np
from PIL import Image

import scenegraph as sg

PROJECT = Path(__file__).resolve().parent.parent
IMAGES = PROJECT / "docs" / "images"
GALLERY = {"carousel": 0, "solar_system": 0, "materials": 0, "diskworld": 1, "robot": 1, "dataset": 0}
# A scene in a page, and the first picture after it.
EXAMPLE = re.compile(r"```yaml\n((?:(?!```).)*)```(?:(?!```).){0,80}?images/(example-[\w-]+\.png)", re.DOTALL)


def save(scene: sg.Scene, name: str, size: tuple[int, int], time: float = 0) -> None:
    Image.fromarray(np.asarray(sg.render(scene, time, size=size))).convert("RGB").save(
        IMAGES / name, quality=92, subsampling=0, optimize=True
    )


def main() -> None:
    for name, time in GALLERY.items():
        save(sg.load(PROJECT / "scenes" / f"{name}.yaml"), f"{name}.jpg", (960, 540), time)
    for page in (PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))):
        for text, name in EXAMPLE.findall(page.read_text(encoding="utf-8")):
            save(sg.loads(text), name, (480, 360))


if __name__ == "__main__":
    main()
