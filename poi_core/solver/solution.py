"""What the solver returns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dsyev

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import InputError
from poi_core.solver.arguments import as_operator
from poi_core.solver.operators import Factored
from poi_core.solver.penalties import Level


@dataclass(frozen=True, repr=False, eq=False)
class Solution:
    """A sparse eigenspace. Columns are directions; there are `rank` of them.

    Only the selected rows are stored, so that a whole path of wide solutions stays small.
    """

    size: int
    rows: Indices
    basis_rows: Floats
    eigenvector_rows: Floats
    loading_rows: Floats
    eigenvalues: Floats
    regression_eigenvalues: Floats
    penalty: Level
    relative_penalty: float
    ridge: float
    kkt_residual: float
    converged: bool
    n_iterations: int
    notes: tuple[str, ...]

    @property
    def basis(self) -> Floats:
        """Q: an orthonormal basis of the estimated subspace."""
        return self._spread(self.basis_rows)

    @property
    def eigenvectors(self) -> Floats:
        """U: B-orthonormal directions in that subspace, by falling eigenvalue."""
        return self._spread(self.eigenvector_rows)

    @property
    def penalized_loadings(self) -> Floats:
        """Z: the solution of the penalised step. Only here do the lasso's single zeros survive."""
        return self._spread(self.loading_rows)

    @property
    def support(self) -> Mask:
        support = np.zeros(self.size, dtype=bool)
        support[self.rows] = True
        return support

    @property
    def rank(self) -> int:
        return len(self.eigenvalues)

    def score(self, A_tuning: ArrayLike | Factored, B_tuning: ArrayLike | None = None) -> float:
        """The sum of the eigenvalues that this subspace attains on another pair of matrices."""
        U = self.eigenvectors
        projected = []
        for name, matrix in (("A_tuning", A_tuning), ("B_tuning", B_tuning)):
            operator = Factored.identity(self.size) if matrix is None else as_operator(matrix, name)
            if operator.size != self.size:
                raise InputError(
                    f"{name} has {operator.size} variables but the fit has {self.size}. "
                    "Give matrices over the same variables."
                )
            projected.append(U.T @ (operator @ U))
        return trace_ratio(*projected)

    def __repr__(self) -> str:
        return (
            f"Solution({len(self.rows)} of {self.size} variables, rank={self.rank}, "
            f"penalty={np.round(self.penalty, 6)}, converged={self.converged})"
        )

    def _spread(self, values: Floats) -> Floats:
        full = np.zeros((self.size, values.shape[1]))
        full[self.rows] = values
        return full


def trace_ratio(A: Floats, B: Floats) -> float:
    """tr(B⁻¹A). Directions in which B vanishes cannot be judged, and count for nothing."""
    if len(B) == 0:
        return 0.0
    if len(B) == 1:
        return float(A[0, 0] / B[0, 0]) if B[0, 0] else 0.0
    values, axes, _ = dsyev(B)  # every fold fit comes here, and NumPy's pinv is ten times slower
    kept = np.abs(values) > 1e-10 * np.abs(values).max()
    return float(((A @ axes) * axes).sum(axis=0)[kept] @ (1 / values[kept]))
