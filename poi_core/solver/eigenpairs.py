"""From a sparse basis to eigenvectors and eigenvalues."""

from dataclasses import dataclass

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.solver.operators import Factored, descending_eigh
from poi_core.solver.problem import Problem
from poi_core.solver.subspace import gram_schmidt

_TIE = 1e-6


@dataclass(frozen=True)
class Eigenpairs:
    vectors: Floats
    values: Floats
    regression_values: Floats


def eigenpairs(problem: Problem, rows: Indices, Q: Floats) -> Eigenpairs:
    """The paper's Proposition 1 and its least-squares eigenvalues. Q holds the selected rows."""
    AQ, BQ = problem.A.times_sparse(rows, Q), problem.B.times_sparse(rows, Q)
    values, T = small_eigenpairs(Q.T @ AQ[rows], Q.T @ BQ[rows])
    AU, BU = AQ @ T, BQ @ T
    regression = np.einsum("ij,ij->j", BU, AU) / np.einsum("ij,ij->j", BU, BU)
    values[problem.rank :] = regression[problem.rank :] = 0.0
    U = Q @ T
    return Eigenpairs(U * signs(U, AU), values, regression)


def small_eigenpairs(A: Floats, B: Floats) -> tuple[Floats, Floats]:
    """Largest first, with B-orthonormal vectors."""
    if len(B) == 1:
        return A[0] / B[0], 1 / np.sqrt(B)
    scales, axes = descending_eigh(B)
    whitener = axes / np.sqrt(scales)
    values, rotation = descending_eigh(whitener.T @ A @ whitener)
    return values, whitener @ rotation


def signs(U: Floats, AU: Floats | None = None) -> Floats:
    """±1 for each column, making its largest loading positive.

    Two opposite loadings can tie, as with two standardised variables. The skew of AU then decides,
    since it too ignores the order of the variables; failing that, the earlier variable does.
    """
    result = np.ones(U.shape[1])
    for j, column in enumerate(U.T):
        largest = column[np.abs(column) >= (1 - _TIE) * np.abs(column).max()]
        key = largest[0]
        if AU is not None and largest.min() < 0 < largest.max():
            cubes = AU[:, j] ** 3
            key = cubes.sum() if abs(cubes.sum()) > _TIE * np.abs(cubes).sum() else key
        result[j] = -1.0 if key < 0 else 1.0
    return result


def completed(problem: Problem, rows: Indices, Q: Floats, count: int) -> Floats:
    """Q with up to `count` further directions, for when A has too low a rank to supply them.

    They lie within the selected variables, orthogonal to Q, where B is largest.
    """
    count = min(count, len(rows) - Q.shape[1])
    G = problem.B.factor_of(rows)
    strengths, axes = Factored((G - Q @ (Q.T @ G)).T).spectrum
    extra = axes[:, strengths > 1e-12 * np.vdot(G, G)][:, :count]
    if extra.shape[1] < count:  # B has no preference among the rest, so take plain variables
        extra = np.hstack([extra, np.eye(len(rows), Q.shape[1] + count)])
    basis = gram_schmidt(np.hstack([Q, extra]))
    return basis[:, basis.any(axis=0)][:, : Q.shape[1] + count]


def rotation_to_eigenvectors(Q: Floats, U: Floats) -> Floats:
    """The rotation of Q's columns that lines them up with the eigenvectors U."""
    return Q.T @ gram_schmidt(U)
