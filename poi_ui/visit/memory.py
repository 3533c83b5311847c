"""Where page code keeps what must survive a reload and be forgotten with the visit."""

from typing import Any

import streamlit as st

from poi_ui.lifetime.current import current_tab


def tab_memory() -> dict[str, Any]:
    """Use this in place of `st.session_state`, which a reload empties."""
    return current_tab().memory


def kept(key: str, default: Any = None) -> dict[str, Any]:
    """The keyword arguments that make a widget, an expander or tabs come back as they were left."""
    memory = tab_memory()
    if key not in st.session_state and (value := memory.get(key, default)) is not None:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: tab_memory().update({key: st.session_state[key]})}
