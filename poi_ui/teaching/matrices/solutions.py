"""The slider, heatmaps, eigenvalues and tuning curve for bare matrices."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from poi_core.arrays import Floats
from poi_core.for_pages import MatrixPath, Solution, best_stop, to_csv_bytes
from poi_ui.common.cache import cached
from poi_ui.live import (
    Slider,
    Stop,
    View,
    bars,
    curve,
    live_panel,
    loadings_heatmap,
    path_heatmap,
    place_slider,
)
from poi_ui.teaching.matrices.inputs import TUNING_A, TUNING_B, A, Matrices

_TUNED, _SPARSER, _SHARE = "Tuned", "Keep 80%", 0.8
_MARK_HELP = {
    _TUNED: "Go to the penalty with the highest score on the tuning matrices.",
    _SPARSER: "Go to the sparsest fit that keeps 80% of the curve's highest value.",
}


def show_panel(matrices: Matrices, path: MatrixPath, key: str) -> Solution:
    """`key` stands for the matrices and the settings. Returns the solution at the slider's stop."""

    def exact(kind: str, value: Any) -> Stop[Solution]:
        return _stop(cached((key, kind, value), lambda: path.at(kind, value)), kind, value)

    stops = [_stop(s, path.kind, v) for s, v in zip(path.solutions, path.values, strict=True)]
    scores = cached((key, "scores"), lambda: _scores(matrices, path.solutions))
    marks = _marks(path.solutions, scores)
    is_sparse = scores and stops[marks[_TUNED]].count < stops[0].count
    slider = place_slider(
        "Matrices",
        matrices.key,
        stops,
        marks=marks,
        mark_help=_MARK_HELP,
        start=marks[_TUNED if is_sparse else _SPARSER],
        exact=exact,
    )
    if scores and slider.typed is not None:
        scores = slider.spread(scores, _scores(matrices, [slider.stop.fit])[0])
    names, count = matrices.given[A].labels, path.solver.n_components
    lower = [_eigenvalues(slider, path, count), _score_curve(slider, scores)]
    rows = [_heatmaps(slider, names, count), lower]
    live_panel(slider, rows, total=len(names))
    return slider.stop.fit


def show_solution(solution: Solution, names: list[str]) -> None:
    columns = _directions(solution.rank)
    vectors = pd.DataFrame(solution.eigenvectors, pd.Index(names, name="Variable"), columns)
    values = pd.DataFrame(
        {"Plug-in": solution.eigenvalues, "Regression": solution.regression_eigenvalues},
        pd.Index(columns, name="Direction"),
    )
    st.subheader("Selected variables")
    st.caption("The eigenvectors at the slider's stop, scaled so that uᵀBu = 1.")
    st.dataframe(vectors[solution.support])
    with st.container(horizontal=True):
        for name, frame in (("eigenvectors", vectors), ("eigenvalues", values)):
            st.download_button(
                f"Download the {name}",
                to_csv_bytes(frame),
                f"{name}.csv",
                "text/csv",
                help=f"All {name} at the slider's stop, as CSV.",
                on_click="ignore",
            )


def _marks(solutions: list[Solution], scores: list[float]) -> dict[str, int]:
    values = np.array(scores or [each.eigenvalues.sum() for each in solutions])
    best = best_stop(solutions, values)
    enough = values >= values[best] - (1 - _SHARE) * abs(values[best])
    return ({_TUNED: best} if scores else {}) | {_SPARSER: best_stop(solutions, enough * 1.0)}


def _stop(solution: Solution, kind: str, value: Any) -> Stop[Solution]:
    penalty = float(solution.penalty)
    relative = value if kind == "relative_penalty" else solution.relative_penalty
    return Stop(solution, (kind, value), relative, penalty, len(solution.rows))


def _scores(matrices: Matrices, solutions: list[Solution]) -> list[float]:
    pair = matrices.values(TUNING_A, TUNING_B)
    return [] if pair[0] is None else [solution.score(*pair) for solution in solutions]


def _heatmaps(slider: Slider[Solution], names: list[str], count: int) -> list[Any]:
    vectors = [_widened(fit.eigenvectors, count) for fit in slider.fits]
    penalized = [_widened(fit.penalized_loadings, count) for fit in slider.fits]
    columns, note = _directions(count), "The lasso's single zeros show only here."
    here = [
        loadings_heatmap("Eigenvectors", vectors, names, columns),
        loadings_heatmap("Penalised loadings", penalized, names, columns, note=note),
    ]
    return [here, path_heatmap("Variables along the path", vectors, names)]


def _eigenvalues(slider: Slider[Solution], path: MatrixPath, count: int) -> View:
    exact = _widened(path.solver.problem.eigenvalues[:count], count)
    plug_in = [_widened(fit.eigenvalues, count) for fit in slider.fits]
    regression = [_widened(fit.regression_eigenvalues, count) for fit in slider.fits]
    series: dict[str, Any] = {
        "No penalty": exact,
        "Plug-in": plug_in,
        "Regression": regression,
    }
    note = "Plug-in: uᵀAu / uᵀBu. Regression: slope of Au on Bu."
    return bars("Eigenvalues", series, _directions(count), "Eigenvalue", note=note)


def _score_curve(slider: Slider[Solution], scores: list[float]) -> View:
    if scores:
        note = "Sum of the eigenvalues on the tuning matrices. Higher is better."
        return curve("Tuning score", {"Score": scores}, "Score", note=note)
    sums = {"Sum": [fit.eigenvalues.sum() for fit in slider.fits]}
    note = "On A itself, sparsity can only cost. Add a tuning A to have the penalty chosen."
    return curve("Sum of the eigenvalues", sums, "Sum", note=note)


def _widened(columns: Floats, count: int) -> Floats:
    """With zeros for the directions that the penalty removed."""
    return np.pad(columns, [*[(0, 0)] * (columns.ndim - 1), (0, count - columns.shape[-1])])


def _directions(count: int) -> list[str]:
    return [f"Direction {j + 1}" for j in range(count)]
