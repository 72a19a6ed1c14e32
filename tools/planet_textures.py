"""Paints the textures of scenes/solar_system.yaml from seeded noise."""

from pathlib import Path

import numpy as np
from PIL import Image

from scenegraph.arrays import Array
from scenegraph.assets.colors import parse_color
from scenegraph.assets.environment import directions

FOLDER = Path(__file__).resolve().parent.parent / "scenes" / "solar_system"
SPHERE = directions(256)
LATITUDE = SPHERE[..., 1]


def noise(seed: int, frequency: float, stretch: float = 1) -> Array:
    """Plane waves through the sphere, in octaves, so that the image has no seam. About −1 to 1."""
    draw, total = np.random.default_rng(seed), np.zeros(LATITUDE.shape)
    for octave in range(5):
        for wave in draw.normal(size=(12, 3)) * (1, stretch, 1):
            total += np.sin(SPHERE @ wave * frequency * 2**octave + draw.uniform(0, 7)) / 1.75**octave
    return total / np.abs(total).max()


def ramp(values: Array, *colors: str) -> Array:
    """Values from −1 to 1, as colours."""
    table = np.array([parse_color(color) for color in colors])
    return np.stack([np.interp(values, np.linspace(-1, 1, len(colors)), channel) for channel in table.T], -1)


def over(below: Array, above: Array | float, cover: Array) -> Array:
    return below + (above - below) * cover.clip(0, 1)[..., None]


def earth() -> Array:
    height = noise(4, 1.6)
    land = ramp(noise(5, 2) + 0.6 - 1.4 * np.abs(LATITUDE), "#2c5f2d", "#4f8a3a", "#c9b26f")
    surface = over(ramp(height, "#0b2f6b", "#1f6fc0", "#1f6fc0"), land, (height - 0.1) * 40)
    return over(over(surface, 0.97, (np.abs(LATITUDE) + 0.08 * height - 0.9) * 40), 1.0, (noise(6, 2.5, 2) - 0.15) * 2)


def banded(seed: int, *colors: str) -> Array:
    bands = LATITUDE + 0.025 * noise(seed, 4, 2)
    return ramp(0.55 * np.sin(15 * bands) + 0.3 * np.sin(37 * bands + 1) + 0.15 * np.sin(83 * bands), *colors)


def rings() -> Array:
    radius = np.hypot(*np.meshgrid(*[np.linspace(-1, 1, 512)] * 2))
    grooves = 0.5 * np.sin(60 * radius) + 0.3 * np.sin(171 * radius)
    alpha = (0.78 + 0.22 * grooves) * np.clip(np.abs(radius - 0.84) * 60 - 0.5, 0.05, 1)
    return np.dstack([ramp(grooves, "#a89270", "#efe0bd"), alpha])


def glow() -> Array:
    radius = np.hypot(*np.meshgrid(*[np.linspace(-1, 1, 256)] * 2))
    strength = np.clip((1 - radius) / 0.72, 0, 1)
    # The colour fades too, as the least step of alpha alone would show as a ring against the dark.
    return np.dstack([ramp(2 * strength - 1, "#04050d", "#c8501a", "#ffd060"), 0.85 * strength**3])


def main() -> None:
    images = {
        "sun.jpg": ramp(noise(1, 5), "#ffa21f", "#ffd85e", "#fffbd8"),
        "rock.jpg": ramp(noise(2, 2.5), "#6e6a66", "#cfcac4", "#ffffff"),
        "earth.jpg": earth(),
        "jupiter.jpg": banded(7, "#9a5f3a", "#d9ad7c", "#f5ead6"),
        "bands.jpg": banded(8, "#c4c4c4", "#ffffff"),
        "rings.png": rings(),
        "glow.png": glow(),
    }
    for name, pixels in images.items():
        Image.fromarray(np.rint(255 * pixels).astype(np.uint8)).save(FOLDER / name, quality=88, optimize=True)


if __name__ == "__main__":
    main()
