"""Orthonormal bases that keep exact zeros, and distances between subspaces."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import orth
from scipy.linalg.lapack import dgesvd, dsyev

from poi_core.arrays import Floats, Indices
from poi_core.solver.penalties import row_sums

RANK_TOLERANCE = 1e-9
_WELL_CONDITIONED = 1e-4
"""Above this ratio of its eigenvalues, ZᵀZ gives a basis of Z that is orthonormal to 1e-11."""


def nonzero_rows(Z: Floats) -> Indices:
    # NumPy finds what is true several times faster than it finds floats that are not zero.
    return ((Z[:, 0] if Z.shape[1] == 1 else row_sums(np.abs(Z))) != 0).nonzero()[0]


def gram_schmidt(Z: Floats) -> Floats:
    """The Q of Z = QR, with a column of zeros where Z's column adds no new direction.

    Only combinations of Z's columns are taken, so its zero rows stay exactly zero.
    """
    columns = np.array(Z.T, order="C")
    for j, column in enumerate(columns):
        length = remainder = math.sqrt(column @ column)
        if j:
            earlier = columns[:j]
            column -= (earlier @ column) @ earlier
            remainder = math.sqrt(column @ column)
            if remainder < length / 2:  # a second pass restores what cancellation lost
                column -= (earlier @ column) @ earlier
                remainder = math.sqrt(column @ column)
        column *= 1 / remainder if remainder > RANK_TOLERANCE * length else 0.0
    return columns.T


def nearest_basis(Z: Floats, target: Floats) -> Floats:
    """The orthonormal basis of Z's span that is closest to `target`, in target's shape."""
    # LAPACK is called directly, since NumPy's wrappers cost more than these tiny factorisations.
    squares, axes, _ = dsyev(Z.T @ Z.copy("K"))  # BLAS's symmetric product is the slower here
    if squares[0] > _WELL_CONDITIONED * squares[-1]:
        whitener = axes / np.sqrt(squares)
    else:
        Z, whitener = gram_schmidt(Z), np.eye(len(axes))
    left, _, right, _ = dgesvd(whitener.T @ (Z.T @ target))
    return ((whitener @ left @ right).T @ Z.T).T


def column_space(Q: Floats) -> Floats:
    """An orthonormal basis for a Q that may have lost directions: its own columns if they serve."""
    kept = Q[:, Q.any(axis=0)]
    is_orthonormal = np.abs(kept.T @ kept - np.eye(kept.shape[1])).max(initial=0.0) <= 1e-9
    return kept if is_orthonormal else orth(kept, rcond=1e-6)


def projection_distance(first: ArrayLike, second: ArrayLike) -> float:
    """The sine of the largest principal angle between two column spaces: 0 same, 1 orthogonal.

    With unequal dimensions only the smaller number of angles counts, so an estimate that lost a
    direction looks better than it is: report its rank beside this. An empty space is at distance 1.
    """
    small, large = sorted((_basis(first), _basis(second)), key=lambda basis: basis.shape[1])
    if small.shape[1] == 0:
        return 1.0
    return min(1.0, float(np.linalg.norm(small - large @ (large.T @ small), 2)))


def _basis(vectors: ArrayLike) -> Floats:
    matrix = np.asarray(vectors, dtype=float)
    matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    return orth(matrix) if matrix.size else matrix
