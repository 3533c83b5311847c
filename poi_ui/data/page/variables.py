"""Choosing variables by name or by description, and the description that labels them."""

import pandas as pd
import streamlit as st

from poi_core import InputError, Table
from poi_core.for_pages import search, search_term
from poi_core.recipe.data import IDS
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import asking, bound
from poi_ui.data.selecting import PATTERN_HELP, terms_box
from poi_ui.data.store import Store

_ROWS, _COLUMNS = 200, 40
"""Of the descriptions that are sent to the browser."""


def show_variables(store: Store) -> None:
    keep, drop = st.columns(2, gap="medium")
    with keep:
        terms_box("Keep only these variables", "variables", "All")
    with drop:
        terms_box("Leave out these variables", "drop_variables", "None")
    st.caption(PATTERN_HELP)
    if not (table := store.whole_table()).descriptions.empty:
        _descriptions(store, table)


def _descriptions(store: Store, table: Table) -> None:
    about = table.descriptions
    with st.container(horizontal=True, vertical_alignment="bottom"):
        bound(
            st.selectbox,
            "Label the variables by",
            [IDS, *about.columns],
            key="label",
            value=store.dataset().tables[0].label or IDS,
            change=lambda data, chosen: data.replace(label=chosen),
            width=260,
            help="Shown in every plot, table and report. A variable without it keeps its ID.",
        )
        text = st.text_input(
            "Search the descriptions",
            key="data_description_search",
            placeholder="kinase, or m/z > 300",
            help="Any text, or a condition on one description, with =, !=, < or >.",
        ).strip()
        try:
            found = about[search(about, text)] if text else about
        except InputError as error:
            st.error(plain_markdown(error))
            return
        _filters(text, 0 < len(found) < len(about), about)
    height = 266 if len(found) > 7 else None
    st.dataframe(found.iloc[:_ROWS, :_COLUMNS], height=height or "content", placeholder="")
    shown = f" The first {_ROWS} are shown." if len(found) > _ROWS else ""
    st.caption(f"{len(found):,} of {len(about):,} variables.{shown}")


def _filters(text: str, narrows: bool, about: pd.DataFrame) -> None:
    term = search_term(about, text)
    for label, help, change in (
        ("Keep only these", "Analyse no others.", lambda data: data.replace(variables=term)),
        ("Leave these out", "Analyse the others.", lambda data: data.leaving_out(variables=[term])),
    ):
        asking(label, label, change, disabled=not narrows, help=help)
