"""The native window, on a virtual screen."""

import os
import subprocess

import pytest
from PIL import ImageGrab

from scenegraph.gpu.adapters import backend_of, list_adapters

RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)


@pytest.fixture(scope="module")
def display(program):
    arguments = [program("Xvfb"), "-displayfd", "1", "-screen", "0", "400x400x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()


def test_the_window_turns_plays_and_reloads(program, display, start_viewer, cards, until):
    if "vulkan" not in [backend_of(adapter.info) for adapter in list_adapters()]:
        pytest.skip("a virtual screen needs the Vulkan driver")
    xdotool = program("xdotool")
    viewer = start_viewer("--window", "--size", "400x400", DISPLAY=display, WAYLAND_DISPLAY=None)

    def do(words):
        command = [xdotool, *words.split()]
        return subprocess.run(command, env=os.environ | {"DISPLAY": display}, capture_output=True, text=True).stdout

    def sees(x, y, color):
        def shown():
            assert "no window" not in viewer.errors
            assert viewer.process.poll() is None, viewer.errors
            return ImageGrab.grab(xdisplay=display).getpixel((200 + 100 * x, 200 - 100 * y)) == color

        until(shown)

    sees(1, 0, BLUE)
    window = until(lambda: do("search --name cards.yaml")).split()[0]
    do(f"windowfocus {window} mousemove 40 100 mousemove 50 100 mousedown 1 mousemove 350 100 mouseup 1")
    sees(-1, 0, BLUE)
    viewer.save(cards.replace("color: blue", "color: lime"))
    sees(-1, 0, GREEN)
    viewer.save("nodes: [")
    until(lambda: "error" in do(f"getwindowname {window}"))
    sees(0, 0, RED)
    viewer.save(cards)
    sees(-1, 0, BLUE)
    do("key space")
    sees(0, 1, RED)
    do("key q")
    assert viewer.process.wait(90) == 0


@pytest.mark.parametrize("screen", [False, True])
def test_with_no_screen_or_no_adapter_for_it_the_browser_is_used(request, start_viewer, screen):
    # OpenGL alone cannot present to a virtual screen.
    env = {"DISPLAY": request.getfixturevalue("display"), "VK_ICD_FILENAMES": "/none"} if screen else {"DISPLAY": None}
    viewer = start_viewer("--window", WAYLAND_DISPLAY=None, SCENEGRAPH_BACKEND=None, **env).read_address()
    assert viewer.errors.startswith("notice: no window")
    assert viewer.interrupt() == 0
