"""One draw of a model, with every stop of its path held against the truth."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats
from poi_core.selection.align import align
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
    path: Path[Any]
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
    accuracies = pd.DataFrame([accuracy(model, simulation) for model in path.models])
    table = curve.table.assign(**accuracies)
    if design.model.analysis == "LDA":
        test = design.simulate(seed).test  # a twin, so that the large test set is not kept
        table["test_error"] = cross_validate(path, tuning=test).table["error_mean"]
    return Examination(
        simulation,
        path,
        table,
        tuned=curve.best,
        closest=closest_stop(accuracies, simulation),
        loadings=[matched_loadings(model, simulation) for model in path.models],
        scores=_tuning_scores(path, simulation, curve.best),
    )


def _tuning_scores(path: Path[Any], simulation: Simulation, anchor: int) -> list[Floats]:
    blocks = simulation.tuning[: len(simulation.truths)]
    scores = [np.column_stack(_as_tuple(model.transform(*blocks))) for model in path.models]
    if len(blocks) > 1:
        return scores
    turns = align(scores, anchor)
    return [each[:, order] * signs for each, (order, signs) in zip(scores, turns, strict=True)]


def _as_tuple(scores: Any) -> tuple[Floats, ...]:
    return scores if isinstance(scores, tuple) else (scores,)
