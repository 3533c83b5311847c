"""See how the data were read, check them, and prepare them for every analysis."""

import streamlit as st

from poi_ui.common.shell import open_page
from poi_ui.common.text import plain_markdown
from poi_ui.data.page.block import show_block
from poi_ui.data.page.narrowing import show_narrowing
from poi_ui.data.page.overview import show_heading, show_health, show_preview
from poi_ui.data.page.preparing import show_preparing
from poi_ui.data.page.reading import show_paste, show_reading, show_refused
from poi_ui.data.page.roles import show_roles
from poi_ui.data.page.second_files import show_annotations, show_second_table
from poi_ui.data.sidebar import choose_dataset
from poi_ui.data.store import visitor_store
from poi_ui.visit.memory import kept

with open_page("Data"):
    store = visitor_store()
    dataset = choose_dataset("Data", default_sample=store.shown)
    with st.sidebar.expander("Or paste cells"):
        show_paste(store)

    # Messages come and go in a container of their own, so that the open tab stays open.
    with st.container():
        if store.problem:
            st.error(plain_markdown(store.problem))
        if store.refused:
            show_refused(store, store.refused)
        show_heading(dataset)
    preview, health = st.columns([3, 2], gap="medium")
    with preview:
        show_preview(dataset)
    with health:
        show_health(store, dataset)

    parts = {
        "Roles": show_roles,
        "Variables and samples": show_narrowing,
        "Preprocessing": show_preparing,
    }
    if dataset.sample is None:
        parts = {
            "Layout": show_block,
            **parts,
            "File format": show_reading,
            "Add annotations": show_annotations,
            "Second table": show_second_table,
        }
    tabs = st.tabs(list(parts), **kept(f"data_tabs_{len(parts)}"))
    for tab, show in zip(tabs, parts.values(), strict=True):
        with tab:
            show(store)
