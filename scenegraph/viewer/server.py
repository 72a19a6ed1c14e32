"""Serves the page. The network has a thread of its own, and hands all work on the scene to the caller's."""

import asyncio
import os
import queue
import secrets
import socket
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from ipaddress import ip_address
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect
from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol

from scenegraph.problems import SceneError
from scenegraph.viewer.access import AccessMiddleware
from scenegraph.viewer.controller import ViewController
from scenegraph.viewer.live_scene import LiveScene
from scenegraph.viewer.tab import TabConnection
from scenegraph.viewer.watching import watching

_USUAL_PORT = 8737
_LONGEST_WAIT = 0.5  # on Windows, Ctrl-C does not interrupt a wait
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_PAGE_FILES = {path.name: path for path in Path(__file__).with_name("static").iterdir() if path.suffix in _MEDIA_TYPES}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class _Dispatcher:
    """`handle_socket` runs on the network's thread and only posts jobs. `work` does them, and draws."""

    def __init__(self, make_controller: Callable[[], ViewController]) -> None:
        self.jobs: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._make_controller = make_controller
        self._tabs: dict[WebSocket, TabConnection] = {}

    async def handle_socket(self, connection: WebSocket) -> None:
        await connection.accept()
        loop, outbox = asyncio.get_running_loop(), asyncio.Queue[str | bytes]()

        def send(message: str | bytes) -> None:
            loop.call_soon_threadsafe(outbox.put_nowait, message)

        self.jobs.put(lambda: self._tabs.setdefault(connection, TabConnection(self._make_controller(), send)))
        sender = asyncio.create_task(_send_all(outbox, connection))
        try:
            while (message := await connection.receive())["type"] == "websocket.receive":
                self.jobs.put(partial(self._deliver, connection, message.get("text") or ""))
        finally:
            sender.cancel()
            self.jobs.put(lambda: self._tabs.pop(connection))

    def _deliver(self, connection: WebSocket, text: str) -> None:
        self._tabs[connection].receive(text)

    def work(self) -> None:
        """Everything that has come in is done before a frame is drawn, so no frame shows an old state."""
        waits = [wait for tab in self._tabs.values() if (wait := tab.wait()) is not None]
        with suppress(queue.Empty):
            _run_guarded(self.jobs.get(timeout=min([_LONGEST_WAIT, *waits])))
        for _ in range(self.jobs.qsize()):
            _run_guarded(self.jobs.get())
        for tab in self._tabs.values():
            _run_guarded(tab.apply_params)
        for tab in self._tabs.values():
            _run_guarded(tab.update)


def _run_guarded(job: Callable[[], object]) -> None:
    """A bug that one message runs into should not end the viewer."""
    try:
        job()
    except Exception:
        traceback.print_exc()


async def _send_all(outbox: "asyncio.Queue[str | bytes]", connection: WebSocket) -> None:
    with suppress(WebSocketDisconnect, RuntimeError):  # the tab was closed
        while True:
            message = await outbox.get()
            await (connection.send_text(message) if isinstance(message, str) else connection.send_bytes(message))


async def _page_file(request: Request) -> Response:
    path = _PAGE_FILES.get(request.path_params.get("name", "index.html"))
    if path is None:
        return PlainTextResponse("Not Found", 404)
    return Response(path.read_bytes(), headers=_HEADERS, media_type=_MEDIA_TYPES[path.suffix])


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


def serve(
    scene: LiveScene,
    make_controller: Callable[[], ViewController],
    host: str,
    port: int | None,
    announce: Callable[[str], None],
) -> None:
    """Runs until it is interrupted. `announce` gets the page's address."""
    host, token, board = host.strip("[]") or "127.0.0.1", secrets.token_urlsafe(18), _Dispatcher(make_controller)
    with _listen(host, port) as listener, watching(scene, lambda: board.jobs.put(scene.reload_if_changed)):
        bound, port = listener.getsockname()[:2]
        routes = [
            Route(f"/{token}/", _page_file),
            WebSocketRoute(f"/{token}/socket", board.handle_socket),
            Route(f"/{token}/{{name}}", _page_file),
        ]
        config = uvicorn.Config(
            AccessMiddleware(Starlette(routes=routes), token, host, bound),
            ws=WebSocketsSansIOProtocol,
            ws_max_size=2**20,
            ws_per_message_deflate=False,  # pictures are compressed already
            lifespan="off",
            proxy_headers=False,
            log_level="critical",
            timeout_graceful_shutdown=1,
        )
        server = uvicorn.Server(config)
        network = threading.Thread(target=server.run, args=([listener],), name="network", daemon=True)
        network.start()
        try:
            shown = socket.gethostname() if ip_address(bound).is_unspecified else f"[{host}]" if ":" in host else host
            announce(f"http://{shown}:{port}/{token}/")
            while network.is_alive():
                board.work()
        finally:
            server.should_exit = True
            network.join()
