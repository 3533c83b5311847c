"""Sparse principal component analysis."""

from typing import Any

import numpy as np

from poi_core.arrays import Floats
from poi_core.estimators.base import SparseEstimator
from poi_core.preparing.preprocess import Preprocessor
from poi_core.problems.pca import pca
from poi_core.selection.model import Grid, Measures, Sample
from poi_core.solver.problem import Problem


class SparsePCA(SparseEstimator):
    """Orthonormal directions of greatest variance that use few variables.

    With no `penalty`, `relative_penalty` or `n_variables`, cross-validation chooses the penalty
    that explains the most held-out variance.
    """

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        method: str = "POI-C",
        penalty: Any = None,
        relative_penalty: Any = None,
        n_variables: Any = None,
        relax: bool | str = False,
        standardize: bool = True,
        preprocess: Preprocessor | None = None,
        cv: Any = 5,
        criterion: str = "score",
        rule: str = "best",
        grid: Grid = "relative",
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self._keep(locals())

    @property
    def explained_variance_ratio_(self) -> Floats:
        """The variance along each direction over the total variance of all variables.

        The directions are orthonormal and their scores uncorrelated, so nothing is counted twice.
        """
        return self.eigenvalues_ / self.total_variance_

    def _problems(self, prepared: Sample) -> tuple[Problem, ...]:
        problem = pca(prepared.blocks[0])
        self.total_variance_ = float(problem.A.diagonal.sum())
        return (problem,)

    def _measure(self, prepared: Sample) -> Measures:
        scores = self._found_scores(prepared.blocks[0])
        return {"score": float(np.vdot(scores, scores)) / len(scores)}
