"""Figures of the evidence for variables: all at once, and one alone."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from poi_core.figures import palette
from poi_core.figures.common import (
    LEGEND_ABOVE,
    figure_of,
    labels,
    named_axis,
    point_labels,
)
from poi_core.figures.scatter_view import classes_of, jitter
from poi_core.results.interpretation import shown_rows

FDR = 0.05
_GRID = 400, 200
"""Finer than a mark, so that leaving out all but one point of a cell changes no outline."""
_MOST_JOINED = 100
"""More lines between paired samples only fill the figure."""


def volcano(table: pd.DataFrame, x_title: str, classes: pd.Series | None) -> go.Figure:
    """`table` has a row for each variable: its `label`, `change`, `p`, `fdr` and `higher_in`, and
    whether it is `selected`. A mark's customdata is its row.
    """
    table = table.reset_index(drop=True).dropna(subset=["p", "change"]).sort_values("p")
    table = table.assign(change=_finite(table["change"]), height=_finite(-_log10(table["p"])))
    selected, others = table[table["selected"]], _thinned(table[~table["selected"]])
    traces = [_points(others, "Not selected", {"color": palette.GREY, "size": 5, "opacity": 0.55})]
    if classes is None:
        traces.append(_points(selected, "Selected", {"color": palette.MEASURES[0], "size": 8}))
    else:
        colouring, names = classes_of(classes), pd.Categorical(classes).categories
        for shade, name in zip(colouring.shades, labels(colouring.names), strict=True):
            part, marker = (
                selected[selected["higher_in"] == names[shade]],
                palette.class_marker(shade),
            )
            if len(part):
                traces.append(_points(part, f"Selected, higher in {name}", marker | {"size": 8}))
        if len(rest := selected[~selected["higher_in"].isin(names)]):
            style: dict[str, object] = {"color": palette.MEASURES[2], "size": 8}
            traces.append(_points(rest, "Selected, higher in the rest", style))
    points = selected.set_index("label")[["change", "height"]]
    low, high = min(0, table["change"].min()), max(0, table["change"].max())
    reach = [0.45 * (high - low), 0.45 * table["height"].max()]
    traces.append(point_labels(points, reach, 10, towards=(low + high) / 2))
    figure = figure_of(traces, x_title, "−log10 p", height=460, legend=LEGEND_ABOVE)
    if passing := (table["fdr"] < FDR).sum():
        line = {"color": palette.GREY, "dash": "dot", "width": 1}
        figure.add_hline(
            -np.log10(FDR * passing / len(table)), line=line, annotation_text=f"FDR {FDR:.0%}"
        )
    room = 0.06 * (high - low)
    return figure.update_xaxes(range=[low - room, high + room])


def boxes(values: pd.Series, classes: pd.Series, subjects: pd.Series | None = None) -> go.Figure:
    """A box for each class under its samples. Lines join the samples of a subject."""
    colouring = classes_of(classes)
    codes = colouring.codes
    points = pd.DataFrame(
        {"x": codes + jitter(len(values), 0.4), "y": values, "code": codes}
    ).dropna()
    traces = [] if subjects is None else _joins(points, subjects)
    for code, shade in enumerate(colouring.shades):
        part = points[points["code"] == code]
        if len(part):
            drawn = part.iloc[shown_rows(len(part))]
            traces += [_box(part["y"], code, palette.class_colour(shade)), _samples(drawn, shade)]
    counts = np.bincount(points["code"], minlength=len(colouring.names))
    axis = named_axis(colouring.names, 20)
    axis["ticktext"] = [f"{t}<br>n = {n:,}" for t, n in zip(axis["ticktext"], counts, strict=True)]
    figure = figure_of(traces, "", values.name, showlegend=False)
    return figure.update_xaxes(**axis, range=[-0.6, len(counts) - 0.4]).update_yaxes(zeroline=False)


def _box(values: pd.Series, place: int, colour: str) -> go.Box:
    """From its summary, since not every sample may be sent. Whiskers are Tukey's."""
    q1, median, q3 = values.quantile([0.25, 0.5, 0.75])
    inside = values[values.between(q1 - 1.5 * (q3 - q1), q3 + 1.5 * (q3 - q1))]
    ends = {"lowerfence": [inside.min()], "upperfence": [inside.max()]}
    style = {"line": {"color": colour, "width": 1.5}, "fillcolor": "rgba(0,0,0,0)", "width": 0.6}
    return go.Box(x=[place], q1=[q1], median=[median], q3=[q3], hoverinfo="skip", **ends, **style)


def _samples(points: pd.DataFrame, shade: int) -> go.Scatter:
    return go.Scatter(
        x=points["x"].to_numpy(),
        y=points["y"].to_numpy(),
        text=labels(points.index),
        meta="samples",
        mode="markers",
        marker=palette.class_marker(shade) | {"size": 6, "opacity": 0.75},
        hovertemplate="%{text}: %{y:.4g}<extra></extra>",
    )


def _joins(points: pd.DataFrame, subjects: pd.Series) -> list[go.Scatter]:
    parts = points.sort_values("x").groupby(subjects, observed=True)[["x", "y"]]
    if not 0 < parts.ngroups <= _MOST_JOINED:
        return []
    x, y = np.vstack([np.vstack([part, [np.nan] * 2]) for _, part in parts]).T
    line = {"color": palette.GREY, "width": 0.7}
    return [go.Scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip")]


def _points(table: pd.DataFrame, name: str, marker: dict[str, object]) -> go.Scatter:
    rows = zip(labels(table["label"], 100), table["fdr"], strict=True)
    return go.Scatter(
        x=table["change"].to_numpy(),
        y=table["height"].to_numpy(),
        customdata=table.index.tolist(),
        hovertext=[f"{label}<br>FDR {fdr:.2g}" for label, fdr in rows],
        hoverinfo="text",
        mode="markers",
        marker=marker,
        name=name,
    )


def _thinned(table: pd.DataFrame) -> pd.DataFrame:
    """Every significant point, and of the others all that are not hidden under another."""
    points = table[["change", "height"]]
    cells = (points / (points.max() - points.min()).replace(0, 1) * np.array(_GRID)).round()
    return table[(table["fdr"] < FDR) | ~cells.duplicated()]


def _log10(p: pd.Series) -> pd.Series:
    with np.errstate(divide="ignore"):
        return np.log10(p)


def _finite(values: pd.Series) -> pd.Series:
    """A variable that is zero throughout one class is drawn just past the farthest other."""
    reach = 1.1 * np.abs(values[np.isfinite(values)].to_numpy()).max(initial=1)
    return values.clip(-reach, reach)
