"""Long work that starts at a button, and can be stopped."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from poi_core.for_pages import Progress
from poi_ui.common.cache import RESULTS
from poi_ui.common.shell import pressed
from poi_ui.visit.jobs import abandon, background, claimed
from poi_ui.visit.memory import tab_memory

T = TypeVar("T")


def on_demand(
    slot: str, key: str, work: Callable[[Progress], T], *, label: str, help: str
) -> T | None:
    """The result for `key` once the visitor has asked for it. Another key abandons the work."""
    with st.container(horizontal=True):
        if pressed(label, type="primary", help=help):
            tab_memory()[f"{slot}.asked"] = key
            background(slot, key, work)
        stop = st.empty()
    if (job := claimed(slot, key)) is None:
        abandon(slot)
        return RESULTS.get(key) if tab_memory().get(f"{slot}.asked") == key else None
    if not job.done:
        stop.button("Stop", f"{slot}.stop", "Abandon this work.", abandon, (slot,))
    result = job.wait("Fitting…")
    stop.empty()
    return result
