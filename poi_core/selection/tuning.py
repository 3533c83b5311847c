"""Choosing a stop of a path on held-out data."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.selection.folds import Split, make_splits
from poi_core.selection.model import M, Measures, Model, Sample, Trainer
from poi_core.selection.parallel import Progress, run_jobs, share_of
from poi_core.selection.path import Path
from poi_core.threads import one_blas_thread

FOLD_TOLERANCE = 1e-5
"""Fits on folds only feed averages, whose noise is far larger than this."""

LOWER_IS_BETTER = frozenset({"error"})
_TIE = 1e-9


class PathSettings(NamedTuple):
    """As much of a path as a worker needs to follow it on other samples."""

    method: str
    relax: bool | str
    kind: str
    settings: list[Any]


@dataclass(frozen=True)
class Curve:
    """Held-out results, a row of `table` for each stop, and the two stops they recommend."""

    table: pd.DataFrame
    criterion: str
    best: int
    one_se: int
    notes: list[str]
    measures: list[list[Measures]]
    classes: Any

    @property
    def n_splits(self) -> int:
        return len(self.measures)

    def chosen(self, rule: str) -> int:
        return self.one_se if rule == "1se" else self.best

    def confusion(self, stop: int) -> pd.DataFrame:
        """Held-out counts over all splits: true classes in rows, predicted ones in columns."""
        counts = sum(split[stop]["confusion"] for split in self.measures)
        return pd.DataFrame(counts, index=self.classes, columns=self.classes)

    def correlations(self, stop: int) -> Floats:
        """The held-out correlation of each pair of variates, averaged over the splits."""
        return np.mean([split[stop]["correlations"] for split in self.measures], axis=0)


def cross_validate(
    path: Path[Any], *, groups: Any = None, tuning: Any = None, progress: Progress | None = None
) -> Curve:
    """Judge every stop on held-out folds or, if given, on the tuning set: X or (X, y)."""
    return cross_validate_all([path], groups, tuning, progress)[0]


def cross_validate_all(
    paths: list[Path[Any]], groups: Any, tuning: Any, progress: Progress | None
) -> list[Curve]:
    """For paths that differ only in method and relaxation: they share the splits and the work."""
    first = paths[0]
    if tuning is None:
        splits, notes = splits_for(first.template, first.sample, groups)
        plans = [
            PathSettings(p.template.method, p.template.relax, p.kind, p.settings) for p in paths
        ]
        jobs = [(first.template, first.sample, split, plans) for split in splits]
        by_split = run_jobs(_measure_split, jobs, first.template.n_jobs, progress)
    else:
        X, y = tuning if isinstance(tuning, tuple) else (tuning, None)
        prepared = first.trainer.model._prepare(first.template._encode(X, y, reset=False))
        with one_blas_thread():
            by_split = [[[_measure(model, prepared) for model in path.models] for path in paths]]
        notes = []
    return [_curve(path, [each[i] for each in by_split], notes) for i, path in enumerate(paths)]


def _curve(path: Path[Any], measures: list[list[Measures]], notes: list[str]) -> Curve:
    unsettled = sum(not stop["converged"] for split in measures for stop in split)
    note = (
        f"{unsettled} of the {len(measures) * len(path.models)} fits behind the curve did not "
        "converge, so it is approximate there."
    )
    table, criterion = _table(path, measures), path.template.criterion
    best, one_se = _choices(table, criterion)
    classes = getattr(path.template, "classes_", None)
    notes = notes + path.notes + [note] * bool(unsettled)
    return Curve(table, criterion, best, one_se, notes, measures, classes)


def splits_for(template: Model, sample: Sample, groups: Any) -> tuple[list[Split], list[str]]:
    strata, least = template._strata(sample), template._least_held_out
    splits, notes = make_splits(template.cv, strata, groups, template.random_state, least)
    if not splits or any(len(train) < 2 or len(test) < 1 for train, test in splits):
        raise InputError(
            "Every split needs 2 samples to train on and 1 to hold out. Use more folds or samples."
        )
    return splits, notes + template._fold_notes(sample, groups)


def fold_fits(
    template: M, training: Sample, kind: str, settings: list[Any], progress: Progress | None
) -> Iterator[M]:
    """The path's stops, with everything learnt again from `training` alone."""
    return _fits(Trainer(template, training, FOLD_TOLERANCE), kind, settings, progress)


def _fits(
    trainer: Trainer[M], kind: str, settings: list[Any], progress: Progress | None
) -> Iterator[M]:
    for index, setting in enumerate(settings):
        yield trainer.fit(kind, setting)
        if progress:
            progress((index + 1) / len(settings))


def _measure_split(
    template: Model,
    sample: Sample,
    split: Split,
    plans: list[PathSettings],
    progress: Progress | None,
) -> list[list[Measures]]:
    shared = Trainer(template, sample.take(split[0]), FOLD_TOLERANCE)
    prepared = shared.model._prepare(sample.take(split[1]))
    measures = []
    for index, plan in enumerate(plans):
        trainer = shared.using(method=plan.method, relax=plan.relax)
        fits = _fits(trainer, plan.kind, plan.settings, share_of(progress, index, len(plans)))
        measures.append([_measure(model, prepared) for model in fits])
    return measures


def _measure(model: Model, prepared: Sample) -> Measures:
    converged = all(solution.converged for solution in model.solutions_)
    return {**model._measure(prepared), "converged": converged}


def _table(path: Path[Any], measures: list[list[Measures]]) -> pd.DataFrame:
    # With one block held still, the other one describes the stop.
    block = int(isinstance(path.settings[0], tuple) and path.settings[0][0] == path.settings[-1][0])
    moving = [model.solutions_[block] for model in path.models]
    columns: dict[str, Any] = {
        "relative_penalty": [solution.relative_penalty for solution in moving],
        "penalty": [solution.penalty for solution in moving],
        path.kind: path.values,
        "n_variables": path.counts,
        "converged": [all(s.converged for s in model.solutions_) for model in path.models],
    }
    for name in (name for name, value in measures[0][0].items() if isinstance(value, float)):
        values = np.array([[stop[name] for stop in split] for split in measures])
        columns[f"{name}_mean"] = values.mean(axis=0)
        spread = values.std(axis=0, ddof=1) if len(values) > 1 else np.nan
        columns[f"{name}_se"] = spread / np.sqrt(independent_splits(path.template, len(values)))
    return pd.DataFrame(columns)


def independent_splits(template: Model, n_splits: int) -> float:
    """Repeats reuse the same samples, so they steady the mean but do not shrink its error."""
    holdout, repeats = getattr(template.cv, "holdout", None), getattr(template.cv, "repeats", 1)
    if holdout:
        return min(n_splits, 1 / holdout)
    return max(1, n_splits / getattr(template.cv, "n_repeats", repeats))


def merit(table: pd.DataFrame, criterion: str) -> Floats:
    """The mean of the criterion at each stop, signed so that higher is better."""
    return table[f"{criterion}_mean"].to_numpy() * (-1 if criterion in LOWER_IS_BETTER else 1)


def _choices(table: pd.DataFrame, criterion: str) -> tuple[int, int]:
    """The best stop, and the sparsest within one standard error of it. Ties go to the sparser."""
    merits = merit(table, criterion)
    if table["n_variables"].any():
        merits = np.where(table["n_variables"] > 0, merits, -np.inf)
    bar = merits.max() - _TIE * abs(merits.max())
    best = int(np.flatnonzero(merits >= bar)[-1])
    allowance = np.nan_to_num(table[f"{criterion}_se"].iloc[best])
    return best, int(np.flatnonzero(merits >= bar - allowance)[-1])
