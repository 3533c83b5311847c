"""Figures of held-out results."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from poi_core.figures import palette
from poi_core.figures.common import LEGEND_ABOVE, figure_of, labels, named_axis
from poi_core.selection.measures import Quantity
from poi_core.validation.permutation import PermutationTest

_MOST_BARS = 40
"""Whose names fit under the axis."""


def permutation_chart(test: PermutationTest) -> go.Figure:
    counts, edges = np.histogram(
        test.shuffled,
        30,
        (min(test.shuffled.min(), test.observed), max(test.shuffled.max(), test.observed)),
    )
    shuffled = go.Bar(
        x=(edges[1:] + edges[:-1]) / 2, y=counts, name="Shuffled data", marker_color=palette.GREY
    )
    real = go.Scatter(
        x=[test.observed] * 2,
        y=[0, counts.max()],
        name="Real data",
        mode="lines",
        line={"color": palette.RED, "width": 3},
    )
    return figure_of(
        [shuffled, real], test.statistic, "Shuffles", height=320, bargap=0.05, legend=LEGEND_ABOVE
    )


def frequency_chart(table: pd.DataFrame, threshold: float | None = None) -> go.Figure:
    """`table` has a row for each variable, with its `frequency` and whether it is `selected`.

    The first have named bars. A line beside them runs on past the selection, to show whether the
    shares drop off there or only fade.
    """
    table = table.set_index("label") if "label" in table else table
    ranked = table.query("selected or frequency > 0")
    ranked = ranked.sort_values(["frequency", "selected"], ascending=False, kind="stable")
    top = ranked.head(_MOST_BARS)
    kinds = {True: ("In this fit", palette.MEASURES[0]), False: ("Not in this fit", palette.GREY)}
    bars = [
        go.Bar(
            x=np.flatnonzero(rows := top["selected"].to_numpy() == selected),
            y=top["frequency"].to_numpy()[rows],
            name=name,
            marker={"color": colour, "line_width": 0},
            hovertext=labels(top.index[rows], 100),
            hovertemplate="%{hovertext}: %{y:.0%}<extra></extra>",
        )
        for selected, (name, colour) in kinds.items()
    ]
    titles = f"The {len(top)} variables selected most often", "Share of resamples"
    figure = figure_of(bars, *titles, barmode="overlay", showlegend=True, legend=LEGEND_ABOVE)
    figure.update_xaxes(**named_axis(top.index, 22), tickangle=-90, tickfont_size=11)
    if len(ranked) > len(top):
        shares = ranked["frequency"].to_numpy()[: max(2 * table["selected"].sum(), 2 * _MOST_BARS)]
        style = {"line_color": palette.MEASURES[2], "showlegend": False, "mode": "lines"}
        hover = "Rank %{x:,}: %{y:.0%}<extra></extra>"
        figure.add_scatter(x0=1, dx=1, y=shares, xaxis="x2", hovertemplate=hover, **style)
        rank = {"domain": [0.8, 1], "title_text": "Further down, by rank", "zeroline": False}
        figure.update_layout(xaxis_domain=[0, 0.77], xaxis2=rank)
    if threshold is not None:
        line = {"color": palette.RED, "dash": "dot", "width": 1.5}
        figure.add_shape(
            type="line",
            xref="paper",
            x0=0,
            x1=1,
            y0=threshold,
            y1=threshold,
            line=line,
            name="Reliable from here",
            showlegend=True,
        )
    return figure.update_yaxes(range=[0, 1.02], tickformat=".0%")


def roc_chart(curves: Mapping[str, pd.DataFrame], positive: object, negative: object) -> go.Figure:
    """A curve that has `lower` and `upper` gets a band, if it is alone."""
    traces = []
    for (name, points), colour in zip(curves.items(), cycle(palette.CATEGORIES), strict=False):
        x = points["false_positive_rate"].to_numpy()
        if len(curves) == 1 and "lower" in points:
            edge = np.concatenate([points["lower"], points["upper"][::-1]])
            band = {"fill": "toself", "fillcolor": colour, "opacity": 0.15, "line_width": 0}
            traces.append(
                go.Scatter(
                    x=np.append(x, x[::-1]),
                    y=edge,
                    mode="lines",
                    name="95% band",
                    hoverinfo="skip",
                    **band,
                )
            )
        traces.append(
            go.Scatter(
                x=x,
                y=points["true_positive_rate"].to_numpy(),
                name=labels([name], 80)[0],
                mode="lines",
                line={"color": colour, "width": 2.5},
                hovertemplate="%{y:.0%} found, %{x:.0%} false alarms<extra></extra>",
            )
        )
    titles = f"1 − specificity: {negative} called {positive}", f"Sensitivity: {positive} found"
    return unit_square([*traces, diagonal("Chance")], *titles)


def diagonal(name: str, low: float = 0, high: float = 1) -> go.Scatter:
    line = {"color": palette.GREY, "dash": "dot", "width": 1}
    return go.Scatter(x=[low, high], y=[low, high], name=name, mode="lines", line=line)


def unit_square(traces: list[go.Scatter], x_title: str, y_title: str) -> go.Figure:
    figure = figure_of(traces, x_title, y_title, height=440, legend=LEGEND_ABOVE)
    axis = {"range": [-0.02, 1.02], "tickformat": ".0%", "constrain": "domain", "dtick": 0.2}
    figure.update_xaxes(**axis, constraintoward="left")
    return figure.update_yaxes(**axis, scaleanchor="x")


def tuning_chart(table: pd.DataFrame, criterion: str, quantity: Quantity) -> go.Figure:
    """A curve for each `method` in the table, or just one. The `chosen` row gets a large dot."""
    parts = table.groupby("method", sort=False) if "method" in table else [("", table)]
    curves = [
        go.Scatter(
            x=part["n_variables"].to_numpy(),
            y=part[f"{criterion}_mean"].to_numpy(),
            name=method,
            mode="lines+markers",
            line_color=colour,
            marker={
                "size": np.where(part["chosen"], 14, 4),
                "symbol": symbol,
                "opacity": 1,
                "line_width": 0,
            },
            error_y={
                "array": part[f"{criterion}_se"].where(part["chosen"]).to_numpy(),
                "thickness": 1,
            },
            hovertemplate="%{x:,} variables: %{y:.3g}",
        )
        for (method, part), colour, symbol in zip(
            parts, palette.CATEGORIES, cycle(palette.SYMBOLS), strict=False
        )
    ]
    figure = figure_of(curves, "Variables kept", quantity.name, height=320, legend=LEGEND_ABOVE)
    ticks = np.outer(10 ** np.arange(7), [1, 2, 5]).ravel()
    figure.update_xaxes(type="log", autorange="reversed", tickvals=ticks, tickformat=",")
    return figure.update_yaxes(tickformat=".0%" if quantity.percent else None)


def components_chart(table: pd.DataFrame) -> go.Figure:
    name = table["measure"].iloc[0]
    held_out = go.Scatter(
        x=table.index,
        y=table["held_out"].to_numpy(),
        name="Held out",
        mode="lines+markers",
        line_color=palette.BLUE,
        marker={"size": np.where(table["suggested"], 15, 7), "opacity": 1, "line_width": 0},
        error_y={"array": table["standard_error"].to_numpy(), "thickness": 1},
    )
    levels = [
        go.Scatter(
            x=table.index,
            y=table[column].to_numpy(),
            name=label,
            line={"color": palette.GREY, "dash": dash},
            marker_size=4,
        )
        for column, label, dash in (
            ("reach_of_luck", "Upper limit of chance", "dot"),
            ("chance", "Chance", "dash"),
        )
    ]
    title = name.replace("component 1", "the last component").replace("strongest", "last")
    figure = figure_of([held_out, *levels], "Number of components", title, legend=LEGEND_ABOVE)
    is_share = name.startswith(("Variance", "Balanced"))
    return figure.update_xaxes(dtick=1).update_yaxes(tickformat=".0%" if is_share else None)
