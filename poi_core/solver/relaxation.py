"""Undoing the shrinkage while keeping the selection. The problems here hold selected rows only."""

import numpy as np

from poi_core.arrays import Floats
from poi_core.solver.problem import Problem
from poi_core.solver.subspace import gram_schmidt

_MAX_SWEEPS = 200
_TOLERANCE = 1e-10


def relax_on_rows(problem: Problem, Z: Floats) -> Floats:
    """The plain eigenvectors of the selected variables, in Z's shape."""
    vectors = problem.eigenvectors(Z.shape[1])
    return np.pad(vectors, ((0, 0), (0, Z.shape[1] - vectors.shape[1])))


def relax_on_pattern(problem: Problem, Z: Floats) -> Floats:
    """Orthogonal iteration without shrinkage, each column confined to the lasso's own entries."""
    patterns = {j: np.flatnonzero(column) for j, column in enumerate(Z.T) if column.any()}
    metrics = {j: problem.B.restrict(rows) for j, rows in patterns.items()}
    Q, Z = gram_schmidt(Z), np.zeros_like(Z)
    for _ in range(_MAX_SWEEPS):
        C = problem.A @ Q
        for j, rows in patterns.items():
            Z[rows, j] = metrics[j].power(-1, C[rows, j : j + 1])[:, 0]
        previous, Q = Q, gram_schmidt(Z)
        if np.linalg.norm(Q - previous) <= _TOLERANCE:
            break
    return Z
