"""Sparse linear discriminant analysis."""

from collections.abc import Sequence
from dataclasses import field
from typing import Any, ClassVar

import numpy as np
from scipy.special import softmax, xlogy
from sklearn.base import ClassifierMixin
from sklearn.metrics import accuracy_score

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.estimators.base import Forecast, SparseEstimator
from poi_core.estimators.calibration import class_forecast, class_measures, sharpness_from
from poi_core.estimators.checks import checked_priors, in_order
from poi_core.estimators.reference import estimator
from poi_core.estimators.stored import floats, matrix, optional
from poi_core.problems.lda import lda
from poi_core.response import Response, can_be_classes
from poi_core.selection.measures import (
    SCORE,
    Measures,
    Predictions,
    Quantity,
    Ratio,
)
from poi_core.selection.methods import RegressionForm
from poi_core.selection.sample import Sample
from poi_core.selection.scores import between_and_total, guarded_score, variance_parts
from poi_core.solver.operators import Factored
from poi_core.solver.problem import Problem
from poi_core.solver.regression import Regression

_LEAST_SPREAD = 1e-9
"""Keeps the classifier defined when a class collapses to a point. The scores' own scale is 1."""


@estimator
class SparseLDA(ClassifierMixin, SparseEstimator):
    """Directions that separate classes with few variables, and ordinary LDA on the scores.

    There are at most one fewer components than classes.

    Parameters
    ----------
    {parameters}
    priors : "equal", sequence or mapping, optional
        How likely each class is before the data are seen; by default its share of the samples.
        A sequence follows `classes_`. Tuning weighs the classes to match, so "equal" stops a rare
        class from being ignored.
    calibrate : bool, default False
        Calibrate the probabilities on held-out folds at a stated penalty too, as a tuned fit
        always does. It costs a fit for each fold, and changes no predicted class.

    Attributes
    ----------
    {attributes}
    classes_, priors_ : ndarray of shape (n_classes,)
        The sorted classes, and their priors.

    Examples
    --------
    >>> from poi_core import SparseLDA, read_table
    >>> wine = read_table("sample_data/wine.csv")
    >>> X, y = wine.variables, wine.annotations["cultivar"]
    >>> model = SparseLDA(method="POI-R", n_variables=6).fit(X, y)
    >>> model.score(X, y) > 0.95
    True
    """

    kind = "LDA"
    title = "linear discriminant analysis"
    needs = "classes"
    criteria: ClassVar = {
        "error": Quantity(
            "Held-out error", "Unseen samples misclassified; lower is better.", True, True
        ),
        "score": SCORE,
        "squared_error": Quantity(
            "Held-out squared error",
            "Of the class indicators: a smooth stand-in for the error; lower is better.",
            lower_is_better=True,
            slack=0.01,
        ),
    }
    chance_note = (
        "Balanced error averages the error over the classes, so that always guessing the largest "
        "class gains nothing. Chance is a guess that ignores the variables."
    )
    saved_fields: ClassVar = {
        "priors": floats,
        "score_means": matrix,
        "score_precision": matrix,
        "sharpness": optional(float),
    }

    n_components: int | None = field(default=None, kw_only=False)
    method: str = "FastPOI-C"
    priors: Any = None
    calibrate: bool = False

    def predict(self, X: Any, *, groups: Any = None, covariates: Any = None) -> Any:
        """The likeliest class of each sample. `groups` and `covariates` are as in `transform`."""
        codes = self._log_odds(X, groups, covariates).argmax(axis=1)
        return self.classes_[codes]

    def predict_proba(self, X: Any, *, groups: Any = None, covariates: Any = None) -> Floats:
        """The probability of each class in `classes_`.

        A tuned fit calibrates them on its out-of-fold predictions. At a stated penalty that takes
        `calibrate=True`; without it, and with more variables than samples, they are too confident.
        """
        return softmax(self._log_odds(X, groups, covariates), axis=1)

    def decision_function(self, X: Any, *, groups: Any = None, covariates: Any = None) -> Floats:
        """Each class's log probability, up to a constant; for two, the second one's log odds."""
        odds = self._log_odds(X, groups, covariates)
        return odds[:, 1] - odds[:, 0] if len(self.classes_) == 2 else odds

    def score(
        self,
        X: Any,
        y: Any,
        sample_weight: Any = None,
        *,
        groups: Any = None,
        covariates: Any = None,
    ) -> float:
        """The share of the samples that are classified correctly."""
        predicted = self.predict(X, groups=groups, covariates=covariates)
        return float(accuracy_score(in_order(X, y, "y"), predicted, sample_weight=sample_weight))

    @property
    def classes_(self) -> Any:
        return self.response_.classes

    @property
    def regression_form(self) -> type[RegressionForm[Any]]:
        return _OptimalScoring

    def most_components(self, sample: Sample) -> tuple[int, str]:
        by_classes = len(self.classes_) - 1, f"{len(self.classes_)} classes"
        return min(by_classes, super().most_components(sample), key=lambda limit: limit[0])

    def problems(self, prepared: Sample, on_axes: bool = True) -> tuple[Problem, ...]:
        X, classes = prepared.blocks[0], prepared.y.values
        known = prepared.products, prepared.class_means
        return (lda(X, classes, self.ridge, self._priors, on_axes, *known),)

    def finish(self, training: Sample, with_ridge: bool = False) -> None:
        """The scores' spread within the classes is the identity if the ridge is counted in."""
        (block,), (means, shares) = self.blocks_, training.class_means
        self.score_means_ = block.found_scores(means)
        self.priors_ = shares if self._priors is None else self._priors * (shares > 0)
        self.score_precision_ = np.eye(block.solution.rank)
        if not with_ridge:
            spread = block.found_scores(training.blocks[0]) - self.score_means_[training.y.values]
            pooled = spread.T @ spread / len(spread) + _LEAST_SPREAD * self.score_precision_
            self.score_precision_ = np.linalg.inv(pooled)
        self.sharpness_: float | None = None

    def measure(self, prepared: Sample) -> Measures:
        scores, y = self.blocks_[0].scores(prepared.blocks[0]), prepared.y
        return (
            self.measure_scores([scores], y)
            | class_measures(self._evidence(scores) * self._ridge_factor, y, self._class_weights)
            | {"squared_error": self._squared_error(scores, y.values)}
        )

    def measure_scores(self, scores: Sequence[Floats], response: Response) -> Measures:
        between, total = between_and_total(scores[0], response.values)
        found, n_classes = slice(self.blocks_[0].solution.rank), len(set(response.values.tolist()))
        A, B = between[found, found], (total - between)[found, found]
        return {
            "score": guarded_score(A, B, len(response) - n_classes),
            "eigenvalues": Ratio(*variance_parts(between, total, len(response), n_classes)),
        }

    def chance(self) -> float | None:
        guesses = {"error": self.priors_.max(), "squared_error": self.priors_ @ self.priors_}
        return float(1 - guesses[self.criterion]) if self.criterion in guesses else None

    def learn_from_folds(self, held_out: Sequence[Measures]) -> None:
        self.sharpness_ = self._ridge_factor * sharpness_from(held_out, self._class_weights)

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        evidence = self._evidence(self.blocks_[0].scores(prepared.blocks[0])) * self._ridge_factor
        log_odds = np.nan_to_num(evidence[:, 1] - evidence[:, 0])
        return Predictions(units, prepared.y.values, evidence.argmax(axis=1), log_odds)

    def forecast(self, scores: Floats) -> Forecast:
        return class_forecast(self._evidence(scores) * (self.sharpness_ or 1.0), self.response_)

    def methods_sentences(self) -> list[str]:
        names = [f"'{name}'" for name in self.shown_classes]
        sentences = [f"The classes compared were {', '.join(names[:-1])} and {names[-1]}."]
        if self.priors is not None:
            given = ", ".join(f"{prior:.3g}" for prior in self.priors_[self.response_.shown_order])
            sentences.append(
                f"Their priors were {'equal' if isinstance(self.priors, str) else given}."
            )
        return sentences

    def _response_kind(self, y: Any) -> str:
        if not can_be_classes(y):
            raise InputError(
                "Unknown label type: the response is continuous, and LDA needs classes. "
                "Use SIR, or choose another column."
            )
        return "classes"

    def _checked(self, X: Any, y: Any, reset: bool) -> Sample:
        sample = super()._checked(X, y, reset)
        if reset:
            self._priors = checked_priors(self.priors, self.classes_)
            shares = sample.y.sizes / len(sample)
            self._class_weights = (shares if self._priors is None else self._priors) / shares
        return sample

    @property
    def _ridge_factor(self) -> float:
        """What the evidence shrinks by if the ridge is counted into the scores' spread.

        Without the ridge, its scale differs too much between folds to be calibrated.
        """
        weighted = self.score_means_.T * self.priors_
        sharp = np.vdot(self.score_precision_, weighted @ self.score_means_)
        return float(np.vdot(weighted.T, self.score_means_) / sharp) if sharp > 0 else 1.0

    def _squared_error(self, scores: Floats, codes: Indices) -> float:
        """Of the class indicators, by their ridge regression on the scores."""
        centre = self.priors_ @ self.score_means_
        slopes = (self.score_means_ - centre) / (1 + self.blocks_[0].solution.eigenvalues)
        misses = (1 + (scores[:, : len(centre)] - centre) @ slopes.T) * self.priors_
        misses[np.arange(len(codes)), codes] -= 1
        return float(np.vdot(misses, misses * self._class_weights[codes, None])) / len(codes)

    def _log_odds(self, X: Any, groups: Any, covariates: Any) -> Floats:
        prepared = self._prepare(X, groups, covariates)
        scores = self.blocks_[0].scores(prepared)
        return self._evidence(scores) * (self.sharpness_ or 1.0)

    def _evidence(self, scores: Floats) -> Floats:
        slopes = self.score_means_ @ self.score_precision_
        # A class that is absent from a training fold gets −∞, and is never chosen.
        offsets = xlogy(1, self.priors_) - (slopes * self.score_means_).sum(axis=1) / 2
        return scores[:, : slopes.shape[1]] @ slopes.T + offsets


def optimal_scoring(problem: Problem, count: int) -> Regression:
    """The total covariance is that within the classes plus that between."""
    assert isinstance(problem.A, Factored)
    total = problem.B.plus(problem.A)
    return Regression.of(problem, count, total)


class _OptimalScoring(RegressionForm[SparseLDA]):
    criterion = "squared_error"

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        """With one direction, the fit is done long before turning B's factor would pay."""
        return self.model.problems(prepared, on_axes=self.model.n_components_ > 1)

    def regression(self, prepared: Sample, problem: Problem) -> Regression:
        return optimal_scoring(problem, self.model.n_components_)

    def finish(self, training: Sample) -> None:
        self.model.finish(training, with_ridge=True)
