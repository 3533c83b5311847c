"""Ordinary Plotly charts, with the same theme and the same save control as the live panel."""

from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from poi_core.figures.common import figure_json
from poi_ui.live import assets

_component = assets.component("poi_chart", "chart.css")


def show_figure(
    figure: go.Figure, name: str, title: str = "", on_pick: Callable[[Any], None] | None = None
) -> None:
    """`name` is unique on the page, and `title` is offered for the saved figure.

    A click on a mark that has `customdata` passes that to `on_pick`.
    """
    key = f"figure.{name}".replace("__", "_")  # Streamlit reserves the double underscore
    data = {"figure": figure_json(figure), "name": name, "title": title, "picks": bool(on_pick)}
    _component(
        key=key,
        data=data | assets.loading("embedded"),
        on_pick_change=lambda: on_pick and on_pick(st.session_state[key].pick),
    )
