"""What the figures have in common."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import plotly.io
from numpy.typing import ArrayLike

from poi_core.figures import palette
from poi_core.figures.text import plain_plotly, shortened

DIVERGING = [
    *zip(
        (0, 0.4, 0.5, 0.6, 1),
        (*palette.DIVERGING[:2], "#f7f7f7", *palette.DIVERGING[2:]),
        strict=True,
    )
]
LEGEND_ABOVE = {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom"}
_LONGEST_LABEL = 32


def figure_of(traces: Iterable[Any], x: object = "", y: object = "", **layout: Any) -> go.Figure:
    figure = go.Figure(list(traces)).update_layout(
        height=420,
        margin={"t": 30, "b": 10, "l": 10, "r": 10},
        xaxis={"title": {"text": plain_plotly(x)}, "automargin": True},
        yaxis={"title": {"text": plain_plotly(y)}, "automargin": True},
    )
    return figure.update_layout(**layout)


def figure_json(figure: go.Figure) -> str:
    """Without a template: the browser makes one from the page's theme."""
    plain = figure.to_dict()
    plain["layout"].pop("template", None)
    return plotly.io.to_json(plain, validate=False)


def labels(names: Iterable[object], longest: int = _LONGEST_LABEL) -> list[str]:
    return list(map(plain_plotly, shortened(names, longest)))


def named_axis(names: Iterable[object], longest: int = _LONGEST_LABEL) -> dict[str, Any]:
    """Places with names on them: names alone would merge if alike, or be read as numbers."""
    text = labels(names, longest)
    return {
        "tickvals": list(range(len(text))),
        "ticktext": text,
        "showgrid": False,
        "zeroline": False,
    }


def point_labels(
    points: pd.DataFrame, reach: ArrayLike, most: int = 15, towards: float | None = None
) -> go.Scatter:
    """Names beyond the points, earlier rows first, leaving out any that would cover another.

    `reach` is the distance, for both axes or for each, that is drawn about 250 pixels long. Names
    point away from zero, or else `towards` that x, which keeps them inside a figure of any width.
    """
    boxes: list[tuple[float, float, float]] = []
    rows, text = list[int](), labels(points.index[:200], 18)
    across = points.iloc[:, 0].to_numpy()
    sides = np.where(across < 0 if towards is None else across > towards, -1, 1)
    for row, (x, y) in enumerate(
        points.head(200).to_numpy() / np.where(np.greater(reach, 0), reach, 1)
    ):
        half = 0.024 * len(text[row]) + 0.03
        middle = x + half * sides[row]
        if len(rows) < most and all(
            abs(middle - a) > half + w or abs(y - b) > 0.09 for a, b, w in boxes
        ):
            boxes.append((middle, y, half))
            rows.append(row)
    x, y = points.iloc[rows].to_numpy().T
    return go.Scatter(
        x=x,
        y=y,
        text=[f"\u2002{text[row]}\u2002" for row in rows],
        mode="text",
        textposition=["middle left" if side < 0 else "middle right" for side in sides[rows]],
        textfont={"size": 12},
        cliponaxis=False,
        hoverinfo="skip",
        showlegend=False,
    )
