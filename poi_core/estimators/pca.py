"""Sparse principal component analysis."""

import math
from typing import Any, ClassVar

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.checks import checked_block
from poi_core.estimators.reference import estimator
from poi_core.estimators.stored import floats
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
from poi_core.selection.sample import Sample
from poi_core.solver.problem import Problem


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
        nothing is counted twice.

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
    }
    chance_note = (
        "Chance is what the same directions would explain if the variables were uncorrelated."
    )
    saved_fields: ClassVar = {"total_variance": floats}

    @property
    def explained_variance_ratio_(self) -> Floats:
        return self.eigenvalues_ / self.total_variance_

    def inverse_transform(self, X: Any) -> Floats:
        """The variables, rebuilt from scores, in their own units.

        What was done to each sample, such as normalising or adjusting it, is not undone.
        """
        scores = checked_block(X)
        if scores.shape[1] != len(self.components_):
            raise InputError(f"Give {self.n_components_} columns of scores, as from transform.")
        steps, rebuilt = self.steps_[0], np.zeros((len(scores), self.n_features_in_))
        gain = steps.adjustment.gain if steps.adjustment else 1.0
        rebuilt[:, steps.preprocessor.usable_] = self._rebuilt(scores) / np.maximum(gain, 1.0)
        return steps.preprocessor.inverse_transform(rebuilt)

    def score(self, X: Any, y: Any = None, *, groups: Any = None, covariates: Any = None) -> float:
        """The share of X's variance, after preprocessing, that is rebuilt from its scores."""
        prepared = self.prepared(X, 0, groups, covariates)
        left = prepared - self._rebuilt(self.block_scores(prepared))
        return float(1 - np.vdot(left, left) / (np.vdot(prepared, prepared) or 1.0))

    @property
    def has_ridge(self) -> bool:
        return False

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        problem = pca(prepared.blocks[0])
        self.total_variance_ = float(problem.A.diagonal.sum())
        return (problem,)

    def measure(self, prepared: Sample) -> Measures:
        X = prepared.blocks[0]
        squares = (self.block_scores(X) ** 2).sum(axis=0)
        return {
            "score": float(squares.sum()) / len(X),
            "eigenvalues": Ratio(squares, np.vdot(X, X)),
        }

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        X = prepared.blocks[0]
        unrelated = self._padded(X[:, self.solutions_[0].rows] ** 2 @ self.weights(0) ** 2)
        return Predictions(units, (X**2).sum(axis=1), self.block_scores(X) ** 2, unrelated)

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

    def _rebuilt(self, scores: Floats) -> Floats:
        return scores @ self.components_[:, self.preprocessor_.usable_]


def _mean_square(name: str, value: float, chance: float, spread: float) -> Measure:
    """Luck raises a variance further than it lowers one, so the lead is that of its cube root."""
    root = math.cbrt(value / chance) if chance else 1.0
    return Measure(name, value, chance, spread * (1 + root + root**2) / 3, is_share=True)
