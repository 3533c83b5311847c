"""Drawing a model many times, and tuning and judging each method on every draw."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from poi_core.estimators.base import SparseEstimator
from poi_core.selection.curve import Curve
from poi_core.selection.parallel import Progress, run_jobs
from poi_core.selection.path import Path
from poi_core.selection.search import search_sample
from poi_core.selection.trainer import Trainer
from poi_core.simulations.designs import Design
from poi_core.simulations.metrics import accuracy, closest_stop
from poi_core.simulations.simulation import Simulation

DENSE = "Dense"
"""Stands among the methods for the solution without a penalty."""

TOLERANCE = 1e-4
"""These fits only feed averages whose standard errors are tens of times larger."""


def tuned_path(
    estimator: SparseEstimator, simulation: Simulation, progress: Progress | None = None
) -> tuple[Path[SparseEstimator], Curve]:
    """The path on the training set, judged on the tuning set. Neither sees the truth."""
    sample = estimator.check_data(*simulation.training)
    search = search_sample(
        estimator, sample, simulation.tuning, progress, TOLERANCE, is_brief=False
    )
    return search.path, search.curve


def repeat(
    design: Design,
    methods: Sequence[str],
    seeds: Sequence[int],
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """A row for each seed and method. All methods see the same draws."""
    jobs = [(design, methods, seed) for seed in seeds]
    return pd.DataFrame([row for rows in run_jobs(_once, jobs, n_jobs, progress) for row in rows])


def summarize(results: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The means of `repeat`'s results and their standard errors, a row a method."""
    groups = results.drop(columns="seed").groupby("method", sort=False)
    return groups.mean(), groups.sem()


def _once(
    design: Design, methods: Sequence[str], seed: int, progress: Progress | None
) -> list[dict[str, Any]]:
    simulation, rows = design.simulate(seed), []
    for method in methods:
        rows.append({"seed": seed, "method": method, **_outcome(design, method, simulation)})
        if progress:
            progress(len(rows) / len(methods))
    return rows


def _outcome(design: Design, method: str, simulation: Simulation) -> dict[str, float]:
    if method == DENSE:
        dense = design.estimator("POI-C")
        trainer = Trainer(dense, dense.check_data(*simulation.training))
        return _judged(trainer.fit("penalty", 0.0), simulation)
    path, curve = tuned_path(design.estimator(method), simulation)
    outcome = _judged(path.models[curve.best], simulation)
    # The path of "auto" is only that of its winner, so the least distance on it would mislead.
    return outcome if method == "auto" else outcome | _potential(path, simulation)


def _judged(model: SparseEstimator, simulation: Simulation) -> dict[str, float]:
    outcome = accuracy(model, simulation)
    if model.needs == "classes":
        predicted = model.forecast(model.transform(simulation.test.X)).classes
        outcome["error"] = 100 * float(np.mean(predicted != simulation.test.y))
    return outcome


def _potential(path: Path[SparseEstimator], simulation: Simulation) -> dict[str, float]:
    """The least distance on the path: as the paper defines it, and among fits that lost nothing."""
    stops = pd.DataFrame([accuracy(model, simulation) for model in path.models])
    return {
        "least_distance": stops["distance"].min(),
        "least_whole_distance": stops["distance"][closest_stop(stops, simulation)],
    }
