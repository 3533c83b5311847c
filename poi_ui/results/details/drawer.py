"""Opening and closing the drawer."""

from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from poi_core.running.result import Result
from poi_core.wording import counted
from poi_ui.analysis.picks import Picker
from poi_ui.common.shell import input_errors
from poi_ui.common.text import plain_markdown
from poi_ui.results.details.samples import show_samples
from poi_ui.results.details.variable import show_variable

_WIDTH = 570


def show_details(result: Result) -> None:
    picker = Picker.of(result)
    if (place := picker.variable) is not None:
        with _drawer(result.catalogue.labels[place], picker.clear), input_errors():
            show_variable(result, place, picker)
        return
    if rows := picker.samples:
        name = f"Sample {result.X.index[rows[0]]}"
        title = name if len(rows) == 1 else counted(len(rows), "sample")
        with _drawer(title, picker.clear), input_errors():
            show_samples(result, rows, picker)


def _drawer(title: str, on_dismiss: Callable[[], None]) -> DeltaGenerator:
    """An empty place in the drawer, to be filled by the caller.

    What a dialog's own function draws is a fragment, whose clicks wait until the page's run is
    over, and that may be waiting for minutes of cross-validation.
    """
    places = []

    @st.dialog(plain_markdown(title[:80]), width=_WIDTH, position="right", on_dismiss=on_dismiss)
    def opened() -> None:
        places.append(st.container())

    opened()
    return places[0]
