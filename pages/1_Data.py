"""See how the data were read, check them, and prepare them for every analysis."""

import streamlit as st

from poi_ui.common.shell import open_page
from poi_ui.data.controls import show_problem
from poi_ui.data.earlier import remember_in_browser
from poi_ui.data.page.files import show_tables
from poi_ui.data.page.overview import show_heading, show_health, show_preview
from poi_ui.data.page.preparing import show_preparing
from poi_ui.data.page.reading import show_paste, show_reading, show_refused
from poi_ui.data.page.roles import show_roles
from poi_ui.data.page.sample_sheet import show_sample_sheet
from poi_ui.data.page.variables import show_variables
from poi_ui.data.sidebar import choose_dataset
from poi_ui.data.store import visitor_store
from poi_ui.visit.memory import kept

with open_page("Data"):
    store = visitor_store()
    dataset = choose_dataset("Data", default_sample=store.shown)
    remember_in_browser(store)
    with st.sidebar.expander("Or paste cells"):
        show_paste(store)

    # Messages come and go in a container of their own, so that the open tab stays open.
    with st.container():
        problem = st.empty()
        if store.failed and store.failed.new_file:
            show_refused(store, store.failed.new_file)
        show_heading(dataset)
    preview, health = st.columns([3, 2], gap="medium")
    with preview:
        show_preview(dataset)
    with health:
        show_health(dataset)

    parts = {
        "Sample sheet": show_sample_sheet,
        "Variables": show_variables,
        "Preprocessing": show_preparing,
        "Roles": show_roles,
    }
    if dataset.sample is None:
        parts |= {"Reading": show_reading, "More tables": show_tables}
    tabs = st.tabs(list(parts), **kept(f"data_tabs_{len(parts)}"))
    for tab, show in zip(tabs, parts.values(), strict=True):
        with tab:
            show(store)
    with problem:
        show_problem()
