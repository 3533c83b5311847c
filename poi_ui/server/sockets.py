"""Gives each browser its key, and ties each WebSocket to a tab of that browser's visit."""

import asyncio
import re
import secrets
from typing import Any

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from poi_ui.lifetime.owner import Ending
from poi_ui.lifetime.registry import CONNECTION_HEADER, VISITS, Greeting

_KEY = re.compile(r"[\w-]{43}", re.ASCII)
_KEY_SECONDS = 365 * 86_400
_GREETING = re.compile(r"\bpoi\.(\w{1,20})\.(\w{0,20})\.([01])\.([01])\b", re.ASCII)
#: At 4001 and 4002, browser.js reloads the page. At any other code, the page reconnects.
_ENDED, _CLOSE_CODES = 4001, {Ending.FORGOTTEN: 4002, Ending.REMOVED: 4000}


class VisitSockets:
    def __init__(self, app: ASGIApp, ready: asyncio.Event) -> None:
        self._app, self._ready = app, ready

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            await self._ready.wait()
            await _Socket(scope, receive, send).serve(self._app)
        else:
            await self._app(scope, receive, send)


class _Socket:
    def __init__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._scope, self._receive, self._send = scope, receive, send
        self._name, self._loop = secrets.token_hex(16), asyncio.get_running_loop()
        self._ending: Ending | None = None
        self._ended: asyncio.Future[None] = self._loop.create_future()

    async def serve(self, app: ASGIApp) -> None:
        MutableHeaders(scope=self._scope)[CONNECTION_HEADER] = self._name
        try:
            await app(self._scope, self._received, self._sent)
        finally:
            VISITS.disconnect(self._name)

    def _hang_up(self, ending: Ending) -> None:
        """From any thread."""
        if self._ending is None:
            self._ending = ending
            self._loop.call_soon_threadsafe(self._ended.set_result, None)

    async def _sent(self, message: Message) -> None:
        if message["type"] == "websocket.accept":  # only now has Streamlit checked the origin
            key, cookie = key_cookie(self._scope)
            message["headers"] = [*message.get("headers", []), (b"set-cookie", cookie.encode())]
            VISITS.connect(self._name, key, _greeting(self._scope), self._hang_up)
        elif self._ending:
            return
        await self._send(message)

    async def _received(self) -> Message:
        if self._ending is None:
            arrival = asyncio.ensure_future(self._receive())
            either: list[asyncio.Future[Any]] = [arrival, self._ended]
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if arrival.done() and (not self._ending or "disconnect" in arrival.result()["type"]):
                if arrival.result()["type"] == "websocket.receive":
                    VISITS.touch(self._name)
                return arrival.result()
            arrival.cancel()
        code = _CLOSE_CODES.get(self._ending or Ending.UNKNOWN, _ENDED)
        await self._send({"type": "websocket.close", "code": code})
        return {"type": "websocket.disconnect", "code": code}


def key_cookie(scope: Scope) -> tuple[str, str]:
    """The browser's key or a new one, and the cookie that keeps it."""
    request = HTTPConnection(scope)
    # A browser sends a cookie to every port of a host, and each port is another server.
    port = re.search(r":(\d+)$", request.headers.get("host", ""))
    name = f"poi_visit_{port[1]}" if port else "poi_visit"
    if not _KEY.fullmatch(key := request.cookies.get(name, "")):
        key = secrets.token_urlsafe(32)
    secure = "; Secure" if scope["scheme"] in ("https", "wss") else ""
    return key, f"{name}={key}; Max-Age={_KEY_SECONDS}; Path=/; HttpOnly; SameSite=Lax{secure}"


def _greeting(scope: Scope) -> Greeting:
    found = _GREETING.search(",".join(scope.get("subprotocols", ())))
    return Greeting(found[1], found[2], found[3] == "1", found[4] == "1") if found else Greeting()
