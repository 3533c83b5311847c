"""Figures with a mark for each sample, coloured as in the live panel."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from poi_ui.common import palette
from poi_ui.common.text import plain_plotly
from poi_ui.live.views import colouring_of, is_shaded, shown_rows
from poi_ui.results.charts.common import (
    class_colour,
    class_marker,
    figure_of,
    labels,
    point_labels,
)

_NAME_ON_HOVER = "%{text}<extra></extra>"


def scatter(scores: pd.DataFrame, colour: pd.Series | None) -> go.Figure:
    """With a single column of scores, the samples are spread out vertically."""
    points = _planar(_thinned(scores))
    figure = figure_of(_marks(points, colour), *points.columns, **_legend(colour))
    return figure.update_yaxes(visible=scores.shape[1] > 1)


def with_new_samples(known: pd.DataFrame, colour: pd.Series | None, new: pd.DataFrame) -> go.Figure:
    figure = scatter(known, colour).update_traces(opacity=0.45)
    marker = {"symbol": "x", "size": 10, "color": "#111111", "line": {"color": "white", "width": 1}}
    return figure.add_trace(_trace(_planar(_thinned(new)), "New sample", marker))


def biplot(scores: pd.DataFrame, arrows: pd.DataFrame, colour: pd.Series | None) -> go.Figure:
    figure = scatter(scores, colour).update_traces(opacity=0.6)
    shafts = np.stack([arrows * 0, arrows, arrows * np.nan], axis=1).reshape(-1, 2)
    figure.add_scatter(
        x=shafts[:, 0],
        y=shafts[:, 1],
        text=np.repeat(labels(arrows.index, 100), 3),
        mode="lines+markers",
        line={"color": "#7f8c99", "width": 1.5},
        marker={
            "symbol": "arrow",
            "angleref": "previous",
            "size": [0, 10, 0] * len(arrows),
            "opacity": 1,
            "line_width": 0,
        },
        hovertemplate=_NAME_ON_HOVER,
        showlegend=False,
    )
    reach = np.ptp(np.vstack([scores, arrows]), axis=0).max() / 2
    figure.add_trace(point_labels(arrows, reach))
    return figure.update_layout(height=520, yaxis_scaleanchor="x")


def cloud(scores: pd.DataFrame, colour: pd.Series | None) -> go.Figure:
    scene = {
        f"{axis}axis_title_text": name for axis, name in zip("xyz", labels(scores, 60), strict=True)
    }
    view = {"aspectmode": "cube", "camera_eye": {"x": 1.8, "y": 1.8, "z": 1.0}}
    marks = _marks(_thinned(scores), colour)
    # The cube is as large as the figure is high, so it must also fit a narrow window's width.
    figure = figure_of(marks, height=440, scene=scene | view, **_legend(colour))
    return figure.update_layout(legend={"orientation": "h", "y": 1.0, "yanchor": "bottom"})


def _thinned(scores: pd.DataFrame) -> pd.DataFrame:
    return scores.iloc[shown_rows(len(scores), 1)]


def _planar(scores: pd.DataFrame) -> pd.DataFrame:
    if scores.shape[1] > 1:
        return scores
    return scores.assign(spread=np.random.default_rng(0).uniform(size=len(scores)))


def _legend(colour: pd.Series | None) -> dict[str, Any]:
    if colour is not None and not is_shaded(colour):
        return {"legend": {"title_text": labels([colour.name])[0], "itemsizing": "constant"}}
    return {"legend": {"orientation": "h", "y": 1.0, "yanchor": "bottom"}}


def _marks(points: pd.DataFrame, colour: pd.Series | None) -> Iterator[Any]:
    if colour is None:
        yield _trace(points, "", {"color": palette.MEASURES[0]})
        return
    colouring, places = colouring_of(colour), colour.index.get_indexer(points.index)
    if "classes" not in colouring:
        bar = {"title": {"text": plain_plotly(colouring["name"]), "side": "right"}, "thickness": 12}
        values = colour.to_numpy(float, na_value=np.nan)[places]
        yield _trace(
            points, "", {"color": values, "colorscale": list(palette.SEQUENTIAL), "colorbar": bar}
        )
        return
    codes = np.array(colouring["codes"])[places]
    for code, (name, shade) in enumerate(
        zip(colouring["classes"], colouring["shades"], strict=True)
    ):
        marker = class_marker(shade) if points.shape[1] == 2 else {"color": class_colour(shade)}
        yield _trace(points[codes == code], labels([name])[0], marker).update(meta="class")


def _trace(points: pd.DataFrame, name: str, marker: dict[str, Any]) -> Any:
    """`meta` and plain lists let the save control add the samples' names and ellipses."""
    kind, size = (go.Scatter3d, 4) if points.shape[1] == 3 else (go.Scatter, 8)
    return kind(
        **dict(zip("xyz", points.to_numpy().T.tolist(), strict=False)),
        meta="samples",
        mode="markers",
        marker={"size": size} | marker,
        name=name,
        showlegend=bool(name),
        text=labels(points.index),
        hovertemplate=_NAME_ON_HOVER,
    )
