"""What the sections share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import streamlit as st

from poi_core.figures.captioned import Captioned
from poi_core.running.result import Result
from poi_core.running.worker import Task
from poi_ui.common.shell import input_errors
from poi_ui.common.text import plain_markdown
from poi_ui.live.figures import show_figure
from poi_ui.visit.memory import kept
from poi_ui.visit.worker import PageWorker

T = TypeVar("T")
Part = Callable[[Result], None]


def ask(result: Result, task: Task[T], **options: bool) -> T | None:
    """The task's outcome, or None and a progress bar."""
    assert isinstance(result.worker, PageWorker)
    return result.worker.ask(task, **options)


def lazy_tabs(result: Result, name: str, parts: Mapping[str, Part]) -> None:
    tabs = st.tabs(list(parts), **kept(f"{result.description.kind}.{name}"))
    for tab, part in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab, input_errors():
                part(result)


def show_charts(figures: Sequence[Captioned], on_pick: Callable[[Any], None] | None = None) -> None:
    """Side by side, each over its caption or all over one that they share."""
    if not figures:
        st.info("There is nothing to draw for this fit.")
        return
    is_shared = len({each.caption for each in figures}) == 1
    for column, (title, figure, caption) in zip(st.columns(len(figures)), figures, strict=True):
        with column:
            if len(figures) > 1:
                st.markdown(f"**{plain_markdown(title)}**")
            show_figure(figure, title, title, on_pick)
            if not is_shared:
                st.caption(plain_markdown(caption))
    if is_shared:
        hint = "Click a point for its variable. " if on_pick else ""
        st.caption(plain_markdown(hint + figures[0].caption))
