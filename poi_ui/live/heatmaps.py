"""Heatmap views. However many variables there are, only the leading rows are sent."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poi_core.arrays import Floats, Indices, Mask
from poi_core.results.interpretation import in_turns
from poi_ui.live.views import View, names_of, packed, view

MOST_ROWS = 60
_STRIP_BINS = 400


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
    ranked = _by_survival(sizes)
    fixed = np.zeros((len(names), 0)) if truth is None else truth
    shown = [np.hstack([fixed, each]) for each in loadings]
    rows = np.array([ranked[in_turns(each[ranked], MOST_ROWS)] for each in shown])
    # Rows keep one order at all stops, so that they do not jump about during a drag.
    in_place = len(names) <= MOST_ROWS // 3 or truth is not None
    used = np.unique(rows) if in_place else ranked[np.isin(ranked, rows)]
    lookup = np.zeros(len(names), dtype=int)
    lookup[used] = np.arange(len(used))
    return view("loadings", title, tab, note) | {
        "values": packed([each[top] for each, top in zip(shown, rows, strict=True)]),
        "rows": lookup[rows].tolist(),
        **_variables(names, used, start),
        "tags": None if tags is None else names_of(tags[row] for row in used),
        "columns": names_of(columns),
        "counts": np.count_nonzero(sizes, axis=1).tolist(),
        "strips": _strips(sizes > 0),
    }


def path_heatmap(
    title: str,
    loadings: Sequence[Floats],
    names: Sequence[Any],
    *,
    start: int = 0,
    tab: str = "",
    note: str = "",
) -> View:
    """Variables against stops, those that stay longest on top. A click moves the slider."""
    sizes = _sizes(loadings)
    rows = _by_survival(sizes)[:MOST_ROWS]
    largest = np.maximum(sizes.max(axis=1, keepdims=True), np.finfo(float).tiny)
    values = packed((sizes[:, rows] / largest).T)
    return view("path", title, tab, note) | {"values": values} | _variables(names, rows, start)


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


def _variables(names: Sequence[Any], rows: Indices, start: int) -> dict[str, Any]:
    shown = names_of(np.asarray(names, dtype=object)[rows])
    return {"names": shown, "keys": (start + rows).tolist(), "total": len(names)}


def _strips(selected: Mask) -> list[str]:
    """For each stop, a digit for each run of variables: 0 if none is selected, 9 if all are."""
    count = selected.shape[1]
    edges = np.linspace(0, count, min(count, _STRIP_BINS) + 1).round().astype(int)
    shares = np.add.reduceat(selected, edges[:-1], axis=1, dtype=int) / np.diff(edges)
    return ["".join(map(str, row)) for row in np.ceil(9 * shares).astype(int).tolist()]


def _sizes(loadings: Sequence[Floats]) -> Floats:
    return np.array([np.linalg.norm(each, axis=1) for each in loadings])


def _by_survival(sizes: Floats) -> Indices:
    return np.lexsort((-sizes.sum(axis=0), -np.count_nonzero(sizes, axis=0)))
