"""The tab that the running script belongs to."""

import streamlit as st

from poi_ui.lifetime import internals
from poi_ui.lifetime.owner import Ending, Tab, Visit
from poi_ui.lifetime.registry import CONNECTION_HEADER, VISITS


def current_tab() -> Tab:
    """Without a browser, as in a test, the session is a visit of its own."""
    tab = st.session_state.get("tab")
    if tab is None or tab.visit.ending:
        connection = st.session_state.get("connection") or st.context.headers.get(CONNECTION_HEADER)
        if connection is None:
            tab = _without_a_browser(tab)
        else:
            internals.never_resume_session()
            tab = VISITS.tab_of(connection)
            if tab is None or tab.visit.ending:
                st.stop()
        st.session_state.update(tab=tab, connection=connection, memory=tab.memory)
    return tab


def has_browser() -> bool:
    return st.session_state.get("connection") is not None


def forget_visit() -> None:
    VISITS.end(current_tab().visit, Ending.FORGOTTEN)


def renew_session() -> None:
    """End this run, and have the visit's pages run again in new sessions."""
    if has_browser():
        VISITS.renew_sessions(current_tab().visit)
        st.stop()


def _without_a_browser(ended: Tab | None) -> Tab:
    if ended is None:
        return Tab(Visit(), st.session_state.get("memory", {}))
    st.session_state.clear()
    return Tab(Visit(ended.visit.ending), missing=ended.visit.ending)
