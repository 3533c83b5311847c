"""One draw of a model, with every stop of its path held against the truth."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats
from poi_core.estimators.base import SparseEstimator
from poi_core.selection.align import align
from poi_core.selection.curve import Curve
from poi_core.selection.parallel import Progress
from poi_core.selection.path import Path
from poi_core.selection.tuning import cross_validate
from poi_core.simulations.designs import Design
from poi_core.simulations.metrics import accuracy, closest_stop, matched_loadings
from poi_core.simulations.repetitions import tuned_path
from poi_core.simulations.simulation import Simulation


@dataclass(frozen=True)
class Examination:
    """`table` has a row a stop: the tuning curve's columns, the accuracy and LDA's `test_error`."""

    simulation: Simulation
    path: Path[SparseEstimator]
    table: pd.DataFrame
    tuned: int
    closest: int
    loadings: list[Floats]
    scores: list[Floats]
    """Of the tuning set, which no fit has seen. For CCA, one block's variate beside the other's."""


def examine(
    design: Design, method: str, seed: int, grid: str = "relative", progress: Progress | None = None
) -> Examination:
    simulation = design.simulate(seed)
    estimator = design.estimator(method).set_params(grid=grid)
    path, curve = tuned_path(estimator, simulation, progress)
    table = _table(design, simulation, path, curve)
    return Examination(
        simulation,
        path,
        table,
        tuned=curve.best,
        closest=closest_stop(table, simulation),
        loadings=[matched_loadings(model, simulation) for model in path.models],
        scores=_tuning_scores(path, simulation, curve.best),
    )


def with_stop(design: Design, draw: Examination, model: SparseEstimator, place: int) -> Examination:
    """With one more fit, before the stop at `place`."""
    simulation, alone = draw.simulation, draw.path.only(model)
    row = _table(design, simulation, alone, cross_validate(alone, tuning=simulation.tuning))

    def spread(each: list[Any], new: Any) -> list[Any]:
        return [*each[:place], new, *each[place:]]

    path = replace(
        draw.path,
        models=spread(draw.path.models, model),
        values=spread(draw.path.values, getattr(model.solutions_[0], draw.path.kind)),
        counts=spread(draw.path.counts, alone.counts[0]),
    )
    tuned, closest = (stop + (stop >= place) for stop in (draw.tuned, draw.closest))
    return Examination(
        simulation,
        path,
        pd.concat([draw.table[:place], row, draw.table[place:]], ignore_index=True),
        tuned,
        closest,
        spread(draw.loadings, matched_loadings(model, simulation)),
        _tuning_scores(path, simulation, tuned),
    )


def _table(
    design: Design, simulation: Simulation, path: Path[SparseEstimator], curve: Curve
) -> pd.DataFrame:
    table = curve.table.assign(**pd.DataFrame(accuracy(model, simulation) for model in path.models))
    if design.model.analysis == "LDA":
        test = design.simulate(simulation.seed).test  # a twin, so that this large set is not kept
        table["test_error"] = cross_validate(path, tuning=test).table["error_mean"]
    return table


def _tuning_scores(
    path: Path[SparseEstimator], simulation: Simulation, anchor: int
) -> list[Floats]:
    blocks = simulation.tuning[: len(simulation.truths)]
    scores = [np.column_stack(_as_tuple(model.transform(*blocks))) for model in path.models]
    if len(blocks) > 1:
        return scores
    turns = align(scores, anchor)
    return [turn.of(each) for each, turn in zip(scores, turns, strict=True)]


def _as_tuple(scores: Any) -> tuple[Floats, ...]:
    return scores if isinstance(scores, tuple) else (scores,)
