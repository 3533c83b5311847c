"""Streamlit's HTML page, with the browser's key, our script, and hints at the scripts to come."""

import functools
import re
from collections.abc import Callable
from pathlib import Path

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from poi_ui.common.locations import script_address, script_folders
from poi_ui.lifetime.internals import first_widget_scripts
from poi_ui.server.doorway import key_cookie

_NOT_A_PAGE = re.compile(r"/(_stcore|media|component|static|scripts)/")
_IMPORT = re.compile(r"""(?:from|import)\s*["']\./([\w.-]+\.js)["']""")


class FrontPage:
    """`opening` is told the path and the query of each page that a browser asks for."""

    def __init__(self, app: ASGIApp, opening: Callable[[str, str], None]) -> None:
        self._app, self._opening = app, opening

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
                if "text/html" in Headers(scope=scope).get("accept", ""):
                    self._opening(scope["path"], scope["query_string"].decode(errors="replace"))
                await send(start)
            await send(message)

        await self._app(scope, receive, sent)


def _amended(page: bytes) -> bytes:
    script = Path(__file__).with_name("browser.js").read_text(encoding="utf-8")
    hints = "".join(
        f'<link rel="modulepreload" crossorigin fetchpriority="low" href="./{address}">'
        for address in first_scripts()
        if address.encode() not in page
    )
    return page.replace(b"</head>", f"<script>{script}</script>{hints}</head>".encode(), 1)


@functools.cache
def first_scripts() -> list[str]:
    """The addresses of those that a first picture needs."""
    panel = script_folders()["web"] / "panel.js"
    addresses = [f"static/js/{name}" for name in _with_imports(first_widget_scripts())]
    return addresses + [script_address("web") + name for name in _with_imports([panel])]


def _with_imports(files: list[Path]) -> list[str]:
    """A browser finds a module's imports only after it has fetched it, one level at a time."""
    found = list(files)
    for file in found:
        names = dict.fromkeys(_IMPORT.findall(file.read_text(encoding="utf-8")))
        found += [each for each in map(file.with_name, names) if each not in found]
    return [file.name for file in found]
