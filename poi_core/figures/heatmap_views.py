"""Heatmaps along the path. However many variables there are, only the leading rows are kept."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poi_core.arrays import Floats, Mask
from poi_core.figures import palette
from poi_core.figures.text import number, plain_plotly, shortened, told_apart
from poi_core.figures.view import Along, Axis, Labels, Rows, Rule, View
from poi_core.results.interpretation import in_turns

MOST_ROWS = 60
"""As many names as an enlarged view has room for."""
_STRIP_BINS = 400
"""About one for each pixel of a cell's width."""
_GAP = 0.1
"""Values are pushed this far from zero on the colour scale, which leaves a band for exact zero."""
_EDGE = _GAP - 1e-3
_ONE_SIDED = [
    *([0, palette.ZERO], [_EDGE, palette.ZERO]),
    *([_EDGE, palette.MEASURES[1]], [1, palette.MEASURES[0]]),
]
_TWO_SIDED = [
    *([0, palette.DIVERGING[0]], [0.5 - _EDGE / 2, palette.DIVERGING[1]]),
    *([0.5 - _EDGE / 2, palette.ZERO], [0.5 + _EDGE / 2, palette.ZERO]),
    *([0.5 + _EDGE / 2, palette.DIVERGING[2]], [1, palette.DIVERGING[3]]),
]
_DARK_CELL = 0.55
"""From this share on, a cell needs white text."""
_CLASS_NAME = 14
"""Characters, for the names of classes along both sides of a table."""


def loadings_heatmap(
    title: str,
    loadings: Sequence[Floats],
    names: Sequence[Any],
    columns: Sequence[str],
    *,
    truth: Floats | None = None,
    tags: Sequence[str] | None = None,
    start: int = 0,
    tab: str = "",
    note: str = "",
) -> View:
    """The leading rows of a p × d array for each stop, over a strip of all p. One column is bars.

    `truth` stands still to the left of them; `columns` then names its columns first. `tags` has a
    few words to stand beside each variable. A click reports its place, counted from `start`.
    """
    sizes = _sizes(loadings)
    ranked, counts = _by_survival(sizes), np.count_nonzero(sizes, axis=1)
    shown = [each if truth is None else np.hstack([truth, each]) for each in loadings]
    rows = np.array([ranked[in_turns(each[ranked], MOST_ROWS)] for each in shown])
    weights = np.array([each[top] for each, top in zip(shown, rows, strict=True)])
    # Rows keep one order at all stops, so that they do not jump about during a drag.
    in_place = len(names) <= MOST_ROWS // 3 or truth is not None
    used = np.unique(rows) if in_place else ranked[np.isin(ranked, rows)]
    places = np.argsort(used)[np.searchsorted(np.sort(used), rows)]
    labels = shortened(np.asarray(names, dtype=object)[used])

    def by_row(table: Sequence[Any]) -> Along:
        return Along(places, table, by_row=True)

    kept, hover = weights.any(axis=2).sum(axis=1), by_row(list(map(plain_plotly, labels)))
    beside = by_row(shortened(tags[row] for row in used)) if tags is not None else None
    view = View(
        "loadings",
        title,
        [],
        [Axis("columns", names=shortened(columns)), Axis("rows", names=by_row(labels))],
        tab or title,
        Along([f"{n:,} selected; {len(names) - n:,} at zero. {note}".strip() for n in counts]),
        # In a drag, rows of zeros show what has just left; in a saved figure they would mislead.
        rows=Rows(Along(kept.clip(1), on_screen=MOST_ROWS), Along(places), Along(counts)),
        variables=by_row((start + used).tolist()),
        strips=_strips(sizes > 0),
        total=len(names),
    )
    if len(columns) > 1:
        return _as_cells(view, weights, hover, beside)
    rows_of_bars = Rows(Along(kept), Along(-weights[..., 0]), Along(counts))
    return _as_bars(replace(view, rows=rows_of_bars), weights[..., 0], hover, beside)


def path_heatmap(
    title: str, loadings: Sequence[Floats], names: Sequence[Any], *, start: int = 0, tab: str = ""
) -> View:
    """Variables against stops, those that stay longest on top."""
    sizes = _sizes(loadings)
    rows = _by_survival(sizes)[:MOST_ROWS]
    shares = (sizes[:, rows] / np.maximum(sizes.max(axis=1, keepdims=True), np.finfo(float).tiny)).T
    labels, left = shortened(np.asarray(names, dtype=object)[rows]), len(names) - len(rows)
    trace = {
        **{"type": "heatmap", "z": _lifted(shares), "zmin": 0, "zmax": 1, "xgap": 0, "ygap": 0},
        "customdata": shares,
        "text": list(map(plain_plotly, labels)),
        "colorscale": _ONE_SIDED,
        "colorbar": {"tickvals": [_GAP / 2, 1], "ticktext": ["zero", "max"]},
        "hovertemplate": "%{text}<br>%{customdata:.0%} of the largest loading<extra></extra>",
    }
    note = f"The {len(rows)} that stay longest; {left:,} more are not drawn." if left else ""
    axes, keys = [Axis("stops"), Axis("rows", names=labels)], (start + rows).tolist()
    return View("path", title, [trace], axes, tab or title, note, legend="right", variables=keys)


