"""An estimator's whole procedure, tuning included, ready to be run again on a resample."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from sklearn.base import clone

from poi_core.arrays import Indices
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator, checked_estimator
from poi_core.selection.curve import Curve
from poi_core.selection.folds import Folds
from poi_core.selection.methods import Method, method_of
from poi_core.selection.parallel import Progress
from poi_core.selection.path import Path
from poi_core.selection.sample import Sample
from poi_core.selection.search import search_sample
from poi_core.selection.trainer import Trainer, altered, fully_stated
from poi_core.selection.tuning import FOLD_TOLERANCE, cross_validate

SHORT_GRID = Method.short_grid
STATED = "the one stated penalty"

_LARGE_SIDE, _NOISE_LEVEL = 2_000, 2.0
"""Noise correlates by 2 / √n, so weaker penalties let it in. With so many samples and variables,
each such fit keeps thousands and takes minutes."""


def with_short_grid(estimator: SparseEstimator, shape: tuple[int, int] = (0, 0)) -> SparseEstimator:
    """Several times quicker to tune. Being fixed in advance, the grid keeps a check honest."""
    if estimator.grid != "relative":
        return estimator
    weakest = _NOISE_LEVEL / math.sqrt(shape[0]) if min(shape) > _LARGE_SIDE else 0.0
    grid = tuple(each for each in method_of(estimator).short_grid if each >= weakest)
    return clone(estimator).set_params(grid=grid)


@dataclass(frozen=True)
class Procedure:
    template: SparseEstimator
    sample: Sample
    stated: tuple[str, Any] | None
    """The penalty, if it leaves nothing to tune."""

    @classmethod
    def of(cls, estimator: Any, X: Any, y: Any, groups: Any, covariates: Any) -> Procedure:
        template = clone(checked_estimator(estimator))
        sample = template.check_data(X, y, groups, covariates)
        # The resamples are what runs in parallel, so the folds inside them must not.
        template.n_jobs = 1
        return cls(template, sample, fully_stated(template, len(sample.blocks)))

    @property
    def penalties(self) -> str:
        """What it tunes over, in words."""
        grid = self.template.grid
        if self.stated:
            return STATED
        return "the whole path" if isinstance(grid, str) else f"{len(grid)} fixed penalties"

    def on(self, rows: Indices) -> Procedure:
        """On some rows. One round of folds tunes them, or repeats would cost their square."""
        cv = self.template.cv
        if isinstance(cv, Folds) and cv.holdout is None:
            cv = replace(cv, repeats=1)
        elif isinstance(cv, list | tuple) and not self.stated:
            raise InputError(
                "A list of splits cannot be reused on a part of the samples. "
                "Give cv as a number of folds, a Folds or a splitter."
            )
        return Procedure(altered(self.template, cv=cv), self.sample.take(rows), self.stated)

    def fit(self, progress: Progress | None = None) -> SparseEstimator:
        if self.stated:
            return Trainer(self.template, self.sample, FOLD_TOLERANCE).fit(*self.stated)
        return search_sample(self.template, self.sample, None, progress, FOLD_TOLERANCE).model

    def tune(self, progress: Progress | None = None) -> Curve:
        """A stated penalty is a path of one stop."""
        if not self.stated:
            return search_sample(self.template, self.sample, None, progress, FOLD_TOLERANCE).curve
        trainer = Trainer(self.template, self.sample, FOLD_TOLERANCE)
        path = Path.of_one(trainer.fit(*self.stated), self.template, self.sample, trainer)
        return cross_validate(path, progress=progress)
