"""``method="auto"``: letting held-out data choose the method and whether to relax."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Generic

import numpy as np
import pandas as pd
from sklearn.base import clone

from poi_core.selection.curve import Curve, merit
from poi_core.selection.parallel import Progress, share_of
from poi_core.selection.path import Path, follow_path
from poi_core.selection.protocol import M, Model
from poi_core.selection.sample import Sample
from poi_core.selection.trainer import Trainer, altered
from poi_core.selection.tuning import cross_validate_all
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
    def model(self) -> M:
        """The tuned fit."""
        stop = self.curve.chosen(self.path.template.rule)
        return self.curve.calibrated(self.path.models[stop], stop)


def choose_recipe(
    estimator: M,
    X: Any,
    y: Any = None,
    *,
    groups: Any = None,
    covariates: Any = None,
    progress: Progress | None = None,
) -> Recipe[M]:
    template = clone(estimator)
    return best_recipe(template, template.encode(X, y, groups, covariates), None, progress)


def best_recipe(
    template: M,
    sample: Sample,
    tuning: Any = None,
    progress: Progress | None = None,
    tolerance: float = TOLERANCE,
) -> Recipe[M]:
    """Tune each candidate on the same splits. A stated method is its own only candidate."""
    with one_blas_thread():
        trainer = Trainer(template, sample, tolerance)
    variants, paths = _variants(trainer), []
    for index, variant in enumerate(variants):
        part = share_of(share_of(progress, 0, _PATH_SHARE), index, len(variants))
        candidate = altered(template, **variant)
        paths.append(follow_path(candidate, sample, part, trainer.using(**variant)))
    rest = progress and (lambda done: progress((1 + done * (_PATH_SHARE - 1)) / _PATH_SHARE))
    curves = cross_validate_all(paths, variants, tuning, rest)
    table = pd.DataFrame(
        {**variant, **curve.table.iloc[curve.best]}
        for variant, curve in zip(variants, curves, strict=True)
    )
    winner = _winner(table, template)
    return Recipe(paths[winner], curves[winner], table.assign(chosen=table.index == winner))


def _winner(table: pd.DataFrame, model: Model) -> int:
    """The best candidate that converged. Error rates often tie, and then the score decides."""
    deciding = [name for name in ("score", model.tuned_by) if name in model.criteria]
    merits = [merit(table, name, model.criteria[name]).round(10) for name in deciding]
    return int(np.lexsort((-table.index, *merits, table["converged"]))[-1])


def _variants(trainer: Trainer[M]) -> list[dict[str, Any]]:
    model = trainer.model
    if model.method != "auto":
        return [{"method": model.method, "relax": model.relax}]
    # With B ≠ I and no more directions in A than are wanted, Fast POI aims where POI does.
    is_fast = all(not p.B.is_scalar and p.rank <= model.n_components_ for p in trainer.problems)
    group, lasso = ("FastPOI-C", "FastPOI-L") if is_fast else ("POI-C", "POI-L")
    candidates: list[tuple[str, bool | str]] = [(group, False), (group, True), (group, "rotated")]
    if model.n_components_ > 1:  # with one, the two penalties coincide
        candidates += [(lasso, False), (lasso, "rotated")]
    if not is_fast:
        candidates.append(("FastPOI-C", False))
    return [{"method": method, "relax": relax} for method, relax in candidates]
