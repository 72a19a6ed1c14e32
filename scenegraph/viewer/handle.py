"""`view`, and the `Viewer` that it gives."""

import atexit
import html
import os
import sys
import threading
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self, Unpack

from scenegraph.adapter_choice import BEST_ADAPTER
from scenegraph.api.arguments import checked_path, checked_time, wrong_argument
from scenegraph.api.keywords import RenderKeys
from scenegraph.api.scene import PathLike, Scene
from scenegraph.problems import SceneError
from scenegraph.viewer.launching import needing_extra, open_browser

if TYPE_CHECKING:
    from scenegraph.viewer.live_scene import ViewedScene
    from scenegraph.viewer.server import Server

_INLINE_HEIGHT = 560


class Viewer:
    """A running viewer, as `view` gives it. As a context manager, it closes at the end of the block.

    Examples:
        >>> import scenegraph as sg
        >>> with sg.view(sg.Scene(), block=False, browser=False) as viewer:
        ...     viewer.url.startswith("http://127.0.0.1:")
        True
        >>> viewer.closed
        True
    """

    def __init__(self, server: "Server") -> None:
        self._server = server
        self._shown_in_cell: int | None = None
        self._thread = threading.Thread(target=self._run, name="scenegraph viewer", daemon=True)
        self._thread.start()
        atexit.register(self.close)  # a frame that is being drawn must end before the driver is unloaded

    def _run(self) -> None:
        self._server.run()
        atexit.unregister(self.close)

    @property
    def url(self) -> str:
        """The page's address. It holds a secret token, without which every request is refused."""
        return self._server.url

    @property
    def closed(self) -> bool:
        """Whether the viewer has stopped, by `close` or by the page's Close button."""
        return self._server.stopped.is_set()

    @property
    def lock(self) -> threading.RLock:
        """No frame is drawn while you hold this lock, so edits made under `with viewer.lock:` show together."""
        return self._server.lock

    def wait(self, timeout: float | None = None) -> bool:
        """Blocks until the viewer is closed.

        Args:
            timeout: The most seconds to wait. The default is no limit.

        Returns:
            Whether the viewer is closed.

        Examples:
            >>> with sg.view(sg.Scene(), block=False, browser=False) as viewer:
            ...     viewer.wait(timeout=0)
            False
        """
        while timeout is None and not self._server.stopped.wait(0.2):  # on Windows, Ctrl-C does not end a wait
            pass
        return self._server.stopped.wait(timeout)

    def close(self) -> None:
        """Stops the viewer and frees its port. The scene is left as it is. A second call does nothing.

        Examples:
            >>> viewer = sg.view(sg.Scene(), block=False, browser=False)
            >>> viewer.close()
        """
        if self._thread.is_alive():  # it is not in a forked child
            self._server.stop()
            self.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return "<Viewer, closed>" if self.closed else f"<Viewer at {self.url}>"

    def _ipython_display_(self) -> None:
        """`view` shows the page itself, so a call that ends its cell must not show it again."""
        cell = getattr(_notebook(), "execution_count", None)
        if cell is not None and cell == self._shown_in_cell:
            return
        self._shown_in_cell, bundle = cell, {"text/plain": repr(self)}
        if not self.closed:
            bundle["text/html"] = (
                f'<iframe src="{html.escape(self.url)}" title="scenegraph viewer" allow="clipboard-write" '
                f'width="100%" height="{_INLINE_HEIGHT}" style="border: 1px solid #8884; border-radius: 6px"></iframe>'
            )
        sys.modules["IPython.display"].display(bundle, raw=True)


def _notebook() -> Any:
    """The shell of the Jupyter kernel that this program runs in, or None."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


def view(
    scene: Scene | PathLike,
    block: bool | None = None,
    *,
    time: float = 0,
    browser: bool | None = None,
    host: str = "127.0.0.1",
    port: int | None = None,
    **settings: Unpack[RenderKeys],
) -> Viewer:
    """Opens the live viewer on a scene. The page follows every edit that the program makes.

    It needs the `view` extra. The page's sliders set the scene's own parameters, which `scene.params` reads.

    Args:
        scene: A `Scene`; or the path of a scene or model file, which is loaded again whenever it is saved.
        block: Whether to print the address, and wait for Ctrl-C or the page's Close button. The default is true,
            except in a notebook, where the page shows in the cell's output.
        time: The moment that is shown first, in seconds.
        browser: Whether to open the page in a browser. The default is true, except in a notebook.
        host: The address to listen on. The default can be reached only from this machine.
        port: The default is 8737, or a free port if that is taken. 0 picks a free one.
        **settings: Keys of the `render` section, which beat the scene's own.

    Returns:
        A `Viewer`, with the page's `url` and `close()`. It is closed already if the call blocked.

    Raises:
        SceneError: A setting is wrong, the port is taken, or the extra is not installed.
        DeviceError: There is no usable graphics adapter.

    Examples:
        >>> import scenegraph as sg
        >>> scene = sg.loads("nodes: [{name: ball, mesh: sphere}]")
        >>> viewer = sg.view(scene, block=False, browser=False)
        >>> scene["ball"].set(translate=(0, 1, 0))
        >>> viewer.close()
    """
    if port is not None and not (isinstance(port, int) and 0 <= port < 2**16):
        raise wrong_argument("'port'", "a whole number from 0 to 65535", port)
    inline = _notebook() is not None
    with needing_extra():
        from scenegraph.viewer.server import Server

        viewed = _viewed(scene, {key: value for key, value in settings.items() if value is not None})
        viewer = Viewer(Server(viewed, BEST_ADAPTER, checked_time(time), host, port, framed=inline, closable=True))
    if inline:
        viewer._ipython_display_()
    if (not inline) if browser is None else browser:
        open_browser(viewer.url)
    if (not inline) if block is None else block:
        with viewer, suppress(KeyboardInterrupt):
            print(f"Viewing the scene at {viewer.url}\nPress Ctrl-C, or Close on the page, to go on.", flush=True)
            viewer.wait()
    return viewer


def _viewed(scene: Scene | PathLike, settings: dict[str, Any]) -> "ViewedScene":
    from scenegraph.viewer.live_scene import LiveScene
    from scenegraph.viewer.shared_scene import SharedScene

    if isinstance(scene, Scene):
        if "seed" in settings:
            raise SceneError("a Scene is viewed with its own seed. Give 'seed' to load(), loads() or Scene().")
        return SharedScene(scene._state, settings)
    if not isinstance(scene, str | os.PathLike):
        raise wrong_argument("'scene'", "a Scene or the path of a file", scene)
    path = checked_path(scene, "scene").absolute()
    return LiveScene(path, None, {}, settings.pop("seed", None), settings, False, lambda problems: None)
