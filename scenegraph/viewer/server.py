"""Serves the page. The network has a thread of its own, and hands all work on the scene to the caller's."""

import asyncio
import logging
import os
import queue
import secrets
import socket
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from ipaddress import ip_address
from pathlib import Path
from time import monotonic

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect
from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol

from scenegraph.adapter_choice import AdapterChoice
from scenegraph.api.renderer import shared_renderer
from scenegraph.problems import SceneError
from scenegraph.viewer.access import AccessMiddleware
from scenegraph.viewer.controller import ViewController
from scenegraph.viewer.live_scene import ViewedScene
from scenegraph.viewer.tab import Outgoing, TabConnection
from scenegraph.viewer.watching import watching

_USUAL_PORT = 8737
_LONGEST_WAIT = 0.5  # on Windows, Ctrl-C does not interrupt a wait
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_PAGE_FILES = {path.name: path for path in Path(__file__).with_name("static").iterdir() if path.suffix in _MEDIA_TYPES}
_POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors "
_NOTEBOOKS = " ".join(
    [f"{scheme}://{host}:*" for scheme in ("http", "https") for host in ("localhost", "127.0.0.1")]
    + ["vscode-webview:", "vscode-file:"]
)
_HEADERS = {
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Server:
    """Listens as soon as it is made, so `url` can be opened. `run` serves it, on the thread that is to draw.

    A page that is `framed` may show inside a notebook on this machine. One that is `closable` may stop the server.
    """

    def __init__(
        self,
        scene: ViewedScene,
        adapter: AdapterChoice,
        time: float,
        host: str,
        port: int | None,
        framed: bool = False,
        closable: bool = False,
    ) -> None:
        self.lock, self.stopped, self._stopping = threading.RLock(), threading.Event(), threading.Event()
        self._scene, self._renderer = (
            scene,
            shared_renderer(adapter),
        )  # with no adapter, fail before there is an address
        self._make_controller = partial(ViewController, scene, adapter, time)
        self._closable = closable
        self._jobs: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._tabs: dict[WebSocket, TabConnection] = {}
        self._reload_posted = False

        host, token = host.strip("[]") or "127.0.0.1", secrets.token_urlsafe(18)
        self._listener = _listen(host, port)
        bound, port = self._listener.getsockname()[:2]
        shown = socket.gethostname() if ip_address(bound).is_unspecified else f"[{host}]" if ":" in host else host
        self.url = f"http://{shown}:{port}/{token}/"
        page = partial(
            _page_file, _HEADERS | {"Content-Security-Policy": _POLICY + (_NOTEBOOKS if framed else "'none'")}
        )
        routes = [
            Route(f"/{token}/", page),
            WebSocketRoute(f"/{token}/socket", self._handle_socket),
            Route(f"/{token}/{{name}}", page),
        ]
        self._app = AccessMiddleware(Starlette(routes=routes), token, host, bound)

    def run(self) -> None:
        """Returns after `stop`, or raises `KeyboardInterrupt`."""
        try:
            with (
                self._listener,
                watching(self._scene.changes, self._post_reload),
                _serving(self._app, self._listener) as network,
            ):
                while network.is_alive() and not self._stopping.is_set():
                    self._work()
        finally:
            self.stopped.set()

    def stop(self) -> None:
        self._stopping.set()
        self._jobs.put(lambda: None)

    def _post_reload(self) -> None:
        if not self._reload_posted:
            self._reload_posted = True
            self._jobs.put(self._reload)

    def _reload(self) -> None:
        self._reload_posted = False
        self._scene.reload_if_changed()

    async def _handle_socket(self, connection: WebSocket) -> None:
        """Runs on the network's thread, and only posts jobs."""
        await connection.accept()
        loop, outbox = asyncio.get_running_loop(), asyncio.Queue[Outgoing]()

        def send(message: Outgoing) -> None:
            loop.call_soon_threadsafe(outbox.put_nowait, message)

        def open_tab() -> None:
            self._tabs[connection] = TabConnection(self._make_controller(), send, self.stop if self._closable else None)

        self._jobs.put(open_tab)
        sender = asyncio.create_task(_send_all(outbox, connection))
        try:
            while (message := await connection.receive())["type"] == "websocket.receive":
                self._jobs.put(partial(self._deliver, connection, message.get("text") or ""))
        finally:
            sender.cancel()
            self._jobs.put(lambda: self._tabs.pop(connection))

    def _deliver(self, connection: WebSocket, text: str) -> None:
        self._tabs[connection].receive(text)

    def _work(self) -> None:
        """Everything that has come in is done before a frame is drawn, so no frame shows an old state."""
        waits = [wait for tab in self._tabs.values() if (wait := tab.wait()) is not None]
        try:
            first = [self._jobs.get(timeout=min([_LONGEST_WAIT, *waits]))]
        except queue.Empty:
            if not waits:
                return
            first = []
        while not self.lock.acquire(timeout=0.05):  # whoever holds it may be waiting for the server to stop
            if self._stopping.is_set():
                return
        start = monotonic()
        try:
            with self._scene.held(self._renderer):
                for job in [*first, *(self._jobs.get() for _ in range(self._jobs.qsize()))]:
                    _run_guarded(job)
                for tab in self._tabs.values():
                    _run_guarded(tab.apply_params)
                for tab in self._tabs.values():
                    _run_guarded(tab.update)
        finally:
            self.lock.release()
        self._scene.give_way(monotonic() - start)


def _run_guarded(job: Callable[[], object]) -> None:
    """A bug that one message runs into should not end the viewer."""
    try:
        job()
    except Exception:
        traceback.print_exc()


async def _send_all(outbox: "asyncio.Queue[Outgoing]", connection: WebSocket) -> None:
    """Pictures are encoded here, while the scene is free for the program and for the next frame."""
    with suppress(WebSocketDisconnect, RuntimeError):  # the tab was closed
        while True:
            message = await outbox.get()
            await (connection.send_text(message) if isinstance(message, str) else connection.send_bytes(message()))


async def _page_file(headers: dict[str, str], request: Request) -> Response:
    path = _PAGE_FILES.get(request.path_params.get("name", "index.html"))
    if path is None:
        return PlainTextResponse("Not Found", 404)
    return Response(path.read_bytes(), headers=headers, media_type=_MEDIA_TYPES[path.suffix])


def _listen(host: str, port: int | None) -> socket.socket:
    if port is None:
        with suppress(SceneError):
            return _listen(host, _USUAL_PORT)
    try:
        return socket.create_server((host, port or 0), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        reason = os.strerror(number) if number > 0 else "no such address"
        raise SceneError(
            f"cannot listen on {host}, port {port or 0}: {reason}. Try another --port or --host."
        ) from None


@contextmanager
def _serving(app: AccessMiddleware, listener: socket.socket) -> Iterator[threading.Thread]:
    """The program's logging is left as it is, except that what this thread would log is dropped."""
    config = uvicorn.Config(
        app,
        loop="asyncio",
        ws=WebSocketsSansIOProtocol,
        ws_max_size=2**20,
        ws_per_message_deflate=False,  # pictures are compressed already
        lifespan="off",
        proxy_headers=False,
        log_config=None,
        timeout_graceful_shutdown=1,
    )
    server = uvicorn.Server(config)
    network = threading.Thread(target=server.run, args=([listener],), name="scenegraph network", daemon=True)
    loggers = [logging.getLogger(name) for name in ("uvicorn.error", "uvicorn.access")]

    def from_elsewhere(record: logging.LogRecord) -> bool:
        return threading.current_thread() is not network

    for logger in loggers:
        logger.addFilter(from_elsewhere)
    network.start()
    try:
        yield network
    finally:
        server.should_exit = True
        network.join()
        for logger in loggers:
            logger.removeFilter(from_elsewhere)
