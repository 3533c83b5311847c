"""What all estimators share: the fit, and a default for most of what an analysis may say."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin, clone
from sklearn.pipeline import Pipeline
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from poi_core.arrays import Floats, Indices
from poi_core.errors import FitWarning, InputError
from poi_core.estimators.checks import (
    checked_design,
    checked_response,
    checked_variables,
    in_order,
    pairing_notes,
    response_notes,
)
from poi_core.estimators.fitted import FittedAttributes
from poi_core.estimators.parameters import Parameters, check_settings
from poi_core.preparing.adjustment import with_batches_marked
from poi_core.response import Response, holds_numbers, name_of
from poi_core.selection.measures import Measure, Measures, Predictions, Splits, response_measures
from poi_core.selection.methods import RegressionForm, method_names
from poi_core.selection.path import Path
from poi_core.selection.protocol import Needs
from poi_core.selection.sample import BLOCKS, Sample
from poi_core.selection.search import search_sample
from poi_core.selection.trainer import Trainer, fully_stated
from poi_core.selection.tuning import cross_validate
from poi_core.solver.arguments import positive_count
from poi_core.solver.problem import Problem
from poi_core.threads import one_blas_thread
from poi_core.wording import counted

ESTIMATORS: dict[str, type[SparseEstimator]] = {}
"""Every class that states a `kind` of its own."""


class Forecast(NamedTuple):
    """What a model says of samples besides their scores, with a row for each."""

    classes: Any = None
    probabilities: pd.DataFrame | None = None
    predictions: Floats | None = None


class SparseEstimator(
    FittedAttributes, ClassNamePrefixFeaturesOutMixin, TransformerMixin, Parameters
):
    """The base of every analysis. `selection.protocol.Model` documents what tuning asks of it.

    A subclass must give `kind`, `problems`, `measure_scores` or `measure`, and `predictions`. With
    a response it gives `needs`, and without one `performance`.
    """

    kind: ClassVar[str]
    """Its short name, as in saved files: "LDA"."""
    needs: ClassVar[Needs] = None
    least_held_out: ClassVar[int] = 1
    chance_note: ClassVar[str] = "Chance is a guess that ignores the variables."
    saved_fields: ClassVar[Mapping[str, Callable[[Any], Any]]] = {}
    """Its own fitted attributes, without the underscore, and how each is read back from JSON."""

    n_components_: int
    response_: Any
    """A `Response` with the classes but no samples, or None."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "kind" in vars(cls):
            ESTIMATORS[cls.kind] = cls

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        tags.target_tags.required = self.needs not in (None, "blocks")
        return tags

    def fit(
        self,
        X: Any,
        y: Any = None,
        *,
        groups: Any = None,
        covariates: Any = None,
        tuning: Any = None,
    ) -> Self:
        """Fit at the stated penalty or, if there is none, at the best one on held-out data.

        Parameters
        ----------
        X : array, DataFrame, sparse matrix or AnnData of shape (n_samples, n_features)
            Missing cells are NaN.
        y : array or Series, optional
            The response. Inputs from pandas are matched with X by their text IDs.
        groups : array or Series, optional
            Rows with the same label, such as a subject's, stay in one fold.
        covariates : DataFrame or Series, optional
            Batches and numbers to adjust the variables for; a few recurring whole numbers count as
            batches. The adjustment is learnt in each training fold, without the response.
        tuning : X or (X, y), optional
            A held-out set to tune on, instead of folds.

        Returns
        -------
        self
        """
        template = clone(self)
        sample = template.check_data(X, y, groups, covariates)
        with one_blas_thread():
            if stated := fully_stated(template, len(sample.blocks)):
                fitted = template._fit_stated(sample, stated, tuning)
            else:
                fitted = template._fit_tuned(sample, tuning)
        self._become(fitted)
        for note in self._repairs():
            warnings.warn(note, FitWarning, stacklevel=2)
        return self

    def transform(self, X: Any, *, groups: Any = None, covariates: Any = None) -> Floats:
        """The scores of X: a column for each component, zero for any that was lost.

        A model that was fitted with `covariates`, or `within_groups`, needs them here too.
        """
        prepared = self._prepare(X, groups, covariates)
        return self.blocks_[0].scores(prepared)

    def fit_transform(
        self,
        X: Any,
        y: Any = None,
        *,
        tuning: Any = None,
        groups: Any = None,
        covariates: Any = None,
    ) -> Floats:
        """`fit`, then `transform` the same samples."""
        design = {"groups": groups, "covariates": covariates}
        return self.fit(X, y, tuning=tuning, **design).transform(X, **design)

    def prepared_blocks(self, X: Any, y: Any, groups: Any, covariates: Any) -> list[Floats]:
        """The blocks in data given as to `fit`, as the model sees them: usable variables only."""
        return [self._prepare(X, groups, covariates)]

    def check_data(
        self, X: Any, y: Any, groups: Any = None, covariates: Any = None, *, reset: bool = True
    ) -> Sample:
        if reset:
            self.grid, self.data_notes_, self.response_ = check_settings(self), (), None
            self.groups_name_ = name_of(groups)
        sample = self._checked(X, y, reset)
        groups, covariates = checked_design(X, len(sample), groups, covariates)
        if not reset:
            return replace(sample, groups=groups, covariates=covariates)
        covariates = None if covariates is None else with_batches_marked(covariates)
        sample = replace(sample, groups=groups, covariates=covariates)
        if self.within_groups:
            self._note(*pairing_notes(sample))
        most, reason = self.most_components(sample)
        wanted = most if self.n_components is None else self.n_components
        self.n_components_ = min(positive_count(wanted, "n_components"), most)
        if wanted > most:
            self._note(f"With {reason}, only {most} of the {wanted} components can be fitted.")
        return sample

    # Fitting and tuning.

    @property
    def usable_criteria(self) -> tuple[str, ...]:
        return tuple(self.criteria)

    @property
    def regression_form(self) -> type[RegressionForm[Any]] | None:
        return None

    def most_components(self, sample: Sample) -> tuple[int, str]:
        """The limit on components, and what sets it."""
        n, p = len(sample), min(block.shape[1] for block in sample.blocks)
        return (p, counted(p, "variable")) if p < n else (n - 1, counted(n, "sample"))

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        raise NotImplementedError

    def finish(self, training: Sample) -> None:
        pass

    def strata(self, sample: Sample) -> Indices:
        has_classes = sample.response is not None and sample.response.has_classes
        return sample.y.values if has_classes else np.zeros(len(sample), dtype=np.intp)

    def measure(self, prepared: Sample) -> Measures:
        scores = [each.scores(X) for each, X in zip(self.blocks_, prepared.blocks, strict=True)]
        return self.measure_scores(scores, prepared.response)

    def measure_scores(self, scores: Sequence[Floats], response: Any) -> Measures:
        return {}

    def chance(self) -> float | None:
        return None

    def learn_from_folds(self, held_out: Sequence[Measures]) -> None:
        pass

    # Checking and reporting.

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        """What `performance` needs of one split's held-out samples."""
        raise NotImplementedError

    def performance(self, splits: Splits) -> list[Measure]:
        """The headline first. Any that judge one component each come last, in order."""
        return response_measures(self.response_, splits)

    def forecast(self, scores: Floats) -> Forecast:
        """For new samples, from their scores."""
        return Forecast()

    def component_columns(self) -> dict[str, Floats]:
        """The columns of a table with a row for each component."""
        return {
            "eigenvalue": self.eigenvalues_,
            "regression_eigenvalue": self.regression_eigenvalues_,
        }

    def methods_sentences(self) -> list[str]:
        """What a methods section must say of its own settings."""
        return []

    @property
    def title(self) -> str:
        """Its name in a sentence: "linear discriminant analysis"."""
        return self.kind

    @property
    def has_ridge(self) -> bool:
        """Whether `ridge` bears on the fit."""
        return True

    # What follows from the above.

    @property
    def methods(self) -> tuple[str, ...]:
        return method_names(self)

    @property
    def predicts(self) -> bool:
        """Whether it has a response, which its components serve together."""
        return self.needs in ("classes", "any")

    @property
    def shown_classes(self) -> list[Any]:
        """A classifier's classes, in the order of the "confusion" matrix from `measure`."""
        return self.response_.shown_classes if self.needs == "classes" else []

    @property
    def _n_features_out(self) -> int:
        return self.n_components_

    def _checked(self, X: Any, y: Any, reset: bool) -> Sample:
        """The blocks and the response."""
        values = checked_variables(self, X, reset)
        response = (
            self._response(in_order(X, y, "y"), values.shape[0], reset) if self.predicts else None
        )
        names = getattr(self, "feature_names_in_", None)
        return Sample((values,), response, variables={BLOCKS[0]: names})

    def _response(self, y: Any, n_samples: int, reset: bool) -> Response:
        y, name = checked_response(self, y, n_samples), name_of(y)
        if not reset:
            return self.response_.coded_alike(y)
        response = replace(Response.of(y, self._response_kind(y)), name=name)
        self._note(*response_notes(response, self.needs != "any"))
        self.response_ = response.take([])
        return response

    def _response_kind(self, y: Any) -> str:
        return "numeric" if holds_numbers(y) else "auto"

    def _prepare(self, X: Any, groups: Any, covariates: Any) -> Floats:
        """The user's X, checked and prepared: its usable variables only."""
        check_is_fitted(self, "blocks_")
        values = checked_variables(self, X, reset=False)
        design = checked_design(X, values.shape[0], groups, covariates)
        steps = self.blocks_[0].steps
        prepared = steps.apply(values, *design)
        for doubt in steps.adjustment.doubts(*design) if steps.adjustment else ():
            warnings.warn(doubt, FitWarning, stacklevel=3)
        return prepared

    def _fit_stated(self, sample: Sample, stated: tuple[str, Any], tuning: Any) -> Self:
        trainer = Trainer(self, sample)
        fitted = trainer.fit(*stated)
        if not (getattr(self, "calibrate", False) and self.shown_classes):
            return fitted
        curve = cross_validate(Path.of_one(fitted, self, sample, trainer), tuning=tuning)
        fitted._note(*curve.notes)
        return curve.calibrated(fitted, 0)

    def _fit_tuned(self, sample: Sample, tuning: Any) -> Self:
        search = search_sample(self, sample, tuning)
        fitted, table = search.model, search.curve.table
        stop = search.curve.chosen(self.rule)
        fitted.cv_results_ = table.assign(chosen=table.index == stop)
        fitted._note(*search.curve.notes, *search.curve.doubts(stop))
        return fitted

    def _become(self, fitted: Self) -> None:
        """Take over all that was learnt, and forget any earlier fit."""
        for name in [name for name in vars(self) if name.endswith("_") and name[0] != "_"]:
            delattr(self, name)
        for name in vars(fitted).keys() - self.get_params(deep=False).keys():
            setattr(self, name, vars(fitted)[name])

    def _note(self, *notes: str) -> None:
        self.data_notes_ = (*self.data_notes_, *notes)


def checked_estimator(model: Any) -> SparseEstimator:
    if isinstance(model, SparseEstimator):
        return model
    remedy = (
        "its last step" if isinstance(model, Pipeline) else "SparsePCA, SparseLDA or their like"
    )
    raise InputError(f"A {type(model).__name__} is not one of our estimators. Give {remedy}.")
