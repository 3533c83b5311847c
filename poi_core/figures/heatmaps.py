"""Clustered heatmaps, with their dendrograms and annotation bars."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from poi_core.figures import palette
from poi_core.figures.common import DIVERGING, figure_of, labels, named_axis
from poi_core.figures.scatter_view import classes_of
from poi_core.results.clustering import Tree, tree_of
from poi_core.results.interpretation import is_shaded

_ROW, _TREE = 15, 60
"""Heights in pixels."""
_LEFT = 0.08
"""The share of the width that the rows' dendrogram takes."""
_MOST_NAMED_COLUMNS, _MOST_KEYED_CLASSES = 64, 12


def clustered_heatmap(
    table: pd.DataFrame,
    key: str,
    limit: float,
    bars: pd.DataFrame | None = None,
    split: pd.Series | None = None,
) -> go.Figure:
    """Colours run from −`limit` to `limit`. `bars` has a row for each column of the table.

    With `split`, the columns are ordered by class, and clustered within each.
    """
    values = table.to_numpy()
    codes = None if split is None else classes_of(split).codes
    rows, columns = tree_of(values), tree_of(values.T, codes)
    table = table.iloc[rows.order, columns.order]
    bars = pd.DataFrame() if bars is None else bars.iloc[columns.order]
    cells = go.Heatmap(
        z=table.to_numpy(),
        text=[[f"{row}<br>{column}" for column in labels(table)] for row in labels(table.index)],
        zmin=-limit,
        zmax=limit,
        colorscale=DIVERGING,
        colorbar=_key(key),
        hovertemplate="%{text}<br>%{z:.2f}<extra></extra>",
    )
    trees = [_branches(columns, "xy", yaxis="y2"), _branches(rows, "yx", xaxis="x2")]
    figure = figure_of([cells, *trees, *_bars(bars)], barmode="overlay", bargap=0)
    return _arranged(figure, table, list(bars))


def _key(title: str) -> dict[str, Any]:
    place = {"orientation": "h", "x": _LEFT, "xanchor": "left", "y": 0, "yanchor": "bottom"}
    size = {"thickness": 10, "len": 280, "lenmode": "pixels", "yref": "container", "nticks": 5}
    return place | size | {"title": {"text": title, "side": "right"}}


def _branches(tree: Tree, axes: str, **placing: str) -> go.Scatter:
    gaps = np.full((len(tree.links), 1, 2), np.nan)
    corners = np.concatenate([tree.links, gaps], axis=1).reshape(-1, 2)
    return go.Scatter(
        **dict(zip(axes, corners.T, strict=True)),
        mode="lines",
        line={"color": palette.MEASURES[2], "width": 1},
        hoverinfo="skip",
        showlegend=False,
        **placing,
    )


def _bars(annotations: pd.DataFrame) -> list[go.Bar]:
    """The first annotation has its usual colours, and each later one goes on in the palette."""
    traces, used = [], 0
    for row, (_, column) in enumerate(annotations.items()):
        name, hover = labels([column.name])[0], np.array(labels(column.astype(object)))
        if not is_shaded(column):
            classes = classes_of(column)
            codes, shades = classes.codes, classes.shades
            parts = [
                (codes == code, text, {"color": palette.class_colour(shade + used * (shade >= 0))})
                for code, (text, shade) in enumerate(
                    zip(labels(classes.names), shades, strict=True)
                )
            ]
            used += max(shades) + 1
        else:
            span = f"{column.min():.3g} (pale) to {column.max():.3g}"
            shading = {
                "color": column.dropna().to_numpy(float),
                "colorscale": ["#d9dee4", "#27323d"],
            }
            parts = [(column.notna().to_numpy(), span, shading)]
        traces += [
            go.Bar(
                x=np.flatnonzero(members),
                y=np.full(members.sum(), 0.9),
                base=-row - 1.45,
                width=1,
                name=text,
                marker=marker | {"line_width": 0},
                legendgroup=name,
                legendgrouptitle_text=name,
                showlegend=len(parts) <= _MOST_KEYED_CLASSES,
                hovertext=hover[members],
                hovertemplate=f"{name}: %{{hovertext}}<extra></extra>",
            )
            for members, text, marker in parts
        ]
    return traces


def _arranged(figure: go.Figure, table: pd.DataFrame, bar_names: list[str]) -> go.Figure:
    """The bars are further rows of the heatmap's own axis, above its first."""
    (n_rows, n_columns), n_bars = table.shape, len(bar_names)
    body = max(200, _ROW * (n_rows + n_bars))
    top = body / (body + _TREE)
    is_named = n_columns <= _MOST_NAMED_COLUMNS
    across = named_axis(table, 16) | {"showticklabels": is_named, "tickangle": -90}
    down = named_axis([*bar_names[::-1], *table.index]) | {"tickvals": list(range(-n_bars, n_rows))}
    hidden = {"visible": False, "fixedrange": True}
    return figure.update_layout(
        height=body + _TREE + 100 + 70 * is_named,
        margin_b=70,
        meta={"is_wide": True},
        xaxis=across
        | {"domain": [_LEFT, 1], "range": [-0.5, n_columns - 0.5], "tickfont_size": 10},
        yaxis=down
        | {
            "domain": [0, top],
            "range": [n_rows - 0.5, -n_bars - 0.5],
            "side": "right",
            "tickfont_size": 11,
        },
        xaxis2=hidden | {"domain": [0, _LEFT], "autorange": "reversed", "rangemode": "nonnegative"},
        yaxis2=hidden | {"domain": [top, 1], "rangemode": "nonnegative"},
        legend={"xref": "container", "x": 1, "xanchor": "right", "y": top, "itemclick": False},
        showlegend=bool(n_bars),
    )
