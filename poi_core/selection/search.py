"""Letting held-out data choose more than the penalty: the method, relaxing, POI-R's variants."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Generic

import numpy as np
import pandas as pd
from sklearn.base import clone

from poi_core.errors import InputError
from poi_core.selection.curve import Curve, merit
from poi_core.selection.parallel import Progress, share_of
from poi_core.selection.path import Path, follow_path
from poi_core.selection.protocol import M, Model
from poi_core.selection.sample import Sample
from poi_core.selection.trainer import Trainer, altered
from poi_core.selection.tuning import cross_validate_all
from poi_core.solver.methods import REGRESSION
from poi_core.solver.solver import TOLERANCE
from poi_core.threads import one_blas_thread

_TRIAL_GRID = (0.003, 0.08, 0.45)
"""A long, a middling and a short list, on which POI-R's variants are compared."""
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
    return search_sample(template, template.encode(X, y, groups, covariates), None, progress)


def search_sample(
    template: M,
    sample: Sample,
    tuning: Any = None,
    progress: Progress | None = None,
    tolerance: float = TOLERANCE,
    is_brief: bool = True,
) -> Search[M]:
    """Tune each candidate on the same splits. If brief, only the search's `model` is for use."""
    trainer = _trainer(template, sample, tolerance)
    variants, rest = _finalists(template, sample, trainer, tuning, progress)
    return _best_of(variants, template, sample, trainer, tuning, rest, is_brief)


def opening_path(
    estimator: M, X: Any, y: Any, progress: Progress | None, **design: Any
) -> tuple[Path[M], Search[M] | None]:
    """The path to show, as soon as it is known: cross-validated only if there is more than one."""
    template = clone(estimator)
    sample = template.encode(X, y, **design)
    trainer = _trainer(template, sample, TOLERANCE)
    try:
        variants, progress = _finalists(template, sample, trainer, None, progress)
        if len(variants) > 1:
            search = _best_of(variants, template, sample, trainer, None, progress)
            return search.path, search
    except InputError:  # too few samples to fold
        if template.method == "auto":
            raise
        variants = [{}]
    winner = altered(template, **variants[0])
    return follow_path(winner, sample, progress, trainer.using(**variants[0])), None


def _finalists(
    template: M, sample: Sample, trainer: Trainer[M], tuning: Any, progress: Progress | None
) -> tuple[list[dict[str, Any]], Progress | None]:
    """The candidates that get a whole path, and the part of the progress that is left for them."""
    variants = _variants(trainer)
    if len(variants) == 1 or (template.method, template.grid) != (REGRESSION, "relative"):
        return variants, progress
    trial, part = altered(template, grid=_TRIAL_GRID), share_of(progress, 0, 2)
    table = _best_of(variants, trial, sample, trainer, tuning, part, is_brief=True).table
    return [variants[table["chosen"].argmax()]], share_of(progress, 1, 2)


def _trainer(template: M, sample: Sample, tolerance: float) -> Trainer[M]:
    with one_blas_thread():
        return Trainer(template, sample, tolerance)


def _best_of(
    variants: list[dict[str, Any]],
    template: M,
    sample: Sample,
    trainer: Trainer[M],
    tuning: Any,
    progress: Progress | None,
    is_brief: bool = False,
) -> Search[M]:
    if template.method == "auto":  # all are judged alike, whatever each would go by on its own
        variants = [variant | {"criterion": template.criterion} for variant in variants]
    paths = []
    for index, variant in enumerate(variants):
        part = share_of(share_of(progress, 0, _PATH_SHARE), index, len(variants))
        candidate = altered(template, **variant)
        paths.append(follow_path(candidate, sample, part, trainer.using(**variant), is_brief))
    rest = progress and (lambda done: progress((1 + done * (_PATH_SHARE - 1)) / _PATH_SHARE))
    curves = cross_validate_all(paths, variants, tuning, rest)
    rows = [
        {**variant, **{name: column.iat[curve.best] for name, column in curve.table.items()}}
        for variant, curve in zip(variants, curves, strict=True)
    ]
    table = pd.DataFrame(rows)
    winner = _winner(table, template)
    return Search(paths[winner], curves[winner], table.assign(chosen=table.index == winner))


def _winner(table: pd.DataFrame, model: Model) -> int:
    """The best candidate that converged. Error rates often tie, and then the score decides."""
    deciding = [name for name in ("score", model.criterion) if name in model.criteria]
    merits = [merit(table, name, model.criteria[name]).round(10) for name in deciding]
    if model.criteria[model.criterion].enough:  # then the shortest list that reaches it wins
        merits.insert(-1, -table["n_variables"].to_numpy(float))
    return int(np.lexsort((-table.index, *merits, table["converged"]))[-1])


def _variants(trainer: Trainer[M]) -> list[dict[str, Any]]:
    model = trainer.model
    if model.method != "auto":
        own = model.regression_variants(trainer.training) if model.method == REGRESSION else [{}]
        return [{"method": model.method, "relax": model.relax, **each} for each in own]
    # With B ≠ I and no more directions in A than are wanted, Fast POI aims where POI does.
    is_fast = all(not p.B.is_scalar and p.rank <= model.n_components_ for p in trainer.problems)
    group, lasso = ("FastPOI-C", "FastPOI-L") if is_fast else ("POI-C", "POI-L")
    candidates: list[tuple[str, bool | str]] = [(group, False), (group, True), (group, "rotated")]
    if model.n_components_ > 1:  # with one, the two penalties coincide
        candidates += [(lasso, False), (lasso, "rotated")]
    if not is_fast:
        candidates.append(("FastPOI-C", False))
    papers = [{"method": method, "relax": relax} for method, relax in candidates]
    if REGRESSION not in model.methods:
        return papers
    ours = model.regression_variants(trainer.training)
    return papers + [{"method": REGRESSION, "relax": False, **each} for each in ours]
