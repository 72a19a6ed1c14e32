import os
import shutil
import signal
import subprocess
import sys
import time

import pytest
from helpers import heed_ctrl_c
from playwright.sync_api import expect, sync_playwright

from scenegraph.viewer.live_scene import LiveScene

PATIENCE = 90
# Two cards that face an orthographic camera which shows y from -2 to 2, so every pixel's colour is known.
CARDS = """\
params:
  shift: {default: 0, min: -1.5, max: 1.5}
  paint: red
  shown: true
  title: plain
  spot: [1, 0, 0]
render: {size: [200, 200], background: white, duration: 4}
nodes:
  - {name: eye, camera: {type: orthographic, height: 4}, translate: [0, 0, 10]}
  - name: arm
    translate: [shift, t / 4, 0]
    mesh: box
    material: {type: unlit, color: paint}
    children:
      - name: claw
        translate: spot
        mesh: {type: box, size: 0.5}
        material: {type: unlit, color: blue}
        visible: shown
  - name: "${title}"
"""
PIXEL = """([x, y, sharp]) => {
  const canvas = document.getElementById("picture");
  if (sharp && canvas?.dataset.sharp !== "true") return null;
  const unit = Math.min(canvas.width, canvas.height) / 4;
  const at = [canvas.width / 2 + x * unit, canvas.height / 2 - y * unit];
  return [...canvas.getContext("2d").getImageData(...at, 1, 1).data].slice(0, 3);
}"""
expect.set_options(timeout=PATIENCE * 1000)


class Viewer:
    """`scenegraph view` in a process of its own."""

    def __init__(self, file, options, env):
        self.file, self._errors = file, file.parent.parent / f"{file.parent.name}.stderr"
        with self._errors.open("w") as errors:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "scenegraph", "view", file.name, "--port", "0", "--no-browser", *options],
                cwd=file.parent,
                env={name: value for name, value in (os.environ | env).items() if value is not None},
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                preexec_fn=heed_ctrl_c,
            )

    @property
    def errors(self):
        return self._errors.read_text()

    def read_address(self):
        line = self.process.stdout.readline()
        assert "http://" in line, self.errors
        self.address = line.split()[-1]
        return self

    def save(self, text):
        """As many editors do: a new file, renamed over the old."""
        scratch = self.file.with_suffix(".new")
        scratch.write_text(text)
        scratch.replace(self.file)

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            self.process.stdout.close()


@pytest.fixture(scope="module")
def start_viewer(tmp_path_factory):
    started = []

    def start(*options, text=CARDS, **env):
        file = tmp_path_factory.mktemp("viewer") / "cards.yaml"
        file.write_text(text)
        started.append(Viewer(file, options, env))
        return started[-1]

    yield start
    for viewer in started:
        viewer.interrupt()
    assert not [viewer.errors for viewer in started if "Traceback" in viewer.errors]


@pytest.fixture
def live(tmp_path):
    def load(text, params=(), strict=False, name="scene.yaml", **settings):
        (tmp_path / name).write_text(text)
        return LiveScene(tmp_path / name, None, dict(params), None, settings, strict, lambda problems: None)

    return load


@pytest.fixture(scope="session")
def cards():
    return CARDS


@pytest.fixture(scope="session")
def until():
    def wait(condition):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < deadline, "the condition never came true"
            time.sleep(0.03)
        return result

    return wait


@pytest.fixture(scope="session")
def program():
    def find(*names):
        if found := next(filter(None, map(shutil.which, names)), None):
            return found
        return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")

    return find


@pytest.fixture(scope="module")
def context(program):
    path = program("chromium", "chromium-browser", "google-chrome")
    unwanted = ("gpu", "quic", "background-networking", "component-update", "sync")
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{name}" for name in unwanted)]
        context = playwright.chromium.launch(executable_path=path, args=flags).new_context(
            viewport={"width": 1100, "height": 520}, has_touch=True, permissions=["clipboard-read", "clipboard-write"]
        )
        context.set_default_timeout(PATIENCE * 1000)
        yield context


@pytest.fixture
def open_page(context, until):
    """A page's `color` and `sees` take a point of the cards' plane. It may ask for nothing beyond its address."""
    pages, faults = [], []

    def open_page(address, *others):
        pages.append(page := context.new_page())
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda asked: asked.url.startswith((address, "blob:", *others)) or faults.append(asked))
        page.goto(address)
        page.color = lambda x, y, sharp=True: page.frames[-1].evaluate(PIXEL, [x, y, sharp])
        page.sees = lambda x, y, color: until(lambda: page.color(x, y) == color)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not faults
