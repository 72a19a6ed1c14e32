"""What `scenegraph view` and `view()` share, short of the viewer itself, which needs an extra."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from scenegraph.hints import missing_extra
from scenegraph.problems import SceneError

_EXTRA_MODULES = ("glfw", "rendercanvas", "starlette", "uvicorn", "watchfiles", "websockets")


@contextmanager
def needing_extra() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in _EXTRA_MODULES:
            raise
        raise SceneError(missing_extra("the viewer", "view")) from None


def open_browser(address: str) -> None:
    import webbrowser

    # With no screen, webbrowser would start a text browser in this very terminal.
    if sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))):
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
