"""The three sections, and the order in which they are filled."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from poi_core.running.result import Result
from poi_ui.common.shell import input_errors
from poi_ui.results.headline import show_headline
from poi_ui.results.meaning import show_meaning
from poi_ui.results.reality import show_reality
from poi_ui.results.takeaway import show_takeaway
from poi_ui.visit.memory import kept, tab_memory

_MEANING = "What does it mean?"
_SECTIONS = {
    "Is it real?": show_reality,
    _MEANING: show_meaning,
    "Take it away": show_takeaway,
}


def show_results(result: Result, alert: DeltaGenerator) -> None:
    """`alert` is a place near the plot, for the verdict and the findings."""
    with alert:
        show_headline(result)
    page = result.description.kind
    if result.is_too_small and tab_memory().setdefault(f"{page}.{_MEANING}", True):
        st.session_state[f"{page}.{_MEANING}"] = True  # it opens on the volcano plot
    folds = {title: st.expander(f"**{title}**", **kept(f"{page}.{title}")) for title in _SECTIONS}
    for title, fold in folds.items():
        if fold.open:
            with fold, input_errors():
                _SECTIONS[title](result)
