"""Curves along the path, and bars for each stop."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poi_core.arrays import Floats
from poi_core.figures import palette
from poi_core.figures.text import number, plain_plotly, shortened
from poi_core.figures.view import Along, Axis, Labels, Rule, View, spanning

_HEADROOM = 0.2
"""Of a curve's span, for the names of the slider's marks."""
_NEAR = 0.15
"""Of an axis's span: about two lines of text."""
_WIDEST_BAR = 0.14
"""Of the plot's width, so that a lone bar is still a bar."""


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
    """A value for each stop, NaN where unknown. With no series, the text `empty` is shown.

    `errors` gives a series a band. `reference` is a named level, such as chance. The axis takes
    in it, and the values of `span`.
    """
    if not series:
        axes = [Axis("stops"), Axis("rows", axis, names=[""])]
        return View("curve", title, [], axes, tab or title, empty)
    traces = []
    for (name, values), colour in zip(series.items(), palette.CATEGORIES, strict=False):
        y = np.asarray(values, dtype=float)
        error = np.asarray((errors or {}).get(name, y * np.nan), dtype=float)
        traces += _series(name, y, error, colour, percent, is_named=len(series) > 1)
    drawn = np.concatenate([each["y"] for each in traces if each["mode"] == "lines"])
    levels = [reference] if reference and np.isfinite(reference[1]) else []
    flat = () if np.nan_to_num(drawn).any() else (0, 0.1)
    low, high = spanning([*drawn, *flat, *span, *(level for _, level in levels)]).tolist()
    first = np.ravel(next(iter(series.values())))[0]
    rules = [
        Rule("y", float(level), text=name, below=bool(0 < first - level < _NEAR * (high - low)))
        for name, level in levels
    ]
    up = Axis(name=axis, range=[low, high + _HEADROOM * (high - low)], percent=percent)
    legend = "top" if len(series) > 1 else None
    return View(
        "curve", title, traces, [Axis("stops"), up], tab or title, note, rules=rules, legend=legend
    )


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
    heights = {name: np.atleast_2d(np.asarray(it, dtype=float)) for name, it in series.items()}
    n_stops, over = max(map(len, heights.values())), np.ravel(line[1] if line else [])
    everything = [np.broadcast_to(it, (n_stops, it.shape[-1])) for it in (*heights.values(), over)]
    reached = np.hstack([*everything, np.zeros((n_stops, 1))])
    ranges = spanning(reached, 1, padding=0.12)
    ranges[~(reached < 0).any(axis=1), 0] = 0
    width, colours = min(0.8 / len(series), _WIDEST_BAR * len(names)), iter(palette.MEASURES)
    texts, traces, labels = list(map(plain_plotly, shortened(names))), [], []
    for index, (name, y) in enumerate(heights.items()):
        x = (np.arange(y.shape[1]) + width * (index + 0.5 - len(series) / 2)).tolist()
        colour = next(colours) if len(y) == n_stops else palette.GREY
        style = {"type": "bar", "width": 0.94 * width, "marker": {"color": colour}}
        traces.append(style | {"x": x, "y": Along(y)} | _named(name, texts, percent))
        # A line over the bars would cross their numbers, so then these go inside where they fit.
        is_inside = bool(line) & (y > _NEAR * ranges[: len(y), 1:])
        inks = [palette.TEXT, "#ffffff" if colour == palette.MEASURES[0] else "#111111"]
        numbers = Along([[_height_text(each, percent) for each in row] for row in y])
        lift, ink = Along(np.where(is_inside, -12, 9)), Along(is_inside, inks)
        labels.append(Labels(x, Along(y.clip(0)), numbers, "center", lift, ink, name, True))
    if line:
        dots = {"type": "scatter", "x": list(range(len(over))), "y": over, "legendgroup": line[0]}
        traces.append(
            dots | {"mode": "lines", "line": {"color": palette.MEASURES[2], "width": 1.5}}
        )
        marker = {"color": palette.MEASURES[2], "size": 6}
        traces.append(
            dots | {"mode": "markers", "marker": marker} | _named(line[0], texts, percent)
        )
    axes = [
        Axis("columns", names=shortened(names)),
        Axis("numbers", axis, Along(ranges), None, percent),
    ]
    return View("bars", title, traces, axes, tab or title, note, labels=labels, legend="top")


def _series(
    name: str, y: Floats, error: Floats, colour: str, percent: bool, is_named: bool
) -> list[dict[str, Any]]:
    """A band, a line, and a dot at the slider's stop."""
    stops, banded = np.arange(len(y)), np.flatnonzero(np.isfinite(y + error))
    band = {
        "x": [*banded.tolist(), *banded[::-1].tolist()],
        "y": np.concatenate([(y + error)[banded], (y - error)[banded[::-1]]]),
        **{"line": {"width": 0}, "fill": "toself", "fillcolor": palette.translucent(colour, 0.18)},
    }
    texts = [
        number(value, percent) + (f" ± {number(it, percent, 2)}" if it >= 0 else "")
        for value, it in zip(y, error, strict=True)
    ]
    line = {"x": stops.tolist(), "y": y, "line": {"color": colour, "width": 2}, "connectgaps": True}
    line |= {"text": texts, "hovertemplate": f"{plain_plotly(name)}: %{{text}}<extra></extra>"}
    dot = {
        "x": Along(stops[:, None]),
        "y": Along(y[:, None]),
        "marker": {"color": colour, "size": 11},
    }
    return [
        {"type": "scatter", "mode": "lines"} | band,
        {"type": "scatter", "mode": "lines"} | line | ({"name": name} if is_named else {}),
        {"type": "scatter", "mode": "markers"} | dot,
    ]


def _named(name: str, texts: list[str], percent: bool) -> dict[str, Any]:
    value = "%{y:.1%}" if percent else "%{y:.3g}"
    hover = f"%{{hovertext}}<br>{plain_plotly(name)}: {value}<extra></extra>"
    return {"name": name, "legendgroup": name, "hovertext": texts, "hovertemplate": hover}


def _height_text(value: float, percent: bool) -> str:
    """A third digit only where two would round a correlation up to 1."""
    is_short = percent or -1 < value < 0.99
    return "" if np.isnan(value) else number(value, percent, 2 if is_short else 3)
