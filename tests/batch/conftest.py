from pathlib import Path

import pytest
from click.testing import CliRunner

from scenegraph.cli.main import commands

# The background tells the time and the parameter; the number of boxes and their labels follow the seed.
TILES = """
params: {blue: 0, word: plain}
render: {size: [32, 24], antialias: none, duration: 1, fps: 4, background: [t, 0.5, blue]}
nodes:
  - {name: front, camera: {type: orthographic, height: 6}, translate: [0, 0, 9]}
  - {name: back, camera: {type: orthographic, height: 6}, translate: [0, 0, -9], look_at: [0, 0, 0]}
  - name: tile
    repeat: 2
    mesh: box
    label: "${choice(['ant', 'bee', 'cat', 'doe'])}"
    translate: "[4 * i - 2, random(-2, 2), 0]"
    material: {type: unlit, color: "[random(), random(), 1]"}
"""


@pytest.fixture
def render(tmp_path, monkeypatch):
    """Runs `scenegraph render` in this process, in a folder that holds tiles.yaml, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    Path("tiles.yaml").write_text(TILES)

    def run(arguments, code=0):
        words = arguments.split() if isinstance(arguments, str) else arguments
        result = CliRunner().invoke(commands, ["render", *words], catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run


@pytest.fixture
def contents():
    """Every file in a folder, hidden ones too."""
    return lambda folder: {path.name: path.read_bytes() for path in Path(folder).iterdir()}
