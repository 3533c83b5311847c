"""The variables' descriptions: which one labels them, and searching and filtering by any."""

import pandas as pd
import streamlit as st

from poi_core.errors import InputError
from poi_core.tables.choosing import search, search_term
from poi_core.tables.table import Table
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import bound
from poi_ui.data.plan import IDS
from poi_ui.data.store import Store

_ROWS, _COLUMNS = 200, 40


def show_descriptions(store: Store, table: Table) -> None:
    about = table.descriptions
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = store.builder.dataset(store.plan(), two_blocks=False).label
        st.selectbox(
            "Label the variables by",
            [IDS, *about.columns],
            width=260,
            help="Shown in every plot, table and report. A variable without it keeps its ID.",
            **bound("label", label or IDS, lambda plan, chosen: plan.setting(label=chosen)),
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
        _filters(store, text, 0 < len(found) < len(about), about)
    height = 266 if len(found) > 7 else None
    st.dataframe(found.iloc[:_ROWS, :_COLUMNS], height=height or "content", placeholder="")
    shown = f" The first {_ROWS} are shown." * (len(found) > _ROWS)
    st.caption(f"{len(found):,} of {len(about):,} variables.{shown}")


def _filters(store: Store, text: str, narrows: bool, about: pd.DataFrame) -> None:
    term = search_term(about, text)

    def keep() -> None:
        store.ask(lambda plan: plan.setting(variables=term))

    def drop() -> None:
        earlier = store.plan().settings.drop_variables
        store.ask(lambda plan: plan.setting(drop_variables=f"{earlier}; {term}".strip("; ")))

    st.button("Keep only these", disabled=not narrows, on_click=keep, help="Analyse no others.")
    st.button("Leave these out", disabled=not narrows, on_click=drop, help="Analyse the others.")
