"""An estimator's whole procedure, tuning included, ready to be run again on a resample."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from sklearn.base import clone

from poi_core.arrays import Indices
from poi_core.errors import InputError
from poi_core.selection.folds import Folds, group_codes
from poi_core.selection.model import Sample, Trainer, per_block
from poi_core.selection.parallel import Progress
from poi_core.selection.path import Path
from poi_core.selection.recipes import best_recipe
from poi_core.selection.tuning import FOLD_TOLERANCE, Curve, cross_validate
from poi_core.solver.stated_penalty import KINDS, stated_penalty


@dataclass(frozen=True)
class Procedure:
    template: Any
    sample: Sample
    groups: Indices | None

    @classmethod
    def of(cls, estimator: Any, X: Any, y: Any, groups: Any) -> Procedure:
        template = clone(estimator)
        sample = template._encode(X, y)
        # The resamples are what runs in parallel, so the folds inside them must not.
        template.n_jobs = 1
        procedure = cls(
            template, sample, None if groups is None else group_codes(groups, len(sample))
        )
        if procedure.stated and template.method == "auto":
            raise InputError(
                "method='auto' chooses the penalty too. Name a method, or give no penalty."
            )
        return procedure

    @property
    def stated(self) -> tuple[str, Any] | None:
        """The penalty, if it leaves nothing to tune."""
        stated = stated_penalty({kind: getattr(self.template, kind) for kind in KINDS})
        values = per_block(stated[1], len(self.sample.blocks)) if stated else (None,)
        return None if any(value is None for value in values) else stated

    @property
    def units(self) -> Indices:
        """Rows with the same code are not independent of each other."""
        return group_codes(self.groups, len(self.sample))

    def on(self, rows: Indices) -> Procedure:
        """On some rows. One round of folds tunes them, or repeats would cost their square."""
        template, cv = copy(self.template), self.template.cv
        if isinstance(cv, Folds) and cv.holdout is None:
            template.cv = replace(cv, repeats=1)
        elif isinstance(cv, list | tuple) and not self.stated:
            raise InputError(
                "A list of splits cannot be reused on a part of the samples. "
                "Give cv as a number of folds, a Folds or a splitter."
            )
        groups = None if self.groups is None else self.groups[rows]
        return Procedure(template, self.sample.take(rows), groups)

    def fit(self, progress: Progress | None = None) -> Any:
        if self.stated:
            return Trainer(self.template, self.sample, FOLD_TOLERANCE).fit(*self.stated)
        path, curve = self.tune(progress)
        return path.models[curve.chosen(self.template.rule)]

    def tune(self, progress: Progress | None = None) -> tuple[Path[Any], Curve]:
        """A stated penalty is a path of one stop."""
        if not self.stated:
            recipe = best_recipe(
                self.template, self.sample, self.groups, None, progress, FOLD_TOLERANCE
            )
            return recipe.path, recipe.curve
        trainer = Trainer(self.template, self.sample, FOLD_TOLERANCE)
        model = trainer.fit(*self.stated)
        kind, counts = self.stated[0], [count_variables(model)]
        path = Path([model], [0.0], counts, kind, self.template, self.sample, trainer)
        return path, cross_validate(path, groups=self.groups, progress=progress)


def count_variables(model: Any) -> int:
    return sum(len(solution.rows) for solution in model.solutions_)
