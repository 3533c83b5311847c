"""Opening the pages for nobody while the server starts.

That loads the imports and the compiled code, reads the samples and leaves their fits in the shared
results, by the very code that a visitor will run.
"""

import asyncio
import importlib
import mimetypes
import secrets

from starlette.concurrency import run_in_threadpool

from poi_ui.lifetime.internals import unseen_page
from poi_ui.lifetime.owner import Ending
from poi_ui.lifetime.registry import CONNECTION_HEADER, VISITS, Greeting
from poi_ui.server.front_page import first_scripts
from poi_ui.server.scripts import script_files

_PAGES = ("LDA", "", "Tai-Chi", "CCA", "PCA", "SIR", "ICS")
"""The likeliest, then the slowest: what is left can be fitted while a first browser loads."""


class WarmUp:
    """It gives way to the first visitor: their page is fitted while their browser loads."""

    def __init__(self) -> None:
        #: Visitors wait for this: two threads that import a package with cycles can fail.
        self.imported = asyncio.Event()
        self._first: tuple[str, str] | None = None
        self._opened: set[tuple[str, str]] = set()
        self._tour: asyncio.Task[None] | None = None

    def want(self, path: str, query: str) -> None:
        if self._first is None:
            self._first = path.rpartition("/")[2], query
            if self._tour:
                self._tour.cancel()

    async def run(self) -> None:
        try:
            await run_in_threadpool(_prepare_to_serve)  # which also loads Starlette's own threads
            await asyncio.to_thread(importlib.import_module, "poi_ui.analysis_page")
        finally:
            self.imported.set()
        if self._first is None:
            self._tour = asyncio.create_task(self._open_all())
            await asyncio.wait([self._tour])
        if self._first and self._first[0] in _PAGES and self._first not in self._opened:
            await _open(*self._first, to_the_end=False)

    async def _open_all(self) -> None:
        for to_the_end in (False, True):
            for page in _PAGES:
                await _open(page, "", to_the_end)
                self._opened.add((page, ""))


def _prepare_to_serve() -> None:
    """Beside a running fit, the first page would wait half a second for these."""
    first_scripts(), script_files(), mimetypes.guess_type("index.html")


async def _open(page: str, query: str, to_the_end: bool) -> None:
    name = secrets.token_hex(16)
    VISITS.connect(name, name, Greeting(), lambda _: None)
    tab = VISITS.tab_of(name)
    try:
        with unseen_page(page, query, {CONNECTION_HEADER: name}) as (drawn, finished):
            await (finished if to_the_end else drawn).wait()
    finally:
        VISITS.disconnect(name)
        if tab:
            VISITS.end(tab.visit, Ending.EXPIRED)
