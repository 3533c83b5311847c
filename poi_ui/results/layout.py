"""The controls that the sections share."""

from collections.abc import Callable, Mapping

import plotly.graph_objects as go
import streamlit as st

from poi_ui.common.figures import show_figure
from poi_ui.common.shell import input_errors
from poi_ui.data.plan import File
from poi_ui.data.store import visitor_store
from poi_ui.data.uploads import uploader
from poi_ui.results.state import Results

Part = Callable[[Results], None]


def lazy_tabs(results: Results, name: str, parts: Mapping[str, Part]) -> None:
    tabs = st.tabs(list(parts), key=f"{results.context.page}.{name}", on_change="rerun")
    for tab, part in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab, input_errors():
                part(results)


def receive_file(label: str, key: str, help: str) -> None:
    """The file goes into the session under `key`, and the uploader empties for the next one."""

    def take(file: File) -> None:
        st.session_state[key] = file
        visitor_store().revision += 1

    uploader(label, key, take, help)


def show_charts(name: str, figures: Mapping[str, go.Figure], caption: str) -> None:
    """Side by side, one for each block of variables. `caption` is Markdown."""
    columns = st.columns(len(figures)) if figures else []
    with st.container(horizontal=True, gap="medium"):
        st.caption(caption, width="stretch")
        image_format = st.segmented_control(
            "Camera saves",
            ["svg", "png"],
            default="svg",
            required=True,
            format_func=str.upper,
            key=f"format.{name}",
            help="Point at the chart and click its camera to save it in this format.",
            persist_state="session",
        )
    for column, (block, figure) in zip(columns, figures.items(), strict=True):
        if block:
            figure.update_layout(
                title={"text": f"{block.capitalize()} block", "font_size": 14}, margin_t=50
            )
        with column:
            show_figure(figure, f"{name}-{block}".strip("-"), image_format or "svg")
