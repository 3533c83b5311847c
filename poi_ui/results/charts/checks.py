"""Figures of held-out results."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from poi_core.validation.permutation import PermutationTest
from poi_ui.common import palette
from poi_ui.results.charts.common import LEGEND_ABOVE, figure_of, labels

CRITERIA = {
    "error": "Held-out error",
    "score": "Held-out score",
    "correlation": "Held-out correlation",
}
_FEWEST_BARS, _MOST_NAMES, _MOST_BARS = 30, 40, 300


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


def frequency_chart(table: pd.DataFrame) -> go.Figure:
    """`table` has a row for each variable, with its `frequency` and whether it is `selected`.

    It runs on past the selection, to show whether the shares drop off there or only fade.
    """
    most = int(np.clip(2 * table["selected"].sum(), _FEWEST_BARS, _MOST_BARS))
    top = table[table["selected"] | (table["frequency"] > 0)].nlargest(most, "frequency")
    kinds = {True: ("In this fit", palette.BLUE), False: ("Not in this fit", palette.GREY)}
    bars = [
        go.Bar(
            x=np.flatnonzero(rows := top["selected"] == selected) + 1,
            y=top["frequency"][rows].to_numpy(),
            name=name,
            marker={"color": colour, "line_width": 0},
            hovertext=labels(top.index[rows], 100),
            hovertemplate="%{hovertext}: %{y:.0%}<extra></extra>",
        )
        for selected, (name, colour) in kinds.items()
    ]
    titles = f"The {len(top)} variables selected most often", "Share of resamples"
    figure = figure_of(bars, *titles, barmode="overlay", showlegend=True, legend=LEGEND_ABOVE)
    if len(top) <= _MOST_NAMES:
        places = np.arange(len(top)) + 1
        figure.update_xaxes(
            tickvals=places, ticktext=labels(top.index, 16), tickangle=-90, tickfont_size=11
        )
    return figure.update_yaxes(range=[0, 1.02], tickformat=".0%")


def tuning_chart(table: pd.DataFrame, criterion: str) -> go.Figure:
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
            parts, palette.CATEGORIES, palette.SYMBOLS, strict=False
        )
    ]
    figure = figure_of(
        curves, "Variables kept", CRITERIA[criterion], height=320, legend=LEGEND_ABOVE
    )
    ticks = np.outer(10 ** np.arange(7), [1, 2, 5]).ravel()
    figure.update_xaxes(type="log", autorange="reversed", tickvals=ticks, tickformat=",")
    return figure.update_yaxes(tickformat=".0%" if criterion == "error" else None)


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
            ("reach_of_luck", "What luck can reach", "dot"),
            ("chance", "Chance", "dash"),
        )
    ]
    title = name.replace("component 1", "the last component").replace("strongest", "last")
    figure = figure_of([held_out, *levels], "Number of components", title, legend=LEGEND_ABOVE)
    is_share = name.startswith(("Variance", "Balanced"))
    return figure.update_xaxes(dtick=1).update_yaxes(tickformat=".0%" if is_share else None)
