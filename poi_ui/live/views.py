"""Scatter, curve and bar views, as the small plain values that the browser is sent."""

import base64
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from poi_core.arrays import Floats, Indices

View = dict[str, Any]
"""`tab` names its button when it shares a place with other views. `note` stands beneath it:
one text, or one for each stop.
"""

MOST_POINTS = 2000
_MOST_COORDINATES = 600_000
_MOST_CLASSES = 36
_LONGEST_NAME = 60


def scatter(
    title: str,
    scores: Sequence[Floats],
    axes: Sequence[str],
    *,
    ids: Sequence[Any],
    colour: pd.Series | None = None,
    pairs: Sequence[tuple[int, int | None]] | None = None,
    pair_names: Sequence[str] | None = None,
    ellipses: bool = False,
    equal_scales: bool = False,
    held_out: bool | None = None,
    n_samples: int | None = None,
    places: Indices | None = None,
    shares: ArrayLike | None = None,
    limits: ArrayLike | None = None,
    tab: str = "",
    note: str | Sequence[str] = "",
) -> View:
    """`scores` has an n × len(axes) array for each stop, or just one that stands still.

    `pairs` are the columns offered as (x, y); a y of None gives a strip plot. With `held_out` true
    or false there is a switch, which sets `Slider.held_out`. `n_samples` is the full number, if
    the rows are already a selection, and `places` says which they are. `shares` has each axis's
    share of the variance at each stop, or NaN. `limits` has an x and a y for each stop: lines are
    drawn there, and the samples past them are named.
    """
    rows = shown_rows(len(ids), len(scores) * len(axes))
    n_samples = n_samples or len(ids)
    pairs = pairs or [*combinations(range(len(axes)), 2)] or [(0, None)]
    joined = [" × ".join(axes[column] for column in pair if column is not None) for pair in pairs]
    drawn = f"A random {len(rows):,} of {n_samples:,} samples."
    return view("scatter", title, tab, note) | {
        "omitted": drawn if len(rows) < n_samples and limits is None else "",
        "scores": packed([each[rows] for each in scores]),
        "axes": names_of(axes),
        "pairs": pairs,
        "pairNames": names_of(pair_names or joined),
        "ids": names_of(np.asarray(ids, dtype=object)[rows]),
        "keys": (rows if places is None else places[rows]).tolist(),
        "shares": None if shares is None else packed(shares),
        "limits": None if limits is None else packed(limits),
        "colour": None if colour is None else colouring_of(colour.iloc[rows]),
        "ellipses": ellipses,
        "equalScales": equal_scales,
        "heldOut": held_out,
    }


def curve(
    title: str,
    series: Mapping[str, ArrayLike],
    axis: str,
    *,
    errors: Mapping[str, ArrayLike] | None = None,
    percent: bool = False,
    reference: tuple[str, float] | None = None,
    span: Sequence[float] = (),
    tab: str = "",
    note: str = "",
    empty: str = "",
) -> View:
    """A value for each stop, NaN where unknown, with the slider's marks. A click moves the slider.

    `errors` gives a series a band. With no series, the text `empty` is shown instead.
    `reference` is a named level, such as chance. The axis takes in it, and the values of `span`.
    """
    lines = [
        {"name": name, "values": packed(values), "errors": packed((errors or {}).get(name, []))}
        for name, values in series.items()
    ]
    level = None
    if reference and np.isfinite(reference[1]):
        level = {"name": reference[0], "value": float(reference[1])}
    extra = {"series": lines, "axis": axis, "percent": percent, "empty": empty}
    return view("curve", title, tab, note) | extra | {"reference": level, "span": list(span)}


def bars(
    title: str,
    series: Mapping[str, ArrayLike],
    names: Sequence[str],
    axis: str,
    *,
    percent: bool = False,
    line: tuple[str, ArrayLike] | None = None,
    tab: str = "",
    note: str = "",
) -> View:
    """Each series is stops × names, or a single row that stands still and is drawn in grey.

    `line` stands still over the bars, and may run on past them.
    """
    groups = [
        {"name": name, "values": packed(np.atleast_2d(values))} for name, values in series.items()
    ]
    extra = {"series": groups, "names": names_of(names), "axis": axis, "percent": percent}
    over = line and {"name": line[0], "values": packed(line[1])}
    return view("bars", title, tab, note) | extra | {"line": over}


def shown_rows(n_samples: int, values_each: int) -> Indices:
    """Every sample, or a seeded random choice that keeps the payload and the drawing bounded."""
    most = max(1, min(MOST_POINTS, _MOST_COORDINATES // values_each))
    return np.sort(np.random.default_rng(0).permutation(n_samples)[:most])


def view(kind: str, title: str, tab: str, note: str | Sequence[str]) -> View:
    return {"kind": kind, "title": title, "tab": tab or title, "note": note}


def packed(values: Any) -> dict[str, Any]:
    """Single precision in base 64: a quarter of the size of JSON, and it can carry NaN."""
    array = np.asarray(values, dtype="<f4")
    return {"shape": array.shape, "float32": base64.b64encode(array.tobytes()).decode()}


def names_of(values: Any) -> list[str]:
    texts = map(str, values)
    return [t if len(t) <= _LONGEST_NAME else t[: _LONGEST_NAME - 1] + "…" for t in texts]


def colouring_of(column: pd.Series) -> dict[str, Any]:
    """Values, or classes with their `shades`: places in the palette, and −1 for grey.

    A Categorical keeps its order, and its categories keep their shades though some are unused.
    """
    name = names_of([column.name or ""])[0]
    if is_shaded(column):
        return {"name": name, "values": packed(column.to_numpy(float, na_value=np.nan))}
    every = pd.Categorical(column)
    shades = np.unique(every.codes[every.codes >= 0]).tolist()
    codes, classes = np.searchsorted(shades, every.codes), every.categories[shades]
    labels = names_of(f"{each:.10g}" if isinstance(each, float) else each for each in classes)
    if len(labels) > _MOST_CLASSES:
        labels = [*labels[: _MOST_CLASSES - 1], f"({len(labels) - _MOST_CLASSES + 1} others)"]
        codes, shades = np.minimum(codes, _MOST_CLASSES - 1), shades[:_MOST_CLASSES]
    if (missing := every.codes < 0).any():
        codes = np.where(missing, len(labels), codes)
        labels, shades = [*labels, "(missing)"], [*shades, -1]
    return {"name": name, "classes": labels, "codes": codes.tolist(), "shades": shades}


def is_shaded(column: pd.Series) -> bool:
    """Whether it is drawn on a colour scale, rather than as classes."""
    return pd.api.types.is_numeric_dtype(column) and column.nunique() > 10
