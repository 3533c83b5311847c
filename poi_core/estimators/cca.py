"""Sparse canonical correlation analysis."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils import Tags

from poi_core.arrays import Floats, Mask
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.checks import checked_block, require_target, same_length
from poi_core.preparing.preprocess import Preprocessor
from poi_core.problems.cca import cca, correlations, pair_up
from poi_core.selection.model import Grid, Measures, Sample
from poi_core.solver.arguments import one_of
from poi_core.solver.eigenpairs import signs
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import Ridge
from poi_core.solver.solution import Solution


class SparseCCA(SparseEstimator):
    """Pairs of correlated variates from two blocks of variables, using few of each.

    A penalty may be a pair, one for each block; a None in it is tuned while the other is held.
    ``covariance="identity"`` ignores correlation within the blocks, as the paper does, and "full"
    uses it, which at no penalty and no ridge is classical CCA.
    """

    _criteria = ("correlation", "score")
    _least_held_out = 3

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        method: str = "POI-C",
        penalty: Any = None,
        relative_penalty: Any = None,
        n_variables: Any = None,
        relax: bool | str = False,
        ridge: Ridge = "auto",
        covariance: str = "identity",
        standardize: bool = True,
        preprocess: Preprocessor | None = None,
        cv: Any = 5,
        criterion: str = "correlation",
        rule: str = "best",
        grid: Grid = "relative",
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self._keep(locals())

    def fit(self, X: Any, Y: Any = None, *, groups: Any = None, tuning: Any = None) -> Self:
        """Fit to two blocks whose rows are the same samples in the same order."""
        return super().fit(X, Y, groups=groups, tuning=tuning)

    def transform(self, X: Any, Y: Any = None) -> Any:
        """The variates of X or, given Y too, of both."""
        first = self._scores(self._prepared_variables(X))
        if Y is None:
            return first
        return first, self._scores(
            self._prepare_block(1, self._second_block(Y, len(first), False)), 1
        )

    @property
    def eigenvalues_(self) -> Floats:
        """The training correlations: each block's own eigenvalues are not comparable."""
        return self.correlations_

    @property
    def x_components_(self) -> Floats:
        return self.components_

    @property
    def y_components_(self) -> Floats:
        return self._in_full(1, self._weights(1))

    @property
    def x_penalized_loadings_(self) -> Floats:
        return self.penalized_loadings_

    @property
    def y_penalized_loadings_(self) -> Floats:
        return self._in_full(1, self.solutions_[1].loading_rows)

    @property
    def x_support_(self) -> Mask:
        return self.support_

    @property
    def y_support_(self) -> Mask:
        return self._support(1)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = tags.target_tags.multi_output = True
        return tags

    def _with_response(self, X: Floats, y: Any, reset: bool) -> Sample:
        require_target(self, y)
        one_of(self.covariance, "covariance", ("identity", "full"))
        return Sample((X, self._second_block(y, len(X), reset)))

    def _second_block(self, Y: Any, n_samples: int, reset: bool) -> Floats:
        block = checked_block(Y)
        same_length(n_samples, len(block), "Y")
        is_named = isinstance(Y, pd.DataFrame) and all(isinstance(name, str) for name in Y.columns)
        names = Y.columns.to_numpy(dtype=object) if is_named else None
        if reset:
            self.y_feature_names_in_, self.n_y_features_in_ = names, block.shape[1]
        elif block.shape[1] != self.n_y_features_in_ or not (
            names is None or self._names(1) is None or np.array_equal(names, self._names(1))
        ):
            raise InputError(
                f"Y must have the {self.n_y_features_in_} columns it had in fit, in the same order."
            )
        return block

    def _names(self, block: int) -> Any:
        return self.y_feature_names_in_ if block else super()._names(0)

    def _problems(self, prepared: Sample) -> tuple[Problem, ...]:
        X, Y = prepared.blocks
        return cca(X, Y, self.covariance == "full", self.ridge)

    def _adopt(self, solutions: tuple[Solution, ...], training: Sample) -> None:
        super()._adopt(solutions, training)
        self.pairing_ = tuple(np.eye(solution.rank) for solution in solutions)
        x_scores, y_scores = self._variates(training)
        first, second = pair_up(x_scores, y_scores)
        flips = signs(solutions[0].eigenvector_rows @ first)
        self.pairing_ = first * flips, second * flips
        self.correlations_ = self._padded(correlations(x_scores @ first, y_scores @ second))

    def _weights(self, block: int) -> Floats:
        return self.solutions_[block].eigenvector_rows @ self.pairing_[block]

    def _variates(self, prepared: Sample) -> tuple[Floats, Floats]:
        return self._found_scores(prepared.blocks[0]), self._found_scores(prepared.blocks[1], 1)

    def _measure(self, prepared: Sample) -> Measures:
        each = self._padded(correlations(*self._variates(prepared)))
        return {
            "score": self._eigenvalue_score(prepared),
            "correlation": float(each.mean()),
            "correlations": each,
        }

    def _eigenvalue_score(self, prepared: Sample) -> float:
        """The squared held-out covariance between the two subspaces, on B-orthonormal axes."""
        first, second = (
            block[:, solution.rows] @ solution.eigenvector_rows
            for block, solution in zip(prepared.blocks, self.solutions_, strict=True)
        )
        cross = (first - first.mean(axis=0)).T @ second / max(1, len(first) - 1)
        return float(np.vdot(cross, cross))
