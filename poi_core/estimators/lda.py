"""Sparse linear discriminant analysis."""

from collections.abc import Sequence
from dataclasses import field
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import softmax, xlogy
from sklearn.base import ClassifierMixin
from sklearn.metrics import accuracy_score

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.calibration import best_sharpness
from poi_core.estimators.checks import checked_response, in_order
from poi_core.estimators.classes import (
    checked_priors,
    class_codes,
    class_fold_notes,
    class_order,
    class_size_notes,
    distinct_classes,
)
from poi_core.estimators.reference import estimator
from poi_core.estimators.stored import floats, indices, labels, matrix, optional
from poi_core.problems.lda import lda
from poi_core.problems.moments import group_means
from poi_core.selection.measures import (
    SCORE,
    Measure,
    Measures,
    Predictions,
    Quantity,
    Ratio,
    Splits,
    area_under_roc,
    balanced_error,
    class_errors,
    confusion_counts,
)
from poi_core.selection.protocol import Forecast
from poi_core.selection.sample import Sample
from poi_core.selection.scores import between_and_total, guarded_score, variance_parts
from poi_core.solver.methods import REGRESSION
from poi_core.solver.operators import Factored
from poi_core.solver.problem import Problem
from poi_core.solver.regression import Regression
from poi_core.solver.solution import Solution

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
    regression_criterion = "squared_error"
    chance_note = (
        "Balanced error averages the error over the classes, so that always guessing the largest "
        "class gains nothing. Chance is a guess that ignores the variables."
    )
    saved_fields: ClassVar = {
        "classes": labels,
        "class_order": optional(indices),
        "priors": floats,
        "score_means": matrix,
        "score_precision": matrix,
        "sharpness": optional(float),
    }

    n_components: int | None = field(default=None, kw_only=False)
    method: str = "FastPOI-C"
    priors: Any = None

    def predict(self, X: Any, **design: Any) -> Any:
        """The likeliest class of each sample. `design` is as in `transform`."""
        codes = self._evidence_for(X, design).argmax(axis=1)
        return self.classes_[codes]

    def predict_proba(self, X: Any, **design: Any) -> Floats:
        """The probability of each class in `classes_`.

        A tuned fit calibrates them on its out-of-fold predictions. At a stated penalty nothing is
        held out, and with more variables than samples they tend to be too confident.
        """
        return softmax(self._evidence_for(X, design), axis=1)

    def decision_function(self, X: Any, **design: Any) -> Floats:
        """Each class's log probability, up to a constant; for two, the second one's log odds."""
        evidence = self._evidence_for(X, design)
        return evidence[:, 1] - evidence[:, 0] if len(self.classes_) == 2 else evidence

    def score(self, X: Any, y: Any, sample_weight: Any = None, **design: Any) -> float:
        """The share of the samples that are classified correctly."""
        predicted = self.predict(X, **design)
        return float(accuracy_score(in_order(X, y, "y"), predicted, sample_weight=sample_weight))

    def with_response(self, X: Floats, y: Any, reset: bool) -> Sample:
        values = checked_response(self, y, len(X))
        if values.dtype.kind == "f" and (values % 1).any():
            raise InputError(
                "Unknown label type: the response is continuous, and LDA needs classes. "
                "Use SIR, or choose another column."
            )
        if reset:
            self.classes_ = distinct_classes(values)
            self.class_order_ = class_order(y, self.classes_)
        codes = class_codes(values, self.classes_)
        if reset:
            sizes = np.bincount(codes)
            self._note(*class_size_notes(self.classes_, sizes))
            self._priors = checked_priors(self.priors, self.classes_)
            shares = sizes / len(codes)
            self._class_weights = (shares if self._priors is None else self._priors) / shares
        return Sample((X,), codes)

    def most_components(self, sample: Sample) -> tuple[int, str]:
        by_classes = len(self.classes_) - 1, f"{len(self.classes_)} classes"
        return min(by_classes, super().most_components(sample), key=lambda limit: limit[0])

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        # POI-R with one direction is done long before turning B's factor would pay.
        on_axes = self.method != REGRESSION or self.n_components_ > 1
        return (lda(prepared.blocks[0], prepared.response, self.ridge, self._priors, on_axes),)

    def regressions(self, prepared: Sample, problems: Sequence[Problem]) -> list[Regression]:
        """Optimal scoring: the total covariance is that within the classes plus that between."""
        (problem,) = problems
        assert isinstance(problem.A, Factored)
        total = Factored(np.hstack([problem.B.G, problem.A.G]).T, problem.B.ridge)
        return [Regression.of(problem, self.n_components_, total)]

    def adopt(self, solutions: tuple[Solution, ...], training: Sample) -> None:
        super().adopt(solutions, training)
        scores, codes = self._found_scores(training.blocks[0]), training.response
        self.score_means_, shares = group_means(scores, codes, len(self.classes_))
        self.priors_ = shares if self._priors is None else self._priors * (shares > 0)
        self.score_precision_ = np.eye(scores.shape[1])  # that of the spread with its ridge
        if self.method != REGRESSION:
            spread = scores - self.score_means_[codes]
            pooled = spread.T @ spread / len(scores) + _LEAST_SPREAD * self.score_precision_
            self.score_precision_ = np.linalg.inv(pooled)
        self.sharpness_: float | None = None

    def strata(self, sample: Sample) -> Indices:
        return sample.response

    def fold_notes(self, sample: Sample) -> list[str]:
        return class_fold_notes(self.classes_, sample, getattr(self.cv, "n_folds", self.cv))

    def measure(self, prepared: Sample) -> Measures:
        scores, codes = self.block_scores(prepared.blocks[0]), prepared.response
        evidence = self._evidence(scores)
        predicted, order = evidence.argmax(axis=1), self._order
        return self.measure_scores([scores], codes) | {
            "error": float(self._class_weights[codes] @ (predicted != codes)) / len(codes),
            "squared_error": self._squared_error(scores, codes),
            "confusion": confusion_counts(codes, predicted, len(order))[order[:, None], order],
            "evidence": evidence * self._steadiness,
            "classes": codes,
        }

    def measure_scores(self, scores: Sequence[Floats], response: Any) -> Measures:
        between, total = between_and_total(scores[0], response)
        found, n_classes = slice(self.rank_), len(set(response.tolist()))
        A, B = between[found, found], (total - between)[found, found]
        return {
            "score": guarded_score(A, B, len(response) - n_classes),
            "eigenvalues": Ratio(*variance_parts(between, total, len(response), n_classes)),
        }

    def chance(self) -> float | None:
        guesses = {"error": self.priors_.max(), "squared_error": self.priors_ @ self.priors_}
        return float(1 - guesses[self.criterion]) if self.criterion in guesses else None

    def calibrate(self, held_out: Sequence[Measures]) -> None:
        evidence, codes = (
            np.concatenate([split[name] for split in held_out]) for name in ("evidence", "classes")
        )
        self.sharpness_ = self._steadiness * best_sharpness(evidence, codes, self._class_weights)

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        evidence = self._evidence(self.block_scores(prepared.blocks[0])) * self._steadiness
        log_odds = np.nan_to_num(evidence[:, 1] - evidence[:, 0])
        return Predictions(units, prepared.response, evidence.argmax(axis=1), log_odds)

    def performance(self, splits: Splits) -> list[Measure]:
        errors = class_errors(self.classes_, self._order, splits)
        return [*errors, area_under_roc(splits)] if len(self.classes_) == 2 else errors

    def permutation_statistic(self, held_out: Sequence[Measures]) -> tuple[str, float]:
        confusion = np.sum([split["confusion"] for split in held_out], axis=0)
        error = balanced_error(confusion, confusion.sum(axis=1))
        return "Cross-validated balanced accuracy", 1 - error.value

    def forecast(self, scores: Floats) -> Forecast:
        evidence = self._evidence(scores) * (self.sharpness_ or 1.0)
        probabilities = pd.DataFrame(softmax(evidence, axis=1), columns=self.classes_)
        classes = self.classes_[evidence.argmax(axis=1)]
        return Forecast(classes, probabilities.iloc[:, self._order])

    def methods_sentences(self) -> list[str]:
        names = [f"'{name}'" for name in self.shown_classes]
        sentences = [f"The classes compared were {', '.join(names[:-1])} and {names[-1]}."]
        if self.priors is not None:
            given = ", ".join(f"{prior:.3g}" for prior in self.priors_[self._order])
            sentences.append(
                f"Their priors were {'equal' if isinstance(self.priors, str) else given}."
            )
        return sentences

    @property
    def shown_classes(self) -> list[Any]:
        return self.classes_[self._order].tolist()

    @property
    def _order(self) -> Indices:
        """The places in `classes_` in the order for tables: an ordered Categorical's own."""
        return np.arange(len(self.classes_)) if self.class_order_ is None else self.class_order_

    @property
    def _steadiness(self) -> float:
        """What the evidence shrinks by if the ridge is counted into the scores' spread.

        Without the ridge, its scale differs too much between folds to be calibrated.
        """
        weighted = self.score_means_.T * self.priors_
        sharp = np.vdot(self.score_precision_, weighted @ self.score_means_)
        return float(np.vdot(weighted.T, self.score_means_) / sharp) if sharp > 0 else 1.0

    def _squared_error(self, scores: Floats, codes: Indices) -> float:
        """Of the class indicators, by their ridge regression on the scores."""
        centre = self.priors_ @ self.score_means_
        slopes = (self.score_means_ - centre) / (1 + self.solutions_[0].eigenvalues)
        misses = (1 + (scores[:, : len(centre)] - centre) @ slopes.T) * self.priors_
        misses[np.arange(len(codes)), codes] -= 1
        return float(np.vdot(misses, misses * self._class_weights[codes, None])) / len(codes)

    def _evidence_for(self, X: Any, design: dict[str, Any]) -> Floats:
        scores = self.block_scores(self.prepared(X, **design))
        return self._evidence(scores) * (self.sharpness_ or 1.0)

    def _evidence(self, scores: Floats) -> Floats:
        slopes = self.score_means_ @ self.score_precision_
        # A class that is absent from a training fold gets −∞, and is never chosen.
        offsets = xlogy(1, self.priors_) - (slopes * self.score_means_).sum(axis=1) / 2
        return scores[:, : slopes.shape[1]] @ slopes.T + offsets