def count_table(
    title: str,
    counts: ArrayLike,
    classes: Sequence[Any],
    *,
    x_title: str,
    y_title: str,
    tab: str = "",
    note: str = "",
) -> View:
    """A classes × classes table for each stop, such as a confusion matrix."""
    table, names = np.asarray(counts), told_apart(classes, _CLASS_NAME)
    shares = table / np.maximum(table.sum(axis=2, keepdims=True), 1)
    full = list(map(plain_plotly, shortened(classes)))
    trace = {
        **{
            "type": "heatmap",
            "z": Along(_lifted(shares)),
            "zmin": 0,
            "zmax": 1,
            "xgap": 1,
            "ygap": 1,
        },
        **{"customdata": Along(table), "colorscale": _ONE_SIDED, "showscale": False},
        "text": [[f"{y_title}: {row}<br>{x_title}: {column}" for column in full] for row in full],
        "hovertemplate": "%{text}<br>%{customdata:,}<extra></extra>",
    }
    y, x = np.indices(table.shape[1:]).reshape(2, -1).tolist()
    flat = shares.reshape(len(table), -1)
    inks = Along((flat > 0) * 1 + (flat > _DARK_CELL), [palette.TEXT, "#111111", "#ffffff"])
    texts = Along([[f"{count:,.0f}" for count in each.flat] for each in table])
    axes = [Axis("columns", x_title, names=names), Axis("rows", y_title, names=names)]
    labels = [Labels(x, y, texts, color=inks, all_or_none=True)]
    return View("counts", title, [trace], axes, tab or title, note, labels=labels)


def _as_bars(view: View, weights: Floats, names: Along, tags: Along | None) -> View:
    """Each tag stands across the zero line from its bar."""
    reach, title = 1.04 * _largest(weights), f"Weight in {view.axes[0].names[0]}"
    trace = {
        **{"type": "bar", "orientation": "h", "x": Along(weights, by_row=True), "width": 0.8},
        "marker": {"color": Along(weights >= 0, palette.DIVERGING[::3], by_row=True)},
        "hovertext": names,
        "hovertemplate": f"%{{hovertext}}<br>{plain_plotly(title)}: %{{x:.3g}}<extra></extra>",
    }
    sides = Along(weights >= 0, ["left", "right"], by_row=True)
    return replace(
        view,
        traces=[trace],
        axes=[Axis(name=title, range=Along(np.outer(reach, [-1, 1]))), view.axes[1]],
        labels=[Labels(0, None, tags, sides)] if tags else [],
        rules=[Rule("x", 0, {"color": palette.GREY, "width": 1})],
    )


def _as_cells(view: View, weights: Floats, names: Along, tags: Along | None) -> View:
    largest, count = _largest(weights), weights.shape[2]
    key = [[number(-each, digits=2), "zero", number(each, digits=2)] for each in largest]
    trace = {
        **{
            "type": "heatmap",
            "zmin": -1,
            "zmax": 1,
            "xgap": 1,
            "ygap": 1,
            "colorscale": _TWO_SIDED,
        },
        "z": Along(_lifted(weights / largest[:, None, None]), by_row=True),
        "customdata": Along(weights, by_row=True),
        "text": names,
        "colorbar": {
            "tickvals": [-1, 0, 1],
            "ticktext": Along(key, on_screen=["−max", "zero", "+max"]),
        },
        "hovertemplate": "%{text}<br>Weight in %{x}: %{customdata:.3g}<extra></extra>",
    }
    labels = [Labels(count - 0.5, None, tags, "left", beside=True)] if tags else []
    return replace(view, traces=[trace], labels=labels, legend="right")


def _largest(weights: Floats) -> Floats:
    largest = np.abs(weights).reshape(len(weights), -1).max(axis=1)
    return np.where(largest > 0, largest, 1)


def _lifted(shares: Floats) -> Floats:
    return np.sign(shares) * (_GAP + (1 - _GAP) * np.abs(shares))


def _strips(selected: Mask) -> list[str]:
    count = selected.shape[1]
    edges = np.linspace(0, count, min(count, _STRIP_BINS) + 1).round().astype(int)
    shares = np.add.reduceat(selected, edges[:-1], axis=1, dtype=int) / np.diff(edges)
    return ["".join(map(str, row)) for row in np.ceil(9 * shares).astype(int).tolist()]


def _sizes(loadings: Sequence[Floats]) -> Floats:
    return np.array([np.linalg.norm(each, axis=1) for each in loadings])


def _by_survival(sizes: Floats) -> Any:
    return np.lexsort((-sizes.sum(axis=0), -np.count_nonzero(sizes, axis=0)))
