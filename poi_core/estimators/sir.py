"""Sparse sliced inverse regression and sliced average variance estimation."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from sklearn.metrics import accuracy_score, r2_score

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.checks import checked_response, in_order
from poi_core.estimators.classes import class_codes, class_order, distinct_classes
from poi_core.estimators.link import Link
from poi_core.estimators.reference import estimator
from poi_core.estimators.stored import floats, labels, optional
from poi_core.problems.cca import correlations
from poi_core.problems.moments import mean_variance
from poi_core.problems.sir import save, sir, slice_edges, smooth_sir
from poi_core.selection.measures import (
    SCORE,
    Measure,
    Measures,
    Predictions,
    Quantity,
    Ratio,
    Splits,
    class_errors,
    count_independent,
    joined,
)
from poi_core.selection.protocol import Forecast
from poi_core.selection.sample import Sample
from poi_core.selection.scores import (
    between_and_total,
    guarded_score,
    problem_measures,
    variance_parts,
)
from poi_core.solver.arguments import one_of, positive_count
from poi_core.solver.methods import METHODS, REGRESSION
from poi_core.solver.penalties import row_norms
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import ridge_amount
from poi_core.solver.solution import Solution

_KERNELS = {"SIR": sir, "SAVE": save}
_NUMERIC = frozenset({"floating", "integer", "mixed-integer-float", "decimal"})


@estimator
class SparseSIR(SparseEstimator):
    """Directions, using few variables, on which a response depends in any smooth way.

    Parameters
    ----------
    {parameters}
    n_slices : int, default 10
        A numeric response is cut into at most this many slices, never inside a tie. Any other
        response is sliced by its classes.
    kernel : {"SIR", "SAVE"}, default "SIR"
        Compare the slices' means, or their covariances, which also sees a symmetric link. SAVE
        has no regression form, so no "POI-R".
    targets : {"auto", "response", "slices"}, default "auto"
        What "POI-R" regresses on the variables, for a numeric response: the response itself,
        with smooth functions of it for further components, or the best scores for its slices, as
        in classical SIR. Slices need many samples for each variable, so "auto" takes them only
        if there is no ridge or, when a tall table is tuned, if they do better. Tuning also
        tries a second ridge, if that is automatic.

    Attributes
    ----------
    {attributes}

    Examples
    --------
    >>> from poi_core import SparseSIR, read_table
    >>> wine = read_table("sample_data/wine.csv").variables
    >>> X, y = wine.drop(columns="flavanoids"), wine["flavanoids"]
    >>> SparseSIR(1, n_variables=4).fit(X, y).score(X, y) > 0.8
    True
    """

    kind = "SIR"
    needs = "any"
    criteria: ClassVar = {
        "score": SCORE,
        "r2": Quantity(
            "Held-out R²", "The response's variance explained in unseen samples; 0 is chance."
        ),
    }
    regression_criterion = "r2"
    least_held_out = 2  # one sample has no variance between slices
    chance_note = (
        "A held-out sample's response is predicted by a smooth function of its scores. Chance is "
        "a guess that ignores the variables."
    )
    saved_fields: ClassVar = {
        "categories": optional(labels),
        "slice_edges": floats,
        "targets": optional(str, "slices"),
        "link": optional(Link.from_saved),
    }

    n_slices: int = 10
    kernel: str = "SIR"
    targets: str = "auto"

    def predict(self, X: Any, **design: Any) -> Any:
        """The response, by a smooth function of the scores. `design` is as in `transform`."""
        forecast = self.forecast(self.block_scores(self.prepared(X, **design)))
        if self.link_ is None:
            raise InputError("This model was saved before SIR could predict. Fit it again.")
        return forecast.predictions if self.categories_ is None else forecast.classes

    def score(self, X: Any, y: Any, sample_weight: Any = None, **design: Any) -> float:
        """R² for a numeric response, and the share classified correctly for classes."""
        predicted = self.predict(X, **design)
        metric = r2_score if self.categories_ is None else accuracy_score
        return float(metric(in_order(X, y, "y"), predicted, sample_weight=sample_weight))

    @property
    def title(self) -> str:
        is_save = self.kernel == "SAVE"
        return "sliced average variance estimation" if is_save else "sliced inverse regression"

    @property
    def methods(self) -> tuple[str, ...]:
        return tuple(METHODS) if self.kernel == "SAVE" else super().methods

    @property
    def problem_settings(self) -> Any:
        return self.ridge, self.method == REGRESSION and self.targets

    def with_response(self, X: Floats, y: Any, reset: bool) -> Sample:
        values = checked_response(self, y, len(X))
        if reset:
            one_of(self.kernel, "kernel", tuple(_KERNELS))
            one_of(self.targets, "targets", ("auto", "response", "slices"))
            positive_count(self.n_slices, "n_slices", least=2)
            is_categorical = isinstance(getattr(y, "dtype", None), pd.CategoricalDtype)
            is_numeric = not is_categorical and pd.api.types.infer_dtype(values) in _NUMERIC
            self.categories_ = None if is_numeric else distinct_classes(values)
            self._order = None if is_numeric else class_order(y, self.categories_)
            self._check_variety(values)
        if self.categories_ is None:
            return Sample((X,), values.astype(float))
        return Sample((X,), class_codes(values, self.categories_))

    def learn(self, sample: Sample) -> Sample:
        self.slice_edges_ = self._edges(sample)
        self._typical = self._as_numbers(sample.response).mean(axis=0)
        return super().learn(sample)

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        X, y, spread = prepared.blocks[0], prepared.response, prepared.covariance
        if self.method == REGRESSION and self.categories_ is None and self.targets != "slices":
            problem = smooth_sir(X, y, self.n_components_, self.ridge, spread)
            if problem.ridge or self.targets == "response":
                self.targets_ = "response"
                return (problem,)
        self.targets_, slices = "slices", np.searchsorted(self.slice_edges_, y)
        return (_KERNELS[self.kernel](X, slices, self.ridge, spread),)

    def regression_variants(self, prepared: Sample) -> list[dict[str, Any]]:
        """A wide table may want more ridge; a tall one may want less, and can afford slices."""
        X, variants = prepared.blocks[0], list[dict[str, Any]]([{}])
        is_tall = len(X) >= X.shape[1]
        if is_tall and self.categories_ is None and self.targets == "auto":
            variants = [{"targets": "response"}, {"targets": "slices"}]
        if self.ridge == "auto":
            automatic = ridge_amount(prepared.covariance, "auto", len(X))
            other = automatic / 10 if is_tall else mean_variance(X)
            variants += [variants[0] | {"ridge": float(f"{other:.3g}")}] * bool(other)
        return variants

    def adopt(self, solutions: tuple[Solution, ...], training: Sample) -> None:
        super().adopt(solutions, training)
        scores = self.block_scores(training.blocks[0])
        shrinkage = (
            self._shrinkage(scores, training.blocks[0]) if self.method == REGRESSION else 1.0
        )
        self.link_: Link | None = Link.fit(scores, self._as_numbers(training.response), shrinkage)

    def strata(self, sample: Sample) -> Indices:
        return np.searchsorted(self._edges(sample), sample.response)

    def measure(self, prepared: Sample) -> Measures:
        scores, actual = self.block_scores(prepared.blocks[0]), self._as_numbers(prepared.response)
        measures = self.measure_scores([scores], prepared.response)
        if self.link_ and self.criterion == "r2":
            missed, total = (
                ((actual - at) ** 2).sum() for at in (self.link_(scores), self._typical)
            )
            measures["r2"] = Ratio(total - missed, total)
        return measures

    def measure_scores(self, scores: Sequence[Floats], response: Any) -> Measures:
        # Directions that only fill out the basis would be credited with what chance gives them.
        count = int((self.solutions_[0].eigenvalues > 0).sum())
        slices = np.searchsorted(self.slice_edges_, response)
        if self.kernel == "SAVE":
            return problem_measures(lambda found: save(found, slices, 1e-9), scores[0], count)
        between, total = between_and_total(scores[0], slices)
        explained, left = variance_parts(between, total, len(slices), len(set(slices.tolist())))
        return {
            "score": guarded_score(between[:count, :count], total[:count, :count], len(slices) - 1),
            "eigenvalues": Ratio(explained, explained + left),
        }

    def chance(self) -> float | None:
        return 0.0 if self.criterion == "r2" else None

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        assert self.link_ is not None
        linked = self.link_(self.block_scores(prepared.blocks[0]))
        if self.categories_ is not None:
            return Predictions(units, prepared.response, linked.argmax(axis=1))
        # Both are measured from the training mean, which otherwise opposes the held-out one.
        predicted = (linked[:, 0] - self._typical) * (self.rank_ > 0)
        return Predictions(units, prepared.response - self._typical, predicted)

    def performance(self, splits: Splits) -> list[Measure]:
        if self._order is not None:
            return class_errors(self.categories_, self._order, splits)
        actual, predicted = joined(splits, "actual"), joined(splits, "predicted")
        correlation = correlations(actual[:, None], predicted[:, None])[0]
        explained = (
            1 - np.sum((actual - predicted) ** 2) / np.sum(actual**2) if actual.any() else 0.0
        )
        luck = count_independent(splits) ** -0.5
        return [
            Measure("Correlation with the response", correlation, 0.0, luck, limits=(-1, 1)),
            Measure(
                "Variance of the response explained",
                explained,
                0.0,
                is_share=True,
                limits=(-np.inf, 1),
            ),
        ]

    def forecast(self, scores: Floats) -> Forecast:
        if self.link_ is None:
            return Forecast()
        if self.categories_ is None:
            return Forecast(predictions=self.link_(scores)[:, 0])
        return Forecast(self.categories_[self.link_(scores).argmax(axis=1)])

    def methods_sentences(self) -> list[str]:
        if self.targets_ == "response":
            more = " and polynomials in its rank" * (self.n_components_ > 1)
            return [f"The response itself{more} took the place of slices."]
        return [f"The response was divided into {len(self.slice_edges_) + 1} slices."]

    def _shrinkage(self, scores: Floats, X: Floats) -> float:
        """How far POI-R's regression shrinks its predictions, which a free link would undo."""
        solution = self.solutions_[0]
        Z, W = solution.loading_rows, solution.eigenvector_rows
        if not len(Z):
            return 1.0
        spread, penalized = (np.vdot(s, s) / len(X) for s in (scores, X.take(solution.rows, 1) @ Z))
        by_ridge = spread / (spread + solution.ridge * np.vdot(W, W))
        cost = solution.ridge * np.vdot(Z, Z) + solution.penalty * row_norms(Z).sum()
        return float(by_ridge if self.relax else (by_ridge + penalized / (penalized + cost)) / 2)

    def _as_numbers(self, response: Any) -> Floats:
        """One column, or an indicator for each class."""
        if self.categories_ is None:
            return response[:, None]
        return np.eye(len(self.categories_))[response]

    def _check_variety(self, values: Any) -> None:
        distinct = len(pd.unique(values))
        if distinct == 1:
            raise InputError(f"The response is {values[0]} in every sample. Choose another column.")
        if self.categories_ is not None and distinct == len(values):
            raise InputError(
                "Every sample has a class of its own, as in a column of IDs. "
                "Choose a numeric column or a column of groups."
            )
        if self.categories_ is None and self._slice_count(len(values)) < min(
            self.n_slices, distinct
        ):
            self._note(
                f"{len(values)} samples are too few for {self.n_slices} slices, so "
                f"{self._slice_count(len(values))} are used."
            )

    def _slice_count(self, n_samples: int) -> int:
        return max(2, min(self.n_slices, n_samples // 2))

    def _edges(self, sample: Sample) -> Floats:
        if self.categories_ is None:
            return slice_edges(sample.response, self._slice_count(len(sample)))
        return np.arange(0.5, len(self.categories_) - 1, dtype=float)
