"""Figures of held-out results."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from poi_core.results.permutation import PermutationTest
from poi_ui import palette
from poi_ui.results.charts.common import LEGEND_ABOVE, figure_of, labels, named_axis

CRITERIA = {
    "error": "Held-out error",
    "score": "Held-out score",
    "correlation": "Held-out correlation",
}
_MOST_BARS = 30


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
    """`table` has a row for each variable, with its `frequency` and whether it is `selected`."""
    top = table[table["frequency"] > 0].nlargest(_MOST_BARS, "frequency")
    kinds = {True: ("In this fit", palette.BLUE), False: ("Not in this fit", palette.GREY)}
    bars = [
        go.Bar(
            x=top["frequency"][top["selected"] == selected].to_numpy(),
            y=np.flatnonzero(top["selected"] == selected),
            orientation="h",
            name=name,
            marker_color=colour,
            hovertext=labels(top.index[top["selected"] == selected], 100),
            hovertemplate="%{hovertext}: %{x:.0%}<extra></extra>",
        )
        for selected, (name, colour) in kinds.items()
    ]
    title = f"Share of resamples that select it (the top {len(top)})"
    figure = figure_of(
        bars,
        title,
        height=150 + 16 * len(top),
        barmode="overlay",
        showlegend=True,
        legend=LEGEND_ABOVE,
    )
    figure.update_xaxes(range=[0, 1.02], tickformat=".0%")
    return figure.update_yaxes(**named_axis(top.index), autorange="reversed")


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
    line = {"color": palette.GREY, "dash": "dash"}
    chance = go.Scatter(
        x=table.index, y=table["chance"].to_numpy(), name="Chance", line=line, marker_size=4
    )
    title = name.replace("component 1", "the last component").replace("pair 1", "the last pair")
    figure = figure_of([held_out, chance], "Number of components", title, legend=LEGEND_ABOVE)
    is_share = name.startswith(("Variance", "Balanced"))
    return figure.update_xaxes(dtick=1).update_yaxes(tickformat=".0%" if is_share else None)
