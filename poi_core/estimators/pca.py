"""Sparse principal component analysis."""

import math
from typing import Any, ClassVar

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.checks import checked_block
from poi_core.estimators.reference import estimator
from poi_core.estimators.stored import floats, matrix, optional
from poi_core.problems.moments import sum_of_squares
from poi_core.problems.pca import pca
from poi_core.selection.measures import (
    Measure,
    Measures,
    Predictions,
    Quantity,
    Ratio,
    Splits,
    count_independent,
    joined,
)
from poi_core.selection.methods import RegressionForm, method_of
from poi_core.selection.sample import Sample
from poi_core.solver.centred import row_parts
from poi_core.solver.eigenpairs import signs
from poi_core.solver.operators import Factored, descending_eigh
from poi_core.solver.problem import Problem
from poi_core.solver.regression import Regression
from poi_core.solver.ridge import regularized

_MINOR = 1 / 4
"""A component with less than this share of the first one's variance is mostly noise."""
_NO_SPREAD = 1e-12
"""A direction that only fills out the basis has this share of the variance, by rounding."""


@estimator
class SparsePCA(SparseEstimator):
    """Directions of greatest variance that use few variables.

    Parameters
    ----------
    {parameters}

    Attributes
    ----------
    {attributes}
    explained_variance_ratio_ : ndarray of shape (n_components,)
        Each eigenvalue over the total variance of all variables. The scores are uncorrelated, so
        nothing is counted twice. The paper's methods give orthonormal directions, and count the
        variance along them. "POI-R" counts that of all variables which its scores rebuild by
        regression; its directions have unit length, but are not at right angles.

    Examples
    --------
    >>> from poi_core import SparsePCA, read_table
    >>> wine = read_table("sample_data/wine.csv").variables
    >>> model = SparsePCA(2, n_variables=6).fit(wine)
    >>> model.transform(wine).shape, int(model.support_.sum())
    ((178, 2), 6)
    """

    kind = "PCA"
    title = "principal component analysis"
    criteria: ClassVar = {
        "score": Quantity(
            "Held-out variance", "Variance captured in unseen samples; higher is better."
        ),
        "rebuilt": Quantity(
            "Held-out share rebuilt",
            "Of the variance that ordinary PCA explains in unseen samples; 95% is enough.",
            percent=True,
            enough=0.95,
        ),
    }
    chance_note = (
        "Chance is what the same directions would explain if the variables were uncorrelated."
    )
    saved_fields: ClassVar = {
        "total_variance": floats,
        "patterns": optional(matrix),
        "rebuilt_variance": optional(floats),
    }

    @property
    def eigenvalues_(self) -> Floats:
        rebuilt = self.rebuilt_variance_
        return self.blocks_[0].padded(
            self.blocks_[0].solution.eigenvalues if rebuilt is None else rebuilt
        )

    @property
    def explained_variance_ratio_(self) -> Floats:
        return self.eigenvalues_ / self.total_variance_

    def inverse_transform(self, X: Any) -> Floats:
        """The variables, rebuilt from scores, in their own units.

        What was done to each sample, such as normalising or adjusting it, is not undone.
        """
        scores = np.asarray(checked_block(X), dtype=float)
        if scores.shape[1] != len(self.components_):
            raise InputError(f"Give {self.n_components_} columns of scores, as from transform.")
        steps, rebuilt = self.steps_[0], np.zeros((len(scores), self.n_features_in_))
        gain = steps.adjustment.gain if steps.adjustment else 1.0
        rebuilt[:, steps.preprocessor.usable_] = self._rebuilt(scores) / np.maximum(gain, 1.0)
        return steps.preprocessor.inverse_transform(rebuilt)

    def score(self, X: Any, y: Any = None, *, groups: Any = None, covariates: Any = None) -> float:
        """The share of X's variance, after preprocessing, that is rebuilt from its scores."""
        prepared = self._prepare(X, groups, covariates)
        left = (rows - self._rebuilt(self.blocks_[0].scores(rows)) for rows in row_parts(prepared))
        return 1 - sum(map(sum_of_squares, left)) / (sum_of_squares(prepared) or 1.0)

    @property
    def has_ridge(self) -> bool:
        return method_of(self).form(self) is not self

    @property
    def regression_form(self) -> type[RegressionForm[Any]]:
        return _Projection

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        problem = pca(prepared.blocks[0], self.n_components_)
        self.total_variance_ = float(problem.A.diagonal.sum())
        if self.criterion == "rebuilt":
            self._ordinary = problem.eigenvectors(self.n_components_)
        return (problem,)

    def finish(self, training: Sample) -> None:
        self.patterns_: Floats | None = None
        self.rebuilt_variance_: Floats | None = None
        if self.criterion == "rebuilt":
            standardizer, covariances = self._with_standard_scores(training)
            self._slopes = covariances @ standardizer.T

    def measure(self, prepared: Sample) -> Measures:
        X, solution = prepared.condensed[0], self.blocks_[0].solution
        scores = self.blocks_[0].found_scores(X)
        explained = self.blocks_[0].padded(self._explained(X, scores).sum(axis=0))
        inside = float(np.sum((X[:, solution.rows] @ solution.eigenvector_rows) ** 2))
        measures = {
            "score": inside / len(prepared),
            "eigenvalues": Ratio(explained, sum_of_squares(X)),
        }
        if self.criterion == "rebuilt":
            fitted = scores @ (self._slopes.T @ self._slopes)
            gain = float(np.vdot(scores, 2 * (X @ self._slopes) - fitted))
            measures["rebuilt"] = Ratio(gain, np.sum((X @ self._ordinary) ** 2))
        return measures

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        parts = zip(*map(self._sums_of_squares, row_parts(prepared.blocks[0])), strict=True)
        return Predictions(units, *map(np.concatenate, parts))

    def _sums_of_squares(self, X: Floats) -> tuple[Floats, ...]:
        """Each sample's, what each component explains of it, and what it would by chance."""
        if self.patterns_ is None:
            unrelated = X[:, self.blocks_[0].solution.rows] ** 2 @ self.blocks_[0].weights ** 2
        else:
            unrelated = X**2 @ (self.patterns_**2 / (self.patterns_**2).sum(axis=0))
        explained = self._explained(X, self.blocks_[0].found_scores(X))
        return (X**2).sum(axis=1), *map(self.blocks_[0].padded, (explained, unrelated))

    def performance(self, splits: Splits) -> list[Measure]:
        total = joined(splits, "actual").sum() or 1.0
        explained, chance = (
            joined(splits, name).sum(axis=0) / total for name in ("predicted", "extra")
        )
        spread = chance * math.sqrt(2 / count_independent(splits))
        whole = "Variance explained", explained.sum(), chance.sum(), math.hypot(*spread)
        parts = [
            (f"Variance explained by component {k}", *numbers)
            for k, numbers in enumerate(zip(explained, chance, spread, strict=True), 1)
        ]
        return [_mean_square(*each) for each in (whole, *parts)]

    def component_columns(self) -> dict[str, Floats]:
        share = {"explained_variance_ratio": self.explained_variance_ratio_}
        return super().component_columns() | share

    def _with_standard_scores(self, training: Sample) -> tuple[Floats, Floats]:
        """What standardises the scores, and their covariances with every variable then."""
        X, variances = training.condensed[0], self.blocks_[0].solution.eigenvalues
        is_real = variances > _NO_SPREAD * variances.max(initial=0.0)
        standardizer = np.eye(len(variances))[:, is_real] / np.sqrt(variances[is_real])
        scores = self.blocks_[0].found_scores(X) @ standardizer
        return standardizer, X.T @ scores / (len(training) - 1)

    def _rebuilt(self, scores: Floats) -> Floats:
        if self.patterns_ is None:
            return scores @ self.components_[:, self.preprocessor_.usable_]
        return scores @ self.blocks_[0].padded(self.patterns_).T

    def _explained(self, X: Floats, scores: Floats) -> Floats:
        """How much of each sample's sum of squares each component accounts for."""
        if self.patterns_ is None:
            return scores**2
        return scores * (2 * (X @ self.patterns_) - scores * (self.patterns_**2).sum(axis=0))


