"""One draw under the live slider, with the truth beside every estimate."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from poi_core.for_pages import SparseEstimator
from poi_core.simulations.designs import Design
from poi_core.simulations.examination import Examination, with_stop
from poi_core.wording import counted
from poi_ui.common.cache import cached
from poi_ui.live import (
    Slider,
    Stop,
    View,
    bars,
    curve,
    live_panel,
    loadings_heatmap,
    place_slider,
    scatter,
)
from poi_ui.teaching.simulations.data import variable_names

_MARK_HELP = {
    "Tuned": "Go to the penalty with the highest score on the tuning set. It never saw the truth.",
    "Closest": "Go to the penalty whose fit is closest to the truth and has lost no direction.",
}
_CLOSENESS = ((0.9, "Misses the truth"), (0.5, "Far from the truth"), (0.0, "Near the truth"))
"""The distance is a sine: 0.5 is an angle of 30°, and 0.9 one of 64°."""


def show_panel(design: Design, draw: Examination, identity: str, key: str) -> Any:
    """Returns the fit at the slider's stop. `identity` stands for the data, `key` for the fits."""
    path, marks = draw.path, {"Tuned": draw.tuned, "Closest": draw.closest}

    def exact(kind: str, value: Any) -> Stop[Any]:
        return cached((key, kind, value), lambda: _stop(path.at(**{kind: value}), kind, value))

    stops = [_stop(m, path.kind, value) for m, value in zip(path.models, path.values, strict=True)]
    slider = place_slider(
        "Simulations", identity, stops, marks=marks, mark_help=_MARK_HELP, exact=exact
    )
    if slider.typed is not None:
        typed = partial(with_stop, design, draw, slider.stop.fit)
        draw = cached((key, "typed", slider.stop.setting), lambda: typed(slider.current))
    is_lda = design.model.analysis == "LDA"
    top = [_score(draw), _distance(draw), _error(draw) if is_lda else _selection(draw)]
    last = [_selection(draw), _samples(design, draw)] if is_lda else [_samples(design, draw)]
    rows: list[list[Any]] = [top, [_loadings(draw), _eigenvalues(design, draw, slider), last]]
    unit = "first-block variables" if design.model.analysis == "CCA" else "variables"
    live_panel(
        slider, rows, total=len(draw.simulation.truths[0]), unit=unit, readouts=_readouts(draw)
    )
    return slider.stop.fit


def sentence(draw: Examination, method: str) -> str:
    tuned, closest, first = (draw.table.iloc[stop] for stop in (draw.tuned, draw.closest, 0))
    winner = draw.path.template
    chose = f"chose {winner.method}{', relaxed,' if winner.relax else ''} and "
    is_whole = tuned["rank"] >= min(closest["rank"], draw.simulation.truth.shape[1])
    lost = "" if is_whole else ", but it has lost a direction, which this distance does not count"
    hopeless = " No penalty finds the truth here: 1 is the worst distance."
    is_far = closest.distance >= _CLOSENESS[0][0]
    return (
        f"Tuning {chose if method == 'auto' else ''}keeps "
        f"{counted(tuned.n_variables, 'variable')}, where "
        f"{draw.simulation.support.sum()} matter, and ends at distance {tuned.distance:.3f} "
        f"from the truth{lost}. The closest fit is at {closest.distance:.3f}, and the one without "
        f"a penalty at {first.distance:.3f}.{hopeless if is_far else ''}"
    )


def _stop(model: SparseEstimator, kind: str, value: Any) -> Stop[Any]:
    first = model.solutions_[0]
    return Stop(model, (kind, value), first.relative_penalty, float(first.penalty), len(first.rows))


def _readouts(draw: Examination) -> list[str]:
    wanted = draw.path.template.n_components_
    return [
        f"{_closeness(distance, rank < wanted)}: distance {distance:.3f}"
        + (f", with {rank} of {counted(wanted, 'direction')}" if rank < wanted else "")
        for distance, rank in zip(draw.table["distance"], draw.table["rank"], strict=True)
    ]


