"""The controls that the sections share."""

from collections.abc import Callable, Mapping

import plotly.graph_objects as go
import streamlit as st

from poi_ui.common.shell import input_errors
from poi_ui.data.plan import File
from poi_ui.data.store import visitor_store
from poi_ui.data.uploads import uploader
from poi_ui.live.figures import show_figure
from poi_ui.results.state import Results
from poi_ui.visit.memory import kept, tab_memory

Part = Callable[[Results], None]


def lazy_tabs(results: Results, name: str, parts: Mapping[str, Part]) -> None:
    tabs = st.tabs(list(parts), **kept(f"{results.context.page}.{name}"))
    for tab, part in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab, input_errors():
                part(results)


def receive_file(label: str, key: str, help: str) -> None:
    """The file goes into the tab's memory under `key`, and the uploader empties."""

    def take(file: File) -> None:
        tab_memory()[key] = file
        visitor_store().revision += 1

    uploader(label, key, take, help)


def show_charts(name: str, figures: Mapping[str, go.Figure], caption: str) -> None:
    """Side by side, one for each block of variables. `caption` is Markdown."""
    columns = st.columns(len(figures)) if figures else []
    for column, (block, figure) in zip(columns, figures.items(), strict=True):
        with column:
            title = block and f"{block.capitalize()} block"
            if title:
                st.markdown(f"**{title}**")
            show_figure(figure, f"{name}-{block}".strip("-"), title)
    st.caption(caption)