class _Projection(RegressionForm[SparsePCA]):
    criterion = "rebuilt"

    def regression(self, prepared: Sample, problem: Problem) -> Regression:
        """The targets are standardised, or the first component would take the whole of a short
        list. Only a minor one counts for less.
        """
        assert isinstance(problem.A, Factored)
        own = regularized(problem.A, problem.A, self.model.ridge, len(prepared)).B
        C = Regression.of(problem, self.model.n_components_).C
        variances = problem.eigenvalues[: C.shape[1]]
        shares = variances / variances.max(initial=0.0)
        return Regression(own, C * (shares / _MINOR).clip(max=1) ** 0.25)

    def finish(self, training: Sample) -> None:
        """The scores are turned so that the first rebuilds the most."""
        model, (block,) = self.model, self.model.blocks_
        standardizer, covariances = model._with_standard_scores(training)
        model.rebuilt_variance_, axes = descending_eigh(covariances.T @ covariances)
        weights = block.weights @ standardizer @ axes
        scale = signs(weights) / np.linalg.norm(weights, axis=0)
        model.blocks_ = (block.turned(standardizer @ axes * scale),)
        model.patterns_ = model._slopes = covariances @ axes / scale


def _mean_square(name: str, value: float, chance: float, spread: float) -> Measure:
    """A variance is skewed under chance, so the z-score is that of its cube root."""
    root = math.cbrt(value / chance) if chance else 1.0
    return Measure(
        name,
        value,
        chance,
        spread * (1 + root + root**2) / 3,
        is_share=True,
        limits=(0 if value > 0 else -math.inf, 1),
    )
