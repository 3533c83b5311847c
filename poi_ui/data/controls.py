"""Widgets that show the store's state and ask it for changes, but hold no state themselves.

So nothing is lost when the visitor changes page. A refused change is explained at its control: a
choice snaps back, and a text stays as it was typed.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st

from poi_core.recipe.data import Data
from poi_core.recipe.files import File
from poi_core.wording import quoted
from poi_ui.common.text import plain_markdown
from poi_ui.data.store import visitor_store

_SHOWN = "data_problem_shown"


def bound(
    widget: Callable[..., Any],
    label: str,
    *options: Any,
    key: str,
    value: Any,
    change: Callable[[Data, Any], Data],
    **style: Any,
) -> Any:
    """Draw a widget that shows `value`, and asks for `change(data, what was entered)`."""
    store, name = visitor_store(), f"data_{key}"

    def changed() -> None:
        entered = st.session_state[name]
        visitor_store().ask(lambda data: change(data, entered), control=(key, entered))

    is_text = widget in (st.text_input, st.text_area)
    st.session_state[name] = typed(key, value) if is_text and store.failed else value
    with st.container(gap="xsmall", width=style.pop("width", "stretch")):
        widget(label, *options, key=name, on_change=changed, **style)
        show_problem(key)
    return value


def asking(label: str, key: str, change: Callable[[Data], Data], **style: Any) -> None:
    """A button that asks for a change."""
    st.button(
        label,
        key=f"data_{key}",
        on_click=lambda: visitor_store().ask(change, control=(key, None)),
        **style,
    )
    show_problem(key)


def typed(key: str, otherwise: Any) -> Any:
    """What was entered at this control, if it was refused."""
    failed = visitor_store().failed
    return (
        failed.control[1] if failed and failed.control and failed.control[0] == key else otherwise
    )


def show_problem(key: str | None = None) -> None:
    """At the control that caused it or, without a key, wherever if no control has shown it."""
    store = visitor_store()
    if key is None:
        is_here = st.session_state.pop(_SHOWN, None) != store.revision
    else:
        is_here = bool(store.failed and store.failed.control and store.failed.control[0] == key)
    if store.problem and is_here:
        st.error(plain_markdown(store.problem))
        if key:
            st.session_state[_SHOWN] = store.revision


def not_joined(file: File) -> str:
    return f"{quoted(file.name)} was not joined"


def bullets(sentences: list[str]) -> str:
    return "\n".join(f"- {plain_markdown(sentence)}" for sentence in sentences)
