"""Many draws of one model: the methods beside the dense solution and the paper's figures."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from poi_core.figures import palette
from poi_core.for_pages import Progress, share_of, to_csv_bytes
from poi_core.simulations.designs import Design
from poi_core.simulations.published import published
from poi_core.simulations.repetitions import DENSE, repeat, summarize
from poi_ui.common.cache import digest
from poi_ui.live.figures import show_figure
from poi_ui.visit.memory import tab_memory
from poi_ui.visit.on_demand import on_demand
from poi_ui.visit.settings import Form

_TITLES = {
    "distance": "Distance",
    "least_distance": "Least distance",
    "error": "Test error %",
    "rank": "Directions",
    "n_variables": "Variables kept",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
}
_DRAWS = "repetitions.draws"
_DIGITS = {"error": 2, "rank": 1, "n_variables": 1}
_CHARTED = ("distance", "error")


def choose_repetitions(form: Form) -> int:
    st.subheader("Repeat it")
    st.caption(
        "One draw can mislead. Here every method is tuned and judged on the same draws, the "
        f"paper's four on its grid of λ. {DENSE} is the solution without a penalty. POI-R is our "
        "addition: it seeks a short list, so it can lose where the truth is many like variables."
    )
    help = "How many draws, with seeds counted up from the sidebar's. The paper uses 100."
    return form.number("repetitions", "Repetitions", (2, 500), 10, help, width=160)


def show_comparison(design: Design, seeds: range) -> None:
    """Each draw is kept as it ends, so that neither Stop nor a larger count repeats it."""
    methods = [DENSE, *design.estimator("POI-C").methods, "auto"]
    model = digest("repetitions", design.name, design.settings)
    if tab_memory().get(_DRAWS, ("",))[0] != model:
        tab_memory()[_DRAWS] = model, {}  # a reload copies the pair, and shares the draws
    draws: dict[int, pd.DataFrame] = tab_memory()[_DRAWS][1]

    def work(progress: Progress) -> dict[int, pd.DataFrame]:
        for done, seed in enumerate(seeds):
            if seed not in draws:
                share = share_of(progress, done, len(seeds))
                draws[seed] = repeat(design, methods, [seed], None, share)
        return {seed: draws[seed] for seed in seeds}

    help = "Run the repetitions. If you stop them, those that have ended are kept."
    draws |= on_demand("repetitions", digest(model, seeds), work, label="Run", help=help) or {}
    finished = [draws[seed] for seed in seeds if seed in draws]
    if 0 < len(finished) < len(seeds):
        st.info(f"{len(finished)} of the {len(seeds)} draws have ended. Run goes on with the rest.")
    if len(finished) > 1:
        _show_results(pd.concat(finished, ignore_index=True), published(design))


def _show_results(results: pd.DataFrame, paper: dict[str, dict[str, float]]) -> None:
    means, errors = summarize(results)
    measures = [name for name in _CHARTED if name in means]
    for column, name in zip(st.columns(len(measures)), measures, strict=True):
        with column:
            show_figure(_chart(means[name], errors[name], paper.get(name, {})), f"repeated-{name}")
    st.dataframe(_table(means, errors, paper))
    st.caption(
        "Means ± one standard error, at the tuned penalty. The least distance is the best that any "
        "penalty reached; a fit that lost a direction can flatter it. "
        + (
            "The paper's figures are means of 100 draws; we did not run its competitors."
            if paper
            else "The paper prints no figures for these settings."
        )
    )
    st.download_button(
        "Download every repetition",
        to_csv_bytes(results),
        "repetitions.csv",
        "text/csv",
        help="A row for each seed and method.",
        on_click="ignore",
    )


def _chart(means: pd.Series, errors: pd.Series, paper: dict[str, float]) -> go.Figure:
    ours = go.Bar(x=means.index, y=means, error_y={"array": errors}, name="These draws")
    figure = go.Figure(ours.update(marker_color=palette.BLUE, error_y_color=palette.GREY))
    if paper:
        marker = {"symbol": "diamond", "size": 12, "color": palette.ORANGE}
        x, y = list(paper), list(paper.values())
        figure.add_scatter(x=x, y=y, mode="markers", marker=marker, name="The paper")
    return figure.update_layout(
        yaxis_title=f"{_TITLES[str(means.name)]} (lower is better)",
        legend={"orientation": "h", "y": 1.02, "yanchor": "bottom"},
        margin={"t": 30, "b": 10},
        height=340,
    )


def _table(
    means: pd.DataFrame, errors: pd.DataFrame, paper: dict[str, dict[str, float]]
) -> pd.DataFrame:
    columns = {}
    for name in (name for name in _TITLES if name in means):
        digits, ours = _DIGITS.get(name, 3), means[name].dropna()
        columns[_TITLES[name]] = {
            method: f"{mean:.{digits}f} ± {errors[name][method]:.{digits}f}"
            for method, mean in ours.items()
        }
        if name in paper:
            quoted = {method: f"{figure:.{digits}f}" for method, figure in paper[name].items()}
            columns[f"Paper's {_TITLES[name].lower()}"] = quoted
    return pd.DataFrame(columns).fillna("").rename_axis("Method")