def _closeness(distance: float, is_short: bool) -> str:
    if is_short:
        return "A direction is lost"
    return next(words for limit, words in _CLOSENESS if not distance < limit)


def _score(draw: Examination) -> View:
    note = "Sum of the eigenvalues on the tuning set. Higher is better."
    return curve("Tuning score", {"Score": draw.table["score_mean"]}, "Score", note=note)


def _distance(draw: Examination) -> View:
    table = draw.table
    # The paper's distance ignores a lost direction, and would fall again at the strong end.
    is_whole = table["rank"] >= min(table["rank"].max(), draw.simulation.truth.shape[1])
    series = {"Distance": table["distance"].where(is_whole, 1.0)}
    if "x_distance" in table:
        series = {"First block": table["x_distance"], "Second block": table["y_distance"]}
    note = "Sine of the largest angle: 0 is exact, 1 misses a direction."
    return curve("Distance to the truth", series, "Distance", span=(0, 1), note=note)


def _error(draw: Examination) -> View:
    series = {"Tuning set": draw.table["error_mean"], "Test set": draw.table["test_error"]}
    note = f"The test set has {draw.simulation.n_test:,} new samples a class."
    return curve("Classification error", series, "Misclassified", percent=True, note=note)


def _selection(draw: Examination) -> View:
    series = {"Sensitivity": draw.table["sensitivity"], "Specificity": draw.table["specificity"]}
    note = "Sensitivity: signal kept. Specificity: noise dropped."
    return curve("Selection", series, "Share of the variables", percent=True, note=note)


def _loadings(draw: Examination) -> View:
    truth = np.vstack(draw.simulation.truths)
    numbers = range(1, truth.shape[1] + 1)
    columns = [f"{kind} {number}" for kind in ("True", "Fit") for number in numbers]
    names = [name for block in variable_names(draw.simulation) for name in block]
    return loadings_heatmap(
        "True (T) and fitted (F) vectors", draw.loadings, names, columns, truth=truth
    )


def _eigenvalues(design: Design, draw: Examination, slider: Slider[Any]) -> View:
    fitted = np.array([model.eigenvalues_ for model in slider.fits])
    truth = np.pad(draw.simulation.eigenvalues, (0, fitted.shape[1]))[: fitted.shape[1]]
    if design.model.analysis == "CCA":
        held_out = draw.table[["correlation_mean"]].to_numpy()
        series = {"True": truth, "Training": fitted, "Tuning": held_out}
        return bars("Canonical correlation", series, ["First pair"], "Correlation")
    regression = np.array([model.regression_eigenvalues_ for model in slider.fits])
    series = {"True": truth, "Plug-in": fitted, "Regression": regression}
    note = "Plug-in: uᵀAu / uᵀBu. Regression: slope of Au on Bu."
    return bars("Eigenvalues", series, _directions(len(truth)), "Eigenvalue", note=note)


def _samples(design: Design, draw: Examination) -> View:
    y, scores, analysis = draw.simulation.tuning.y, draw.scores, design.model.analysis
    axes, colour = _directions(scores[0].shape[1]), None
    if analysis == "CCA":
        axes = ["Variate of the first block", "Variate of the second block"]
    elif analysis == "LDA":
        colour = pd.Series(y + 1, name="Class")
    elif analysis == "SIR" and len(axes) == 1:
        scores, axes = [np.column_stack([each, y]) for each in scores], [*axes, "Response"]
    elif analysis == "SIR":
        colour = pd.Series(y, name="Response")
    ids = [f"Sample {i + 1}" for i in range(len(scores[0]))]
    return scatter(
        "Samples",
        scores,
        axes,
        ids=ids,
        colour=colour,
        equal_scales=design.name == "Tai-Chi",
        note="The tuning set, projected.",
    )


def _directions(count: int) -> list[str]:
    return [f"Direction {j + 1}" for j in range(count)]
