"""``method="auto"``: letting held-out data choose the method and whether to relax."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np
import pandas as pd
from sklearn.base import clone

from poi_core.selection.model import M, Sample, Trainer
from poi_core.selection.parallel import Progress, share_of
from poi_core.selection.path import Path, follow_path
from poi_core.selection.tuning import Curve, cross_validate_all, merit
from poi_core.solver.solver import TOLERANCE
from poi_core.threads import one_blas_thread

_PATH_SHARE = 4
"""The paths on all samples take about one part in this many of the time."""


@dataclass(frozen=True)
class Recipe(Generic[M]):
    """The winning path and its curve, and a `table` with a row for every candidate."""

    path: Path[M]
    curve: Curve
    table: pd.DataFrame

    @property
    def estimator(self) -> M:
        """Unfitted, with the winner's method and relaxation."""
        return clone(self.path.template)


def choose_recipe(
    estimator: M,
    X: Any,
    y: Any = None,
    *,
    groups: Any = None,
    tuning: Any = None,
    progress: Progress | None = None,
) -> Recipe[M]:
    template = clone(estimator)
    return best_recipe(template, template._encode(X, y), groups, tuning, progress)


def best_recipe(
    template: M,
    sample: Sample,
    groups: Any,
    tuning: Any,
    progress: Progress | None = None,
    tolerance: float = TOLERANCE,
) -> Recipe[M]:
    """Tune each candidate on the same splits. A stated method is its own only candidate."""
    with one_blas_thread():
        trainer = Trainer(template, sample, tolerance)
    candidates, paths = _candidates(trainer), []
    for index, (method, relax) in enumerate(candidates):
        candidate = copy(template)
        candidate.method, candidate.relax = method, relax
        part = share_of(share_of(progress, 0, _PATH_SHARE), index, len(candidates))
        paths.append(
            follow_path(candidate, sample, part, trainer.using(method=method, relax=relax))
        )
    rest = progress and (lambda done: progress((1 + done * (_PATH_SHARE - 1)) / _PATH_SHARE))
    curves = cross_validate_all(paths, groups, tuning, rest)
    table = pd.DataFrame(
        {"method": method, "relax": relax, **curve.table.iloc[curve.best]}
        for (method, relax), curve in zip(candidates, curves, strict=True)
    )
    winner = _winner(table, template.criterion)
    return Recipe(paths[winner], curves[winner], table.assign(chosen=table.index == winner))


def _winner(table: pd.DataFrame, criterion: str) -> int:
    """The best candidate that converged. Error rates often tie, and then the score decides."""
    merits = [merit(table, each).round(10) for each in (criterion, "score")]
    return int(np.lexsort((-table.index, *merits[::-1], table["converged"]))[-1])


def _candidates(trainer: Trainer[M]) -> list[tuple[str, bool | str]]:
    model = trainer.model
    if model.method != "auto":
        return [(model.method, model.relax)]
    # With B ≠ I and no more directions in A than are wanted, Fast POI aims where POI does.
    is_fast = all(not p.B.is_scalar and p.rank <= model.n_components_ for p in trainer.problems)
    group, lasso = ("FastPOI-C", "FastPOI-L") if is_fast else ("POI-C", "POI-L")
    candidates: list[tuple[str, bool | str]] = [(group, False), (group, True), (group, "rotated")]
    if model.n_components_ > 1:  # with one, the two penalties coincide
        candidates += [(lasso, False), (lasso, "rotated")]
    return candidates if is_fast else [*candidates, ("FastPOI-C", False)]
