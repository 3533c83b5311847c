"""Samples as points, coloured by class or by value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import f as f_distribution

from poi_core.arrays import Floats, Indices
from poi_core.figures import palette
from poi_core.figures.text import number, plain_plotly, shortened, told_apart
from poi_core.figures.view import DOTTED, Along, Axis, Labels, Rule, View, spanning
from poi_core.results.interpretation import is_shaded, shown_rows

_MOST_CLASSES = 36
"""Fewer than there are different markers."""
_LEGEND_NAME = 18
"""Characters, for a legend that leaves most of a panel's cell to the plot."""
_MOST_NAMED = 8
"""Of the samples past a limit; more names would cover each other."""
_COVERAGE = 0.95
_WIDEST_FITTED = 4.5
"""A radius in standard deviations. The wider ellipse of a class under 8 samples runs off the
plot, rather than shrinking the points to a speck."""
_GOLDEN = 0.618034
"""Its multiples spread evenly, so a jitter by them never clumps and never changes."""


@dataclass(frozen=True)
class Classes:
    """A column as it is drawn. `shades` are places in the palette, and −1 for grey."""

    names: list[str]
    codes: Indices
    shades: list[int]


def scatter(
    title: str,
    scores: Sequence[Floats],
    axes: Sequence[str],
    *,
    ids: Sequence[Any],
    colour: pd.Series | None = None,
    pairs: Mapping[str, tuple[int, int]] | Sequence[tuple[int, int]] = (),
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

    `pairs` are the columns offered as (x, y); a single column gives a strip for each class.
    `n_samples` is the full number, if the rows are already a selection, and `places` says which
    they are. `shares` has each axis's share of the variance at each stop. `limits` has an x and
    a y for each stop: lines are drawn there, and the samples past them are named.
    """
    rows = shown_rows(len(ids), len(scores) * len(axes))
    points, names = np.array([each[rows] for each in scores]), np.array(shortened(ids))[rows]
    colour = None if colour is None else colour.iloc[rows]
    classes = None if colour is None or is_shaded(colour) else classes_of(colour)
    has_ellipses = classes is not None and len(axes) > 1 and limits is None
    described = _axes(points, shortened(axes), shares, limits, classes if has_ellipses else None)
    if len(axes) == 1:
        lanes = jitter(len(rows), 0.6) + (classes.codes if classes else 0)
        points = np.dstack([points, np.broadcast_to(lanes, points.shape[:2])])
        described.append(Axis("rows", names=classes.names if classes else [""]))
    keys = rows if places is None else places[rows]
    traces = [
        _points(points[:, members], names[members], keys[members], len(axes) > 1, **style)
        for members, style in _groups(colour, classes, len(rows))
    ]
    notes = [note] if isinstance(note, str) else list(note)
    if len(rows) < (n_samples or len(ids)) and limits is None:
        notes = [
            f"{it} A random {len(rows):,} of {n_samples or len(ids):,} samples." for it in notes
        ]
    return View(
        "scatter",
        title,
        traces,
        described,
        tab or title,
        Along(notes),
        _pairs(pairs, described),
        **({} if limits is None else _past_limits(points, names, np.asarray(limits))),
        legend=None if colour is None else "auto" if classes else "right",
        ellipses=ellipses if has_ellipses else None,
        equal_scales=equal_scales,
        held_out=held_out,
    )


def classes_of(column: pd.Series) -> Classes:
    """A Categorical keeps its order, and each category its shade though some are unused."""
    every = pd.Categorical(column)
    shades = np.unique(every.codes[every.codes >= 0]).tolist()
    codes = np.searchsorted(shades, every.codes)
    names = told_apart(every.categories[shades[:_MOST_CLASSES]], _LEGEND_NAME)
    if len(shades) > _MOST_CLASSES:
        names[-1] = f"({len(shades) - _MOST_CLASSES + 1} others)"
        codes, shades = np.minimum(codes, _MOST_CLASSES - 1), shades[:_MOST_CLASSES]
    if (missing := every.codes < 0).any():
        codes = np.where(missing, len(names), codes)
        names, shades = [*names, "(missing)"], [*shades, -1]
    return Classes(names, codes, shades)


def ellipse_radius(count: int) -> float:
    """In standard deviations, to hold 95% of new samples of a normal class. Its mean and its
    covariance are estimated from `count` samples, which widens it beyond chi-squared's 2.45.
    """
    widening = 2 * (count - 1) * (count + 1) / (count * (count - 2))
    return float(np.sqrt(widening * f_distribution.ppf(_COVERAGE, 2, count - 2)))


def jitter(count: int, width: float) -> Floats:
    return width * (np.arange(count) * _GOLDEN % 1 - 0.5)


def _groups(
    colour: pd.Series | None, classes: Classes | None, count: int
) -> list[tuple[Any, dict[str, Any]]]:
    """Each trace's members, and its style."""
    if colour is None:
        return [(slice(count), {"marker": {"color": palette.MEASURES[0]}})]
    title = plain_plotly(shortened([colour.name or ""])[0])
    if classes is None:
        values = colour.to_numpy(float, na_value=np.nan)
        known, steps = ~np.isnan(values), np.linspace(0, 1, len(palette.SEQUENTIAL)).tolist()
        low, high = spanning(values, padding=1e-9).tolist()
        marker = {
            **{"color": values[known], "cmin": low, "cmax": high},
            "colorscale": [*zip(steps, palette.SEQUENTIAL, strict=True)],
            "colorbar": {"title": {"text": title, "side": "right"}},
        }
        shaded = known, {"marker": marker, "about": f"<br>{title}: %{{marker.color:.4g}}"}
        return [shaded] if known.all() else [(~known, {"marker": {"color": palette.GREY}}), shaded]
    groups = []
    for code, (name, shade) in enumerate(zip(classes.names, classes.shades, strict=True)):
        members, marker = classes.codes == code, palette.class_marker(shade)
        full = shortened(colour[members].unique()) if shade >= 0 else []
        about = f"<br>{title}: {plain_plotly(full[0] if len(full) == 1 else name)}"
        style = {"marker": marker, "name": name, "legendgroup": f"class {code}", "about": about}
        groups.append((members, style | _ellipse(int(members.sum()), marker["color"])))
    return groups


def _ellipse(count: int, colour: str) -> dict[str, Any]:
    if count < 3:
        return {}
    radius, line = ellipse_radius(count), {"color": palette.translucent(colour, 0.7), "width": 1}
    fill = {"fill": "toself", "fillcolor": palette.translucent(colour, 0.1)}
    return {
        "ellipse": {"radius": radius, "line": line, **(fill if radius < _WIDEST_FITTED else {})}
    }


def _points(
    points: Floats, names: Any, keys: Indices, has_y: bool, about: str = "", **style: Any
) -> dict[str, Any]:
    places = "".join(f"<br>%{{{it}axis.title.text}}: %{{{it}:.4g}}" for it in "xy"[: 1 + has_y])
    return style | {
        **{"type": "scatter", "mode": "markers", "meta": "samples", "points": Along(points)},
        "marker": style["marker"] | {"size": 8, "opacity": 0.85},
        "text": list(map(plain_plotly, names)),
        "customdata": keys.tolist(),
        "hovertemplate": f"%{{text}}{about}{places}<extra></extra>",
    }


def _axes(
    points: Floats, names: list[str], shares: Any, limits: Any, classes: Classes | None
) -> list[Axis]:
    reached = outlined = points
    if limits is not None:
        reached = np.hstack([points, np.asarray(limits)[:, None] * [[1, 1], [0, 1]]])
    for is_member in [classes.codes == k for k in range(len(classes.names))] if classes else ():
        members = points[:, is_member]
        if (count := members.shape[1]) > 2 and (radius := ellipse_radius(count)) < _WIDEST_FITTED:
            known = np.ma.masked_invalid(members)
            centre = known.mean(axis=1).filled(np.nan)
            reach = radius * known.std(axis=1, ddof=1).filled(np.nan)
            outlined = np.hstack([outlined, np.stack([centre - reach, centre + reach], axis=1)])
    ranges, wider = spanning(reached, 1), spanning(outlined, 1)
    return [
        Axis(
            name=name,
            range=Along(ranges[:, column]),
            outlined=Along(wider[:, column]) if classes else None,
            titles=_with_shares(name, shares, column),
        )
        for column, name in enumerate(names)
    ]


def _with_shares(name: str, shares: Any, column: int) -> list[Along]:
    if shares is None or column >= np.shape(shares)[1] or np.isnan(shares[0][column]):
        return []
    texts = [number(share, True, 2) for share in np.asarray(shares)[:, column]]
    return [Along([f"{name} ({it}{unit})" for it in texts]) for unit in (" of variance", "")]


def _pairs(pairs: Any, axes: list[Axis]) -> dict[str, tuple[int, int]]:
    if isinstance(pairs, Mapping):
        return dict(pairs)
    pairs = pairs or combinations(range(len(axes)), 2)
    return {f"{axes[across].name} × {axes[up].name}": (across, up) for across, up in pairs}


def _past_limits(points: Floats, names: Any, limits: Floats) -> dict[str, Any]:
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = np.fmax(np.sqrt(points[..., 0] / limits[:, :1]), points[..., 1] / limits[:, 1:])
    farthest = [[k for k in np.argsort(-each)[:_MOST_NAMED] if each[k] > 1] for each in excess]
    x, y = (
        Along([p[rows, k].tolist() for p, rows in zip(points, farthest, strict=True)])
        for k in (0, 1)
    )
    text, line = (
        Along([names[rows].tolist() for rows in farthest]),
        DOTTED | {"color": palette.TEXT},
    )
    rules = [Rule(axis, Along(limits[:, k]), line) for k, axis in enumerate("xy")]
    return {"labels": [Labels(x, y, text, "auto")], "rules": rules}
