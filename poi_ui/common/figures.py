"""Ordinary Plotly charts, outside the live panel."""

import plotly.graph_objects as go
import streamlit as st

from poi_ui.common.palette import CATEGORIES

_CLUTTER = ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"]


def show_figure(figure: go.Figure, name: str, image_format: str = "svg") -> None:
    """`name` is unique on the page. The chart's camera button saves it as "svg" or "png"."""
    scale = 3 if image_format == "png" else 1
    figure.update_layout(colorway=CATEGORIES)
    config = {
        "displaylogo": False,
        "modeBarButtonsToRemove": _CLUTTER,
        "toImageButtonOptions": {"format": image_format, "filename": name, "scale": scale},
    }
    st.plotly_chart(figure, key=f"figure.{name}", config=config)
