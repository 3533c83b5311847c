"""The paper's genomic study, on whatever data the PCA page shows."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from sklearn.base import clone

from poi_core.figures import palette
from poi_core.running.result import Result
from poi_core.simulations.study import FOLDS, DimensionStudy, dimension_study
from poi_ui.common.cache import digest
from poi_ui.live.figures import show_figure
from poi_ui.visit.on_demand import on_demand

_MOST_BANDS = 125
_X_TITLE = "Components fitted, d"


def show_study(result: Result) -> None:
    is_tissue = result.dataset.sample == "tissue"
    st.caption(
        "The paper adds pure noise variables to gene expression data and fits POI-C with 1 to 20 "
        "components. Is the noise left out, and do the first directions stay the same? Its data "
        "are not available, so "
        + ("the tissue sample stands in." if is_tissue else "try this table or the tissue sample.")
    )
    settings = _settings()
    groups = None if result.groups is None else result.groups.name
    key = digest("study", result.dataset.digest, groups, settings)
    X, preprocess, labels = result.X, clone(result.model.preprocessor_), result.groups
    study = on_demand(
        "study",
        key,
        lambda p: dimension_study(X, preprocess, **settings, groups=labels, progress=p),
        label="Run the study",
        help="Fit every number of components in turn.",
    )
    if study is not None:
        _show(study)


def _settings() -> dict[str, Any]:
    first, second, third = st.columns(3)
    help = "Normal variables with the mean variance of the real ones, after their preprocessing."
    n_noise = first.number_input("Noise variables", 0, 5000, 500, 100, help=help)
    help = "The study fits 1, 2, … up to this many components."
    most = second.number_input("Largest number of components", 2, 20, 20, help=help)
    penalty = third.selectbox(
        "Penalty",
        [None, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9],
        index=3,
        format_func=lambda rho: f"Relative penalty {rho}" if rho else "Cross-validated for each d",
        help=f"Cross-validation, on {FOLDS} folds, takes far longer. It seeks held-out variance, "
        "to which a little noise does little harm, so it tends to keep some.",
    )
    return {"n_noise": n_noise, "max_components": most, "relative_penalty": penalty}


def _show(study: DimensionStudy) -> None:
    st.markdown(f"**{_sentence(study)}**")
    if not study.converged:
        st.warning("Some of these fits did not converge, so they are approximate.")
    charts = {
        "eigenvalues": (_eigenvalues, "Each line follows one eigenvalue as d grows."),
        "selected": (
            _selected,
            "The bluer a band, the more of it is selected. Noise is above the line.",
        ),
        "stability": (_stability, "Direction i against the fit with d = i: 1 means unchanged."),
    }
    for column, (name, (chart, caption)) in zip(st.columns(3), charts.items(), strict=True):
        figure = chart(study).update_xaxes(title_text=_X_TITLE, dtick=1 + len(study.selected) // 7)
        with column:
            show_figure(
                figure.update_layout(height=340, margin={"t": 30, "b": 10}), f"study-{name}"
            )
            st.caption(caption)


def _sentence(study: DimensionStudy) -> str:
    (real, noise), n_noise = study.kept, study.selected.shape[1] - study.n_real
    return (
        f"For d = 1 to {len(real)}, at relative penalty {_span(study.relative_penalties, 'g')}, "
        f"the fits keep {_span(real, ',')} of the {study.n_real:,} real variables and "
        f"{_span(noise, ',')} of the {n_noise:,} noise variables."
    )


def _span(values: Any, style: str) -> str:
    return " to ".join(format(end, style) for end in sorted({values.min(), values.max()}))


def _dimensions(study: DimensionStudy) -> Any:
    return np.arange(1, len(study.selected) + 1)


def _eigenvalues(study: DimensionStudy) -> go.Figure:
    style = {"mode": "lines+markers", "line_color": palette.BLUE, "marker_size": 4, "line_width": 1}
    lines = [
        go.Scatter(x=_dimensions(study), y=values, name=f"Eigenvalue {j}", **style)
        for j, values in enumerate(study.eigenvalues.T, start=1)
    ]
    return go.Figure(lines).update_layout(yaxis_title="Eigenvalue", showlegend=False)


def _selected(study: DimensionStudy) -> go.Figure:
    """A row is a band of neighbouring variables, since there may be more of them than pixels."""
    total = study.selected.shape[1]
    edges = np.linspace(0, total, min(total, _MOST_BANDS) + 1).round().astype(int)
    edges = np.union1d(edges, [study.n_real])
    shares = np.add.reduceat(study.selected, edges[:-1], axis=1, dtype=float) / np.diff(edges)
    heatmap = go.Heatmap(
        x=_dimensions(study),
        y=edges + 0.5,
        z=shares.T,
        zmin=0,
        zmax=1,
        colorscale=[(0, "rgba(128,128,128,0.12)"), (1, palette.BLUE)],
        showscale=False,
        hovertemplate="d = %{x}, near variable %{y:.0f}: %{z:.0%} selected<extra></extra>",
    )
    figure = go.Figure(heatmap).add_hline(study.n_real + 0.5, line_color=palette.RED)
    return figure.update_yaxes(title_text="Variable", showgrid=False)


def _stability(study: DimensionStudy) -> go.Figure:
    lines = [
        go.Scatter(x=_dimensions(study), y=values, name=f"PC {i}", mode="lines+markers")
        for i, values in enumerate(study.stability.T, start=1)
    ]
    figure = go.Figure(lines).update_yaxes(title_text="|cosine| of the angle", range=[0, 1.05])
    return figure.update_layout(legend={"orientation": "h", "y": 1.02, "yanchor": "bottom"})
