"""The panel's scripts and Plotly's, for the browser to keep."""

import asyncio
import functools
import gzip
import re
from pathlib import Path

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from poi_ui.common.locations import script_address, script_folders
from poi_ui.common.painting import hear_painted

_ADDRESS = re.compile(r"/(scripts/[\w-]+/[^/]+)$")
_KEEP = {"cache-control": "public, immutable, max-age=31536000", "vary": "Accept-Encoding"}
_LOOPBACK = ("127.0.0.1", "::1")


class Scripts:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        found = _ADDRESS.search(scope["path"]) if scope.get("method") == "GET" else None
        if found and found[1].startswith("scripts/painted/"):
            hear_painted(found[1].rpartition("/")[2])
            return await Response(status_code=204)(scope, receive, send)
        if not found or (file := script_files().get(found[1])) is None:
            return await self._app(scope, receive, send)
        is_far = (scope.get("client") or [""])[0] not in _LOOPBACK
        if is_far and "gzip" in Headers(scope=scope).get("accept-encoding", ""):
            content, coding = await asyncio.to_thread(_packed, file), {"content-encoding": "gzip"}
        else:
            content, coding = file.read_bytes(), {}
        await Response(content, 200, _KEEP | coding, "text/javascript")(scope, receive, send)


@functools.cache
def script_files() -> dict[str, Path]:
    folders = [(name, each) for name, several in script_folders().items() for each in several]
    return {script_address(at) + it.name: it for at, each in folders for it in each.glob("*.js")}


@functools.cache
def _packed(file: Path) -> bytes:
    return gzip.compress(file.read_bytes(), 6)
