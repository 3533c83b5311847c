"""Figures with a mark for each variable."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from poi_core.figures import palette
from poi_core.figures.common import (
    DIVERGING,
    LEGEND_ABOVE,
    figure_of,
    labels,
    point_labels,
)

_IMAGES_IN_A_ROW = 5


def weight_path(weights: pd.DataFrame, current: int) -> go.Figure:
    """A row for each of the slider's stops, under the number of variables that it keeps."""
    dashes = ("solid", "dash", "dot", "dashdot")
    lines = [
        go.Scatter(
            y=column.to_numpy(),
            name=name,
            mode="lines",
            line={"color": palette.MEASURES[k % 3], "dash": dashes[k % 4]},
            hovertemplate="%{y:.3g}",
        )
        for k, (name, column) in enumerate(weights.items())
    ]
    titles = "Variables kept, as λ grows", "Weight"
    figure = figure_of(lines, *titles, height=210, legend=LEGEND_ABOVE, showlegend=True)
    ticks = np.arange(len(weights))[:: -1 - len(weights) // 9]
    figure.update_xaxes(tickvals=ticks, ticktext=[f"{n:,}" for n in weights.index[ticks]])
    figure.update_xaxes(showgrid=False, zeroline=False).update_yaxes(rangemode="tozero")
    return figure.add_vline(current, line_color=palette.RED)


def loading_curves(loadings: pd.DataFrame) -> go.Figure:
    """Names that are all numbers, such as wavelengths, serve as the axis."""
    numbers = pd.to_numeric(loadings.index, errors="coerce")
    is_measured = numbers.is_monotonic_increasing or numbers.is_monotonic_decreasing
    curves = [
        go.Scatter(
            x=numbers if is_measured else np.arange(len(loadings)) + 1,
            y=weights.to_numpy(),
            name=name,
            mode="lines+markers",
            line={"color": palette.CATEGORIES[index % len(palette.CATEGORIES)], "width": 1.5},
            marker={"size": np.where(weights == 0, 0, 5), "line_width": 0, "opacity": 1},
            text=labels(loadings.index),
            hovertemplate="%{text}: %{y:.3g}",
        )
        for index, (name, weights) in enumerate(loadings.items())
    ]
    return figure_of(curves, "Variable" if is_measured else "Column", "Weight", legend=LEGEND_ABOVE)


def loading_images(loadings: pd.DataFrame) -> go.Figure:
    side, count = math.isqrt(len(loadings)), loadings.shape[1]
    across, down = min(count, _IMAGES_IN_A_ROW), -(-count // _IMAGES_IN_A_ROW)
    figure = make_subplots(
        down, across, subplot_titles=list(loadings), horizontal_spacing=0.03, vertical_spacing=0.1
    )
    for index, (_, weights) in enumerate(loadings.items()):
        place = {"row": index // across + 1, "col": index % across + 1}
        figure.add_heatmap(
            z=weights.where(weights != 0).to_numpy().reshape(side, side),
            text=np.reshape(labels(loadings.index), (side, side)),
            coloraxis="coloraxis",
            hovertemplate="%{text}: %{z:.3g}<extra></extra>",
            hoverongaps=False,
            **place,
        )
        figure.update_yaxes(
            scaleanchor=f"x{index + 1 if index else ''}", autorange="reversed", **place
        )
    frame = {
        "showticklabels": False,
        "showgrid": False,
        "zeroline": False,
        "constrain": "domain",
        "showline": True,
        "mirror": True,
        "linecolor": palette.GREY,
    }
    scale = {
        "colorscale": DIVERGING,
        "cmid": 0,
        "colorbar": {"title_text": "Weight", "thickness": 12},
    }
    figure.update_xaxes(**frame).update_yaxes(**frame).update_annotations(font_size=13)
    return figure.update_layout(
        height=100 + 200 * down, margin={"t": 50, "b": 10, "l": 10}, coloraxis=scale
    )


def correlation_circle(blocks: Mapping[str, pd.DataFrame]) -> go.Figure:
    points = [
        go.Scatter(
            x=part.iloc[:, 0].to_numpy(),
            y=part.iloc[:, 1].to_numpy(),
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 7, "opacity": 0.7},
            name=f"{block.capitalize()} block",
            showlegend=bool(block),
            text=labels(part.index, 100),
            hovertemplate="%{text}: %{x:.2f}, %{y:.2f}<extra></extra>",
        )
        for (block, part), colour, symbol in zip(
            blocks.items(), palette.CATEGORIES, palette.SYMBOLS, strict=False
        )
    ]
    everything = pd.concat(blocks.values())
    outermost = everything.iloc[np.argsort(-np.linalg.norm(everything, axis=1))]
    titles = (f"Correlation with {name}" for name in everything)
    figure = figure_of(
        [*points, point_labels(outermost, 1)], *titles, height=560, legend=LEGEND_ABOVE
    )
    for radius, dash in ((1, "solid"), (0.5, "dot")):
        line = {"color": palette.GREY, "width": 1, "dash": dash}
        figure.add_shape(
            type="circle", x0=-radius, y0=-radius, x1=radius, y1=radius, line=line, layer="below"
        )
    axis = {"constrain": "domain", "showgrid": False, "zeroline": True, "dtick": 0.5}
    figure.update_xaxes(range=[-1.45, 1.45], **axis)
    return figure.update_yaxes(range=[-1.08, 1.08], scaleanchor="x", **axis)
