"""One stop of a view, as a Plotly figure."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from poi_core.arrays import Floats
from poi_core.figures.common import LEGEND_ABOVE, figure_of
from poi_core.figures.text import plain_plotly
from poi_core.figures.view import Along, Axis, Labels, Rule, View

_MOST_ROWS, _MOST_STOP_TICKS = 30, 10
_ROW_PIXELS, _FRAME_PIXELS = 16, 130
_BESIDE = 0.45
"""Of the plot's width, for texts that stand beside a heatmap."""


def figure_at(view: View, stop: int = 0, pair: tuple[int, int] | None = None) -> go.Figure:
    """Its note is in `layout.meta`. Ellipses that are not shown are there, but not visible."""
    rows, note = _rows(view, stop)

    def at(value: Any) -> Any:
        return _at(value, stop, rows)

    pair = pair or next(iter(view.pairs.values()))
    traces = [each for trace in view.traces for each in _traces(at(trace), pair, view.ellipses)]
    note += at(view.note) + (" Ellipses: 95% of a normal class." if view.ellipses else "")
    figure = figure_of(traces, barmode="overlay", meta={"note": note})
    figure.update_layout(
        legend=LEGEND_ABOVE if view.legend == "top" else {"itemsizing": "constant"}
    )
    across, up = (_axis(view.axes[column], at, bool(view.ellipses)) for column in pair)
    if any(each.beside for each in view.labels):
        across["range"][1] += _BESIDE / (1 - _BESIDE) * np.ptp(across["range"])
    if view.variables is not None:
        figure.update_layout(height=_FRAME_PIXELS + _ROW_PIXELS * max(8, len(up["tickvals"])))
    figure.update_xaxes(across).update_yaxes(up, scaleanchor="x" if view.equal_scales else None)
    for index, rule in enumerate(view.rules):
        _add_rule(figure, rule, at(rule.at), index)
    return figure.add_traces([_texts(each, at) for each in view.labels])


def _rows(view: View, stop: int) -> tuple[Any, str]:
    if view.rows is None:
        return None, ""
    count = min(_MOST_ROWS, _at(view.rows.most, stop))
    rows = np.argsort(_at(view.rows.order, stop)[:count], kind="stable")
    return rows, f"The {count} strongest of " if _at(view.rows.total, stop) > count else ""


def _at(value: Any, stop: int, rows: Any = None) -> Any:
    if isinstance(value, dict):
        return {name: _at(each, stop, rows) for name, each in value.items()}
    if not isinstance(value, Along):
        return value
    found = value.values[min(stop, len(value.values) - 1)]
    found = found[rows] if value.by_row else found
    return found if value.table is None else [value.table[int(place)] for place in found]


def _traces(trace: dict[str, Any], pair: tuple[int, int], ellipses: bool | None) -> list[Any]:
    points, outline = trace.pop("points", None), trace.pop("ellipse", None)
    trace |= {"name": plain_plotly(trace.get("name", "")), "showlegend": "name" in trace}
    if "hovertemplate" not in trace:
        trace["hoverinfo"] = "skip"
    if trace["type"] == "heatmap" and np.ndim(trace["text"]) == 1:
        trace["text"] = [[text] * np.shape(trace["z"])[1] for text in trace["text"]]
    if points is None:
        return [trace]
    trace["x"], trace["y"] = (points[:, column].tolist() for column in pair)
    if outline is None or ellipses is None:
        return [trace]
    style = {name: value for name, value in outline.items() if name != "radius"}
    x, y = _ellipse(points[:, pair], outline["radius"])
    quiet = {"hoverinfo": "skip", "showlegend": False, "legendgroup": trace["legendgroup"]}
    ring = go.Scatter(x=x, y=y, mode="lines", meta="ellipse", visible=ellipses, **quiet, **style)
    return [ring, trace]


def _ellipse(points: Floats, radius: float) -> Floats:
    if len(points := points[np.isfinite(points).all(axis=1)]) < 3:
        return np.zeros((2, 0))
    variances, axes = np.linalg.eigh(np.nan_to_num(np.cov(points.T)))
    angles = np.linspace(0, 2 * np.pi, 49)
    circle = radius * np.array([np.cos(angles), np.sin(angles)])
    return points.mean(axis=0)[:, None] + axes * np.sqrt(variances.clip(0)) @ circle


def _axis(axis: Axis, at: Any, is_outlined: bool) -> dict[str, Any]:
    layout: dict[str, Any] = {"title_text": plain_plotly(at([*axis.titles, axis.name][0]))}
    if axis.kind == "numbers":
        limits = at(axis.outlined if is_outlined else axis.range)
        return layout | {"range": list(limits), "tickformat": "~%" if axis.percent else None}
    names = at(axis.names)
    every = 1 + len(names) // _MOST_STOP_TICKS if axis.kind == "stops" else 1
    places, limits = list(range(len(names)))[::-every][::-1], [-0.5, len(names) - 0.5]
    return layout | {
        **{"tickvals": places, "ticktext": [plain_plotly(names[place]) for place in places]},
        **{"range": limits[::-1] if axis.kind == "rows" else limits},
        **{"showgrid": False, "zeroline": False},
    }


def _add_rule(figure: go.Figure, rule: Rule, at: float, index: int) -> None:
    named: dict[str, Any] = {}
    if rule.text and rule.axis == "x":
        named = {"annotation": {"text": plain_plotly(rule.text), "yshift": -14 * index}}
    elif rule.text:
        side = "bottom left" if rule.below else "top left"
        named = {"annotation_text": plain_plotly(rule.text), "annotation_position": side}
    (figure.add_vline if rule.axis == "x" else figure.add_hline)(float(at), line=rule.line, **named)


def _texts(labels: Labels, at: Any) -> go.Scatter:
    texts = [f"\u2002{plain_plotly(each)}\u2002" for each in at(labels.text)]
    y = np.arange(len(texts)) if labels.y is None else at(labels.y)
    x, align, lift = (
        np.broadcast_to(at(it), len(texts)) for it in (labels.x, labels.align, labels.lift)
    )
    heights = np.array(["bottom", "middle", "top"])[np.sign(lift).astype(int) + 1]
    sides = [{"right": "left", "center": "center"}.get(each, "right") for each in align]
    return go.Scatter(
        x=x,
        y=y,
        text=texts,
        mode="text",
        textposition=[f"{height} {side}" for height, side in zip(heights, sides, strict=True)],
        textfont={"size": 12, "color": None if labels.color is Labels.color else at(labels.color)},
        legendgroup=labels.group,
        cliponaxis=False,
        hoverinfo="skip",
        showlegend=False,
    )
