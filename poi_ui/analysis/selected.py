"""The table of selected variables, and the box that finds any variable."""

from contextlib import suppress

import numpy as np
import streamlit as st

from poi_core import InputError
from poi_core.arrays import Indices
from poi_core.for_pages import SIGNIFICANT, to_csv_bytes
from poi_core.running.result import Result
from poi_core.running.variable_tables import SELECTED, full_table, readable_table
from poi_core.wording import counted, quoted
from poi_ui.analysis.picks import Picker
from poi_ui.analysis.variable_tables import show_variables
from poi_ui.common.shell import input_errors
from poi_ui.common.text import plain_markdown
from poi_ui.visit.memory import kept, tab_memory

_MOST_ROWS = 5000
"""More would slow every run of the page, and nobody scrolls so far."""


def show_selected(result: Result) -> None:
    kind, differing = result.description.kind, _differing(result)
    key = f"{kind}.significant"
    # A study that is too small to judge a selection opens on all, until the visitor chooses.
    is_all = st.session_state[key] = len(differing) > 0 and tab_memory().get(
        key, result.is_too_small
    )
    places, name = (differing, "significant") if is_all else (result.selected, "selected")
    # The controls stay on the left, clear of the toolbar that the table shows on hover.
    with st.container(horizontal=True, vertical_alignment="center"):
        help = "Strongest first, with each one's weight in each component after preprocessing."
        st.subheader(
            f"{name.capitalize()} variables ({len(places):,})",
            anchor=False,
            width="content",
            help="The smallest p-value first, whatever the slider says." if is_all else help,
        )
        wanted = _find_box(result)
        st.download_button(
            "Download CSV",
            lambda: to_csv_bytes(full_table(result).iloc[places], index=True),
            f"{kind.lower()}_{name}_variables.csv",
            "text/csv",
            help=f"The {name} variables, with the weights at the stop that the slider shows.",
            on_click="ignore",
            icon=":material/download:",
        )
        if len(differing):
            st.toggle(
                f"All {len(differing):,} with an FDR below {SIGNIFICANT:.0%}",
                help="A short list keeps one of several variables that say the same. This lists "
                "every variable that passes its own test.",
                **kept(key),
            )
    with input_errors():
        _show_table(result, wanted, places, is_all)


def _differing(result: Result) -> Indices:
    if (evidence := result.catalogue.evidence) is None:
        return np.empty(0, dtype=np.intp)
    return evidence[evidence["fdr"] < SIGNIFICANT].sort_values("p", kind="stable").index.to_numpy()


def _show_table(result: Result, wanted: str, listed: Indices, is_all: bool) -> None:
    places = result.catalogue.matching(wanted) if wanted else listed
    table = readable_table(result, places[:_MOST_ROWS])
    notes = ["Click a name for its details."]
    if wanted or is_all:
        table.insert(1, SELECTED, np.isin(table.index, result.selected))
    if wanted:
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
