"""The Tai-Chi demo: the truth, plain SIR and sparse SIR side by side."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st

from poi_core import SparseSIR
from poi_core.arrays import Floats
from poi_core.figures.path_views import curve_view, heatmap_views
from poi_core.for_pages import projection_distance
from poi_core.recipe.setup import Inputs
from poi_core.running.aligned import Fit
from poi_core.running.fitting import Fitting
from poi_core.simulations.overfitting import two_class_errors
from poi_core.simulations.taichi import tai_chi
from poi_ui import live
from poi_ui.analysis.summary import show_notices
from poi_ui.common.cache import cached, digest
from poi_ui.common.shell import heading
from poi_ui.teaching.learn.lesson import topic_text
from poi_ui.visit.settings import Form
from poi_ui.visit.worker import PageWorker

_DIRECTIONS = ["Direction 1", "Direction 2"]
_NEW_SAMPLES, _TELLING_GAP = 2000, 0.1
"""With so many, an error is known to a point; and ten points more is plainly overfitting."""
_INSTRUCTIONS = (
    "Two variables place each sample on the symbol, and all others are noise. Sparse SIR removes "
    "them: **drag λ to the left** to let them back in."
)


def show_tai_chi() -> None:
    form = Form("Tai-Chi")
    progress = heading("Tai-Chi: a picture hidden among noise variables")
    design, lesson = _sidebar(form), st.container(key="lesson")
    key = digest("Tai-Chi", design)
    X, y, truth = cached((key, "data"), lambda: tai_chi(*design))
    worker = PageWorker(key, progress)
    work = Fitting(SparseSIR(ridge="paper"), Inputs(X, y), key, worker)
    tuned = work.slider()
    slider = live.place_slider(
        form.page, key, tuned.stops, marks=tuned.marks, start=tuned.current, exact=work.exact
    )
    form.publish()
    distances = _distances(slider.fits, truth)
    typed = slider.typed is not None and slider.stop.setting
    errors = cached((key, "errors", typed), lambda: _errors(slider.fits, X, y, design))
    curve = curve_view(work.estimator.criterion, work, work.validation(slider))
    heatmaps = heatmap_views("Loadings", slider.fits, 0, list(X), _DIRECTIONS)
    lesson.markdown(f"{_INSTRUCTIONS} {_overfitting(*errors[0])}")
    # So that the text above and both rows fit a projector of 1280 × 720.
    st.html("<style>:root { --poi-lowest-cell: 232px }</style>")
    live.live_panel(
        slider,
        [
            _pictures(work, slider.fits, truth, errors),
            [curve, _distance_curve(distances), heatmaps],
        ],
        total=X.shape[1],
        readouts=[_distance_text(*each) for each in distances],
    )
    st.markdown(f"**{_sentence(slider.stop.fit, truth)}**")
    show_notices(work, slider)
    with st.expander("How does cross-validation pick λ?"):
        st.markdown(topic_text("tuning"))
    worker.await_curve(work)


def _sidebar(form: Form) -> tuple[int, int, int]:
    with st.sidebar:
        st.caption(
            "SIR finds the plane but not its axes, so the symbol comes back turned or mirrored."
        )
        n = form.number("n", "Samples (n)", (100, 5000), 1000, "How many points to draw.", step=100)
        help = "Two signal variables and the noise, in shuffled order."
        p = form.number("p", "Variables (p)", (3, 2000), 500, help, step=100)
        seed = form.number("seed", "Seed", (0, 2**31 - 1), 0, "Another seed draws other data.")
        st.page_link(
            "pages/4_SIR.py", label="Sparse SIR on real data", icon=":material/arrow_forward:"
        )
    return n, p, seed


def _distances(fits: Sequence[Fit], truth: Floats) -> Floats:
    """Of each stop's first direction and of its plane. NaN if lost: a line would look too good."""

    def distance(fit: Fit, count: int) -> float:
        directions = fit.model.components_[:count].T
        return projection_distance(directions, truth) if fit.model.rank_ >= count else np.nan

    return np.array([[distance(fit, 1), distance(fit, 2)] for fit in fits])


def _errors(
    fits: Sequence[Fit], X: pd.DataFrame, y: pd.Series, design: tuple[int, int, int]
) -> Floats:
    _, p, seed = design
    directions = [fit.model.components_[0] / fit.model.preprocessors_[0].scale_ for fit in fits]
    return two_class_errors(directions, (X, y), tai_chi(_NEW_SAMPLES, p, seed + 1)[:2])


def _is_overfitted(known: float, new: float) -> bool:
    return bool(new - known > _TELLING_GAP)


def _overfitting(known: float, new: float) -> str:
    if not _is_overfitted(known, new):
        return ""
    return (
        "Plain SIR seems to separate the sides better, but that is overfitting: "
        f"it puts {new:.0%} of {_NEW_SAMPLES:,} new samples on the wrong side, against "
        f"{known:.0%} of its own."
    )


def _pictures(work: Fitting, fits: Sequence[Fit], truth: Floats, errors: Floats) -> list[live.View]:
    rows, X = work.aligned.rows, work.inputs.X
    scores = [fit.scores[0] for fit in fits]
    notes = [
        f"Wrong side: {known:.0%} of these, {new:.0%} of new samples." for known, new in errors
    ]
    panels: list[tuple[str, list[Floats], list[str], str | list[str]]] = [
        (
            "Truth",
            [X.to_numpy()[rows] @ truth],
            ["signal 1", "signal 2"],
            "The two signal variables.",
        ),
        (
            "Plain SIR: overfitted" if _is_overfitted(*errors[0]) else "Plain SIR",
            scores[:1],
            _DIRECTIONS,
            notes[0],
        ),
        ("Sparse SIR", scores, _DIRECTIONS, notes),
    ]
    ids, sides = [f"Sample {row + 1}" for row in rows], work.inputs.y.iloc[rows]
    return [
        live.scatter(
            title,
            points,
            axes,
            ids=ids,
            colour=sides,
            equal_scales=True,
            n_samples=len(X),
            note=note,
        )
        for title, points, axes, note in panels
    ]


def _distance_text(first: float, plane: float) -> str:
    if np.isnan(plane):
        return "A direction is lost, so there is no plane"
    return f"Distance to the truth {plane:.2f}, first direction {first:.2f}"


def _distance_curve(distances: Floats) -> live.View:
    series = {"Plane": distances[:, 1], "First direction": distances[:, 0]}
    note = "0 is in the true plane, 1 at right angles."
    return live.curve("Distance to the truth", series, "Distance", span=(0, 1), note=note)


def _sentence(fit: Fit, truth: Floats) -> str:
    kept, signal = fit.model.support_, truth.any(axis=1)
    return (
        f"Sparse SIR keeps {np.sum(kept & signal)} of the 2 signal variables and "
        f"{np.sum(kept & ~signal):,} of the {np.sum(~signal):,} noise variables."
    )
