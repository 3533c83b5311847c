"""Holding the rest of a page back until its first picture is on the screen.

Streamlit's widgets are loaded on first use, and React then draws them at its leisure, starting
over at each that arrives. Any message makes it finish at once, so empty ones are sent meanwhile.
"""

import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from weakref import WeakValueDictionary

import streamlit as st

from poi_ui.lifetime.current import current_tab, has_browser

_NUDGE_SECONDS, _MOST_NUDGES = 0.05, 60
_awaited: WeakValueDictionary[str, threading.Event] = WeakValueDictionary()


@contextmanager
def first_picture() -> Iterator[str | None]:
    """Yields the address that the browser must fetch once it has painted, if this run will wait."""
    is_first = is_unpainted()
    token, painted = secrets.token_hex(8), threading.Event()
    _awaited[token] = painted
    yield f"scripts/painted/{token}" if is_first else None
    nudge = st.empty()
    for _ in range(_MOST_NUDGES if is_first else 0):
        if painted.wait(_NUDGE_SECONDS):
            break
        nudge.empty()
    st.session_state["pictured"] = current_tab().page


def is_unpainted() -> bool:
    """Whether a browser has yet to show this page's picture, and so perhaps its widgets."""
    # The pages that warm the server up are run for no user agent.
    is_watched = has_browser() and "user-agent" in st.context.headers
    return is_watched and st.session_state.get("pictured") != current_tab().page


def hear_painted(token: str) -> None:
    if painted := _awaited.get(token):
        painted.set()
