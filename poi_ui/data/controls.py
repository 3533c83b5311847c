"""Widgets that show the store's state and ask it for changes, but hold no state themselves.

So a refused change snaps back, and nothing is lost when the visitor changes page.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st

from poi_core.wording import quoted
from poi_ui.common.text import plain_markdown
from poi_ui.data.plan import File, Plan
from poi_ui.data.store import visitor_store


def bound(key: str, value: Any, change: Callable[[Plan, Any], Plan]) -> dict[str, Any]:
    """The keyword arguments that tie a widget to the plan on show."""
    return showing(
        key, value, lambda chosen: visitor_store().ask(lambda plan: change(plan, chosen))
    )


def showing(key: str, value: Any, changed: Callable[[Any], None]) -> dict[str, Any]:
    key = f"data_{key}"
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: changed(st.session_state[key])}


def setting(plan: Plan, name: str) -> dict[str, Any]:
    value = getattr(plan.settings, name)
    return bound(name, value, lambda plan, chosen: plan.setting(**{name: chosen}))


def not_joined(file: File) -> str:
    return f"{quoted(file.name)} was not joined"


def bullets(sentences: list[str]) -> str:
    return "\n".join(f"- {plain_markdown(sentence)}" for sentence in sentences)
