"""Letting held-out data choose more than the penalty: the method, relaxing, the ridge."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Generic

import numpy as np
import pandas as pd
from sklearn.base import clone

from poi_core.errors import InputError
from poi_core.selection.curve import Curve, merit
from poi_core.selection.methods import AUTO, Candidate
from poi_core.selection.parallel import Progress, share_of
from poi_core.selection.path import Path, follow_path
from poi_core.selection.protocol import M, Model
from poi_core.selection.sample import Sample
from poi_core.selection.trainer import Trainer, altered
from poi_core.selection.tuning import cross_validate_all
from poi_core.threads import one_blas_thread

_PATH_SHARE = 4
"""The paths on all samples take about one part in this many of the time."""


@dataclass(frozen=True)
class Search(Generic[M]):
    """The winning path and its curve, and a `table` with a row for every candidate."""

    path: Path[M]
    curve: Curve
    table: pd.DataFrame

    @property
    def model(self) -> M:
        """The tuned fit, in full."""
        path, stop = self.path, self.curve.chosen(self.path.template.rule)
        return self.curve.calibrated(path.at(**{path.kind: path.settings[stop]}), stop)


def search_candidates(
    estimator: M,
    X: Any,
    y: Any = None,
    *,
    groups: Any = None,
    covariates: Any = None,
    progress: Progress | None = None,
) -> Search[M]:
    template = clone(estimator)
    return search_sample(template, template.check_data(X, y, groups, covariates), None, progress)


def search_sample(
    template: M,
    sample: Sample,
    tuning: Any = None,
    progress: Progress | None = None,
    tolerance: float = 0.0,
    is_brief: bool = True,
) -> Search[M]:
    """Tune each candidate on the same splits. If brief, only the search's `model` is for use."""
    trainer = _trainer(template, sample, tolerance)
    candidates, rest = _finalists(template, sample, trainer, tuning, progress)
    return _best_of(candidates, template, sample, trainer, tuning, rest, is_brief)


def opening_path(
    estimator: M, X: Any, y: Any, progress: Progress | None, **design: Any
) -> tuple[Path[M], Search[M] | None]:
    """The path to show, as soon as it is known: cross-validated only if there is more than one."""
    template = clone(estimator)
    sample = template.check_data(X, y, **design)
    trainer = _trainer(template, sample, 0.0)
    try:
        candidates, progress = _finalists(template, sample, trainer, None, progress)
        if len(candidates) > 1:
            search = _best_of(candidates, template, sample, trainer, None, progress)
            return search.path, search
    except InputError:  # too few samples to fold
        if template.method == AUTO:
            raise
        candidates = [{}]
    winner = altered(template, **candidates[0])
    return follow_path(winner, sample, progress, trainer.using(**candidates[0])), None


def _finalists(
    template: M, sample: Sample, trainer: Trainer[M], tuning: Any, progress: Progress | None
) -> tuple[list[Candidate], Progress | None]:
    """The candidates that get a whole path, and the part of the progress that is left for them."""
    method = trainer.method
    candidates = method.candidates(trainer.model, trainer.training, trainer.problems)
    if len(candidates) == 1 or not method.trial_grid or template.grid != "relative":
        return candidates, progress
    trial, part = altered(template, grid=method.trial_grid), share_of(progress, 0, 2)
    table = _best_of(candidates, trial, sample, trainer, tuning, part, is_brief=True).table
    return [candidates[table["chosen"].argmax()]], share_of(progress, 1, 2)


def _trainer(template: M, sample: Sample, tolerance: float) -> Trainer[M]:
    with one_blas_thread():
        return Trainer(template, sample, tolerance)


def _best_of(
    candidates: list[Candidate],
    template: M,
    sample: Sample,
    trainer: Trainer[M],
    tuning: Any,
    progress: Progress | None,
    is_brief: bool = False,
) -> Search[M]:
    paths = []
    for index, candidate in enumerate(candidates):
        part = share_of(share_of(progress, 0, _PATH_SHARE), index, len(candidates))
        model = altered(template, **candidate)
        paths.append(follow_path(model, sample, part, trainer.using(**candidate), is_brief))
    rest = progress and (lambda done: progress((1 + done * (_PATH_SHARE - 1)) / _PATH_SHARE))
    curves = cross_validate_all(paths, candidates, tuning, rest)
    rows = [
        {**candidate, **{name: column.iat[curve.best] for name, column in curve.table.items()}}
        for candidate, curve in zip(candidates, curves, strict=True)
    ]
    table = pd.DataFrame(rows)
    winner = _winner(table, template)
    return Search(paths[winner], curves[winner], table.assign(chosen=table.index == winner))


def _winner(table: pd.DataFrame, model: Model) -> int:
    """The best candidate that converged. Error rates often tie, and then the score decides."""
    deciding = [name for name in ("score", model.criterion) if f"{name}_mean" in table]
    merits = [merit(table, name, model.criteria[name]).round(10) for name in deciding]
    if model.criteria[model.criterion].enough:  # then the shortest list that reaches it wins
        merits.insert(-1, -table["n_variables"].to_numpy(float))
    return int(np.lexsort((-table.index, *merits, table["converged"]))[-1])
