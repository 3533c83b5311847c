"""The server's settings, and what runs for as long as it does."""

import asyncio
import importlib
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import streamlit as st
from starlette.middleware import Middleware

from poi_ui.lifetime.internals import let_callbacks_finish
from poi_ui.lifetime.limits import idle_minutes, memory_budget
from poi_ui.server.cleanup import look_after_visits
from poi_ui.server.front_page import FrontPage
from poi_ui.server.scripts import Scripts
from poi_ui.server.sockets import VisitSockets


def server_options() -> dict[str, Any]:
    """The arguments of `st.App`."""
    idle_minutes(), memory_budget()  # a mistyped limit should stop the start, not a visitor
    imported = asyncio.Event()
    return {
        "lifespan": lambda _: _running(imported),
        "middleware": [
            Middleware(Scripts),
            Middleware(VisitSockets, imported),
            Middleware(FrontPage),
        ],
        "on_script_error": _sorry,
    }


@asynccontextmanager
async def _running(imported: asyncio.Event) -> AsyncIterator[None]:
    sys.setswitchinterval(0.001)  # or each request would wait 5 ms at a time behind a running fit
    let_callbacks_finish()
    threading.Thread(target=_open_browser, daemon=True).start()
    tasks = [asyncio.create_task(each) for each in (_warm_up(imported), look_after_visits())]
    try:
        yield
    finally:
        for task in tasks:
            task.cancel()


async def _warm_up(imported: asyncio.Event) -> None:
    """Visitors wait for the imports: two threads that import a package with cycles can fail."""
    try:
        await asyncio.to_thread(importlib.import_module, "poi_ui.analysis_page")
    finally:
        imported.set()
    await asyncio.to_thread(_load_compiled_code)


def _load_compiled_code() -> None:
    """While the browser loads, rather than in the first visitor's first fit."""
    from poi_core import SparseLDA, read_table
    from poi_core.recipe.samples import SAMPLE_DATA

    wine = read_table(SAMPLE_DATA / "wine.csv")
    for method in ("POI-R", "POI-C"):
        SparseLDA(method=method, n_variables=5).fit(wine.variables, wine.annotations["cultivar"])


def _open_browser() -> None:
    """Streamlit does this for a plain script only."""
    if not st.get_option("server.headless"):
        host = st.get_option("server.address")
        host = "localhost" if host in (None, "0.0.0.0", "::") else host
        scheme = "https" if st.get_option("server.sslCertFile") else "http"
        place = f"{f'[{host}]' if ':' in host else host}:{st.get_option('server.port')}"
        webbrowser.open(f"{scheme}://{place}/{st.get_option('server.baseUrlPath').strip('/')}")


def _sorry(_: Exception) -> bool:
    """Streamlit has logged the traceback by now."""
    st.container(key="fault").error(
        "**Something went wrong in POI Explorer.** Your data and settings are kept. Go back a "
        "step or change a setting; the details are in the server's log."
    )
    return True
