"""Who may talk to the viewer: only a page that has its token, reached by a name that is really this machine's."""

import secrets
import socket
from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send


class AccessMiddleware:
    """`host` is as the user gave it, and `bound` is the address that is listened on.

    The token is the path's first part, so the page's relative links carry it. A cookie would also go to every
    other port of this machine.
    """

    def __init__(self, app: ASGIApp, token: str, host: str, bound: str) -> None:
        self._app, self._token = app, token.encode()
        self._public = not ip_address(bound).is_loopback
        self._names = {"localhost", host.lower()}
        if self._public:
            name = socket.gethostname().lower()
            self._names |= {name, f"{name}.local"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(scope)
        if refusal is None:
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await PlainTextResponse(refusal, 403)(scope, receive, send)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host, origin = headers.get("host", ""), headers.get("origin")
        if not self._is_ours(host):
            return "The viewer does not answer to this host name. Give it to --host."
        if origin not in (f"http://{host}", f"https://{host}") and (origin or scope["type"] == "websocket"):
            return "The viewer does not answer other sites."
        if not secrets.compare_digest(scope["path"][1:].partition("/")[0].encode(errors="replace"), self._token):
            return "Open the whole address that 'scenegraph view' printed. It changes at each start."
        return None

    def _is_ours(self, host: str) -> bool:
        """Any port will do, as a tunnel may change it. Only a name, not a number, can be rebound by another site."""
        with suppress(ValueError):
            name = urlsplit(f"//{host}").hostname or ""
            return name in self._names or ip_address(name).is_loopback or self._public
        return False
