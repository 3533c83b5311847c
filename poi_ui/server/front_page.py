"""Streamlit's HTML page, with the browser's key and our script."""

import re
from pathlib import Path

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from poi_ui.server.sockets import key_cookie

_NOT_A_PAGE = re.compile(r"/(_stcore|media|component|static|scripts)/")


class FrontPage:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "GET" or _NOT_A_PAGE.search(scope["path"]):
            return await self._app(scope, receive, send)
        for name in ("accept-encoding", "if-none-match", "if-modified-since", "range"):
            del MutableHeaders(scope=scope)[name]
        start: Message = {}

        async def sent(message: Message) -> None:
            if message["type"] == "http.response.start":
                if MutableHeaders(scope=message).get("content-type", "").startswith("text/html"):
                    return start.update(message)
            elif start:  # the page is small, and comes in one piece
                message["body"] = _amended(message["body"])
                headers = MutableHeaders(scope=start)
                headers["content-length"] = str(len(message["body"]))
                headers["cache-control"] = "private, no-cache"
                headers.append("set-cookie", key_cookie(scope)[1])
                await send(start)
            await send(message)

        await self._app(scope, receive, sent)


def _amended(page: bytes) -> bytes:
    script = Path(__file__).with_name("browser.js").read_text(encoding="utf-8")
    return page.replace(b"</head>", f"<script>{script}</script></head>".encode(), 1)
