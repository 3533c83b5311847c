"""The table of selected variables, and the box that finds any variable."""

from contextlib import suppress

import numpy as np
import streamlit as st

from poi_core.errors import InputError
from poi_core.running.result import Result
from poi_core.running.variable_tables import SELECTED, full_table, readable_table
from poi_core.tables.write import to_csv_bytes
from poi_core.wording import counted, quoted
from poi_ui.analysis.picks import Picker
from poi_ui.analysis.variable_tables import show_variables
from poi_ui.common.shell import input_errors
from poi_ui.common.text import plain_markdown

_MOST_ROWS = 5000


def show_selected(result: Result) -> None:
    selected = result.selected
    # The controls stay on the left, clear of the toolbar that the table shows on hover.
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(
            f"Selected variables ({len(selected):,})",
            anchor=False,
            width="content",
            help="Strongest first, with each one's weight in each component after preprocessing.",
        )
        wanted = _find_box(result)
        st.download_button(
            "Download CSV",
            lambda: to_csv_bytes(full_table(result).iloc[selected], index=True),
            f"{result.description.kind.lower()}_selected_variables.csv",
            "text/csv",
            help="The selected variables, for the stop that the slider shows.",
            on_click="ignore",
            icon=":material/download:",
        )
    with input_errors():
        _show_table(result, wanted)


def _show_table(result: Result, wanted: str) -> None:
    selected = result.selected
    places = result.catalogue.matching(wanted) if wanted else selected
    table = readable_table(result, places[:_MOST_ROWS])
    notes = ["Click a name for its details."]
    if wanted:
        table.insert(1, SELECTED, np.isin(table.index, selected))
        notes.insert(0, f"{quoted(wanted)} is found in {counted(len(places), 'variable')}.")
    if len(places) > _MOST_ROWS:
        notes.append(f"The first {_MOST_ROWS:,} are listed; the download has them all.")
    show_variables(table, f"{result.description.kind}.selected", Picker.of(result).take_variable)
    st.caption(plain_markdown(" ".join([*notes, result.catalogue.method])))


def _find_box(result: Result) -> str:
    """A search that can only mean one variable opens it."""
    key, catalogue = f"{result.description.kind}.find", result.catalogue

    def open_if_certain() -> None:
        text = st.session_state[key].strip()
        with suppress(InputError):  # the table's own search then says why
            if text and (place := catalogue.only_match(text)) is not None:
                Picker.of(result).take_variable(place)
                st.session_state[key] = ""

    text = st.text_input(
        "Find a variable",
        key=key,
        type="search",
        placeholder="Find any variable, by name or description",
        label_visibility="collapsed",
        on_change=open_if_certain,
        width=330,
    )
    return text.strip()
