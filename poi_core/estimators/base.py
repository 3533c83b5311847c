"""Checking, preparing, fitting and tuning, as all estimators do them."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any, ClassVar, Self

import pandas as pd
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin, clone
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from poi_core.arrays import Floats
from poi_core.errors import FitWarning, InputError
from poi_core.estimators.checks import checked_variables
from poi_core.estimators.fitted import Fitted
from poi_core.preparing.preprocess import Preprocessor
from poi_core.selection.model import Sample, Trainer, per_block
from poi_core.selection.recipes import best_recipe
from poi_core.solver.arguments import check_magnitude, one_of, positive_count
from poi_core.solver.methods import METHODS
from poi_core.solver.problem import Problem
from poi_core.solver.relaxation import RELAXATIONS
from poi_core.solver.ridge import Ridge
from poi_core.solver.solution import Solution
from poi_core.solver.stated_penalty import KINDS, stated_penalty
from poi_core.threads import one_blas_thread
from poi_core.wording import counted

_LARGEST_VALUE = 1e20


class SparseEstimator(ClassNamePrefixFeaturesOutMixin, TransformerMixin, Fitted):
    """A subclass states its eigenproblem in `_problems` and how to judge a fit in `_measure`."""

    ridge: Ridge
    standardize: bool
    preprocess: Preprocessor | None
    _criteria: ClassVar[tuple[str, ...]] = ("score",)

    def fit(self, X: Any, y: Any = None, *, groups: Any = None, tuning: Any = None) -> Self:
        """Fit at the stated penalty or, if there is none, at the best one on held-out data.

        `groups` keeps rows with the same label in one fold. `tuning`, X or (X, y), is a held-out
        set to use instead of folds.
        """
        template = clone(self)
        sample = template._encode(X, y)
        stated = stated_penalty({kind: getattr(self, kind) for kind in KINDS})
        with one_blas_thread():
            if stated and all(x is not None for x in per_block(stated[1], len(sample.blocks))):
                if self.method == "auto":
                    raise InputError(
                        "method='auto' chooses the penalty too. Name a method, or give no penalty."
                    )
                fitted = Trainer(template, sample).fit(*stated)
            else:
                fitted = template._tuned(sample, groups, tuning)
        self._become(fitted)
        for note in self._repairs():
            warnings.warn(note, FitWarning, stacklevel=2)
        return self

    def transform(self, X: Any) -> Floats:
        """The scores of X: a column for each component, zero for any that was lost."""
        return self._scores(self._prepared_variables(X))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    @property
    def _n_features_out(self) -> int:
        return self.n_components_

    def _keep(self, arguments: dict[str, Any]) -> None:
        """Store a constructor's arguments untouched, as scikit-learn requires."""
        self.__dict__.update({name: value for name, value in arguments.items() if name != "self"})

    def _problems(self, prepared: Sample) -> tuple[Problem, ...]:
        raise NotImplementedError

    def _with_response(self, X: Floats, y: Any, reset: bool) -> Sample:
        return Sample((X,))

    def _most_components(self, sample: Sample) -> tuple[int, str]:
        """The limit on components, and what sets it."""
        n, p = len(sample), min(block.shape[1] for block in sample.blocks)
        return (p, counted(p, "variable")) if p < n else (n - 1, counted(n, "sample"))

    def _encode(self, X: Any, y: Any, reset: bool = True) -> Sample:
        if reset:
            one_of(self.method, "method", (*METHODS, "auto"))
            one_of(self.relax, "relax", RELAXATIONS)
            one_of(self.rule, "rule", ("best", "1se"))
            one_of(self.criterion, "criterion", self._criteria)
            if not (isinstance(self.grid, tuple | list) and self.grid):
                one_of(self.grid, "grid", ("relative", "paper"))
            self._data_notes = ()
        sample = self._with_response(checked_variables(self, X, reset), y, reset)
        if reset:
            most, reason = self._most_components(sample)
            wanted = most if self.n_components is None else self.n_components
            self.n_components_ = min(positive_count(wanted, "n_components"), most)
            if wanted > most:
                self._note(f"With {reason}, only {most} of the {wanted} components can be fitted.")
        return sample

    def _learn(self, sample: Sample) -> tuple[Sample, tuple[Problem, ...]]:
        recipe = self.preprocess or Preprocessor(scale="unit" if self.standardize else "none")
        self.preprocessors_ = tuple(
            clone(recipe).set_output(transform="default").fit(self._labelled(index, block))
            for index, block in enumerate(sample.blocks)
        )
        if not all(each.usable_.any() for each in self.preprocessors_):
            raise InputError("Every variable is constant or missing. Choose variables that vary.")
        prepared = self._prepare(sample)
        for block in prepared.blocks if recipe.scale != "unit" else ():
            check_magnitude(block, "the unscaled data", _LARGEST_VALUE)
        return prepared, self._problems(prepared)

    def _prepare(self, sample: Sample) -> Sample:
        blocks = tuple(self._prepare_block(*each) for each in enumerate(sample.blocks))
        return replace(sample, blocks=blocks)

    def _prepare_block(self, index: int, block: Floats) -> Floats:
        preprocessor = self.preprocessors_[index]
        prepared = preprocessor.transform(self._labelled(index, block))
        return prepared if preprocessor.usable_.all() else prepared[:, preprocessor.usable_]

    def _prepared_variables(self, X: Any) -> Floats:
        check_is_fitted(self, "solutions_")
        return self._prepare_block(0, checked_variables(self, X, reset=False))

    def _labelled(self, index: int, block: Floats) -> Any:
        """With its names, so that messages about it can use them."""
        names = self._names(index)
        return block if names is None else pd.DataFrame(block, columns=names, copy=False)

    def _names(self, block: int) -> Any:
        return getattr(self, "feature_names_in_", None)

    def _adopt(self, solutions: tuple[Solution, ...], training: Sample) -> None:
        self.solutions_ = solutions
        self.method_, self.relax_ = self.method, self.relax

    def _tuned(self, sample: Sample, groups: Any, tuning: Any) -> Self:
        recipe = best_recipe(self, sample, groups, tuning)
        stop = recipe.curve.chosen(self.rule)
        fitted = recipe.path.models[stop]
        fitted.cv_results_ = recipe.curve.table.assign(chosen=recipe.curve.table.index == stop)
        fitted._note(*recipe.curve.notes)
        return fitted

    def _become(self, fitted: Self) -> None:
        """Take over all that was learnt, and forget any earlier fit."""
        for name in [name for name in vars(self) if name.endswith("_") and name[0] != "_"]:
            delattr(self, name)
        parameters = self.get_params(deep=False)
        self.__dict__.update({k: v for k, v in vars(fitted).items() if k not in parameters})
