"""``method="auto"``: letting held-out data choose the method and whether to relax."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from typing import Any, Generic

import pandas as pd
from sklearn.base import clone

from poi_core.selection.model import M, Sample, Trainer
from poi_core.selection.parallel import Progress, share_of
from poi_core.selection.path import Path, follow_path
from poi_core.selection.tuning import Curve, cross_validate, merit
from poi_core.threads import one_blas_thread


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
    template: M, sample: Sample, groups: Any, tuning: Any, progress: Progress | None = None
) -> Recipe[M]:
    """Tune each candidate on the same splits. A stated method is its own only candidate."""
    with one_blas_thread():
        trainer = Trainer(template, sample)
    candidates = _candidates(trainer)
    tried, rows = [], []
    for index, (method, relax) in enumerate(candidates):
        candidate = copy(template)
        candidate.method, candidate.relax = method, relax
        path = follow_path(candidate, sample, None, trainer.using(method=method, relax=relax))
        part = share_of(progress, index, len(candidates))
        curve = cross_validate(path, groups=groups, tuning=tuning, progress=part)
        tried.append((path, curve))
        rows.append({"method": method, "relax": relax, **curve.table.iloc[curve.best]})
    table = pd.DataFrame(rows)
    merits = merit(table, template.criterion).round(10)
    winner = max(range(len(rows)), key=lambda i: (merits[i], -rows[i]["n_variables"]))
    return Recipe(*tried[winner], table.assign(chosen=table.index == winner))


def _candidates(trainer: Trainer[M]) -> list[tuple[str, bool | str]]:
    model = trainer.model
    if model.method != "auto":
        return [(model.method, model.relax)]
    # Where A has no more directions than are wanted, Fast POI aims at the same subspace as POI.
    is_exact = all(problem.rank <= model.n_components_ for problem in trainer.problems)
    family = "FastPOI" if is_exact else "POI"
    group: list[tuple[str, bool | str]] = [(f"{family}-C", False), (f"{family}-C", True)]
    if model.n_components_ == 1:  # the two penalties coincide
        return group
    return [*group, (f"{family}-L", False), (f"{family}-L", "pattern")]
