"""POI-R: the penalised step once, on a regression of target scores on the variables."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.solver.operators import Factored
from poi_core.solver.problem import Problem


@dataclass(frozen=True)
class Regression:
    """B is the variables' own covariance plus a ridge, and C = XᵀT / n for target scores T.

    A variable then enters only if it adds to those already in. With no penalty, B⁻¹C spans the
    leading eigenvectors.
    """

    B: Factored
    C: Floats

    @classmethod
    def of(cls, problem: Problem, count: int, B: Factored | None = None) -> Regression:
        """T is the standardised scores that the unpenalised solution predicts best."""
        U = problem.eigenvectors(count)
        return cls(B or problem.B, problem.A @ U / np.sqrt(problem.eigenvalues[: U.shape[1]]))

    def refit(self, rows: Indices) -> Floats:
        """The regression on these variables alone, with no penalty."""
        B = self.B if len(rows) == self.B.size else self.B.restrict(rows)
        return B.solve(self.C[rows])
