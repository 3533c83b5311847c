"""Heatmap views. However many variables there are, only the leading rows are sent."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poi_core.arrays import Floats, Indices
from poi_ui.live.views import View, names_of, packed, view

MOST_ROWS = 60


def loadings_heatmap(
    title: str,
    loadings: Sequence[Floats],
    names: Sequence[Any],
    columns: Sequence[str],
    *,
    truth: Floats | None = None,
    tab: str = "",
    note: str = "",
) -> View:
    """The strongest rows of a p × d array for each stop.

    `truth` stands still to the left of them; `columns` then names its columns first.
    """
    sizes = _sizes(loadings)
    place = np.argsort(_by_survival(sizes))
    fixed = np.zeros((len(names), 0)) if truth is None else truth
    weights = sizes + np.linalg.norm(fixed, axis=1)
    rows = np.array([np.lexsort((place, -each))[:MOST_ROWS] for each in weights])
    used = np.unique(rows)
    # Rows keep one order at all stops, so that they do not jump about during a drag.
    used = (
        used if len(names) <= MOST_ROWS // 3 or truth is not None else used[place[used].argsort()]
    )
    lookup = np.zeros(len(names), dtype=int)
    lookup[used] = np.arange(len(used))
    values = [np.hstack([fixed[top], each[top]]) for each, top in zip(loadings, rows, strict=True)]
    return view("loadings", title, tab, note) | {
        "values": packed(values),
        "rows": lookup[rows].tolist(),
        "names": names_of(np.asarray(names, dtype=object)[used]),
        "columns": names_of(columns),
        "counts": np.count_nonzero(sizes, axis=1).tolist(),
        "total": len(names),
    }


def path_heatmap(
    title: str, loadings: Sequence[Floats], names: Sequence[Any], *, tab: str = "", note: str = ""
) -> View:
    """Variables against stops, those that stay longest on top. A click moves the slider."""
    sizes = _sizes(loadings)
    rows = _by_survival(sizes)[:MOST_ROWS]
    largest = np.maximum(sizes.max(axis=1, keepdims=True), np.finfo(float).tiny)
    return view("path", title, tab, note) | {
        "values": packed((sizes[:, rows] / largest).T),
        "names": names_of(np.asarray(names, dtype=object)[rows]),
        "total": len(names),
    }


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
    extra = {"values": packed(counts), "names": names_of(classes), "axes": [x_title, y_title]}
    return view("counts", title, tab, note) | extra


def _sizes(loadings: Sequence[Floats]) -> Floats:
    return np.array([np.linalg.norm(each, axis=1) for each in loadings])


def _by_survival(sizes: Floats) -> Indices:
    return np.lexsort((-sizes.sum(axis=0), -np.count_nonzero(sizes, axis=0)))
