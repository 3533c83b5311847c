"""Figures with a mark for each sample, coloured as in the live panel."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from poi_core.figures import scatter_view
from poi_core.figures.common import figure_of, labels, point_labels
from poi_core.figures.drawing import figure_at
from poi_core.figures.view import View
from poi_core.results.interpretation import shown_rows

_NAME_ON_HOVER = "%{text}<extra></extra>"


def scatter(scores: pd.DataFrame, colour: pd.Series | None) -> go.Figure:
    """With a single column of scores, each class has a strip."""
    figure = figure_at(_view(scores, colour))
    if scores.shape[1] > 1:  # whatever is added to it must be seen too
        figure.update_yaxes(range=None)
    return figure.update_xaxes(range=None)


def with_new_samples(known: pd.DataFrame, colour: pd.Series | None, new: pd.DataFrame) -> go.Figure:
    figure, new = scatter(known, colour).update_traces(opacity=0.45), new.iloc[shown_rows(len(new))]
    y = new.iloc[:, -1]
    if new.shape[1] == 1:  # a strip of their own
        axis, lane = figure.layout.yaxis, len(figure.layout.yaxis.tickvals)
        y = lane + scatter_view.jitter(len(new), 0.6)
        ticks = {"tickvals": [*axis.tickvals, lane], "ticktext": [*axis.ticktext, "New"]}
        figure.update_yaxes(range=[lane + 0.5, -0.5], **ticks)
    return figure.add_scatter(
        x=new.iloc[:, 0].tolist(),
        y=y.tolist(),
        name="New sample",
        meta="samples",
        mode="markers",
        marker={
            "symbol": "x",
            "size": 10,
            "color": "#111111",
            "line": {"color": "white", "width": 1},
        },
        text=labels(new.index),
        hovertemplate=_NAME_ON_HOVER,
    )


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
    marks = [
        go.Scatter3d(
            **dict(zip("xyz", each["points"].values[0].T.tolist(), strict=True)),
            mode="markers",
            marker=each["marker"] | {"size": 4, "symbol": "circle"},
            name=labels([each.get("name", "")])[0],
            showlegend="name" in each,
            meta="samples",
            text=each["text"],
            hovertemplate=_NAME_ON_HOVER,
        )
        for each in _view(scores, colour).traces
    ]
    # The cube is as large as the figure is high, so it must also fit a narrow window's width.
    figure = figure_of(marks, height=440, scene=scene | view)
    return figure.update_layout(legend={"orientation": "h", "y": 1.0, "yanchor": "bottom"})


def _view(scores: pd.DataFrame, colour: pd.Series | None) -> View:
    colour = None if colour is None else colour.loc[scores.index]
    values, names = scores.to_numpy(float), list(map(str, scores))
    return scatter_view.scatter("", [values], names, ids=list(scores.index), colour=colour)
