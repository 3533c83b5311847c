"""Symmetric matrices, stored whole or as a factor plus a ridge."""

from __future__ import annotations

import sys
from copy import copy
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.blas import dsyrk
from scipy.linalg.lapack import dposv

from poi_core.arrays import Floats, Indices
from poi_core.solver.products import contract, expand, transposed
from poi_core.sparse import MOST_DENSE_CELLS

EPSILON = float(np.finfo(float).eps)


def descending_eigh(matrix: Floats) -> tuple[Floats, Floats]:
    values, vectors = np.linalg.eigh(matrix)
    return values[::-1], vectors[:, ::-1]


def rounding_level(values: Floats, size: int) -> float:
    """Eigenvalues below this cannot be told from zero."""
    return float(np.abs(values).max(initial=0.0)) * max(size, 32) * EPSILON


class Dense:
    """A symmetric matrix held whole. It may be indefinite."""

    def __init__(self, matrix: Floats) -> None:
        self.matrix = matrix
        self.size = len(matrix)

    def __matmul__(self, Z: Floats) -> Floats:
        return self.matrix @ Z

    def times_sparse(self, rows: Indices, values: Floats) -> Floats:
        """The product with a matrix that is zero outside `rows`."""
        return self.matrix[rows].T @ values

    def quadratic(self, rows: Indices, values: Floats) -> Floats:
        """ZᵀMZ for a Z that is zero outside `rows`."""
        return values.T @ self.matrix[np.ix_(rows, rows)] @ values

    def restrict(self, rows: Indices) -> Dense:
        return Dense(self.matrix[np.ix_(rows, rows)])

    def row_block(self, rows: slice) -> Floats:
        return self.matrix[rows]

    @cached_property
    def diagonal(self) -> Floats:
        return np.diag(self.matrix)

    @cached_property
    def spectrum(self) -> tuple[Floats, Floats]:
        """Eigenvalues, largest first, with their vectors. A semidefinite matrix omits its zeros."""
        values, vectors = descending_eigh(self.matrix)
        level = rounding_level(values, self.size)
        kept = (values > level) | (values[-1] < -level)
        return values[kept], vectors[:, kept]

    @property
    def eigenvalues(self) -> Floats:
        return self.spectrum[0]

    def leading_vectors(self, count: int) -> Floats:
        return self.spectrum[1][:, :count]


class Factored:
    """The p × p matrix ``factor.T @ factor + ridge * I`` for an n × p factor, never formed.

    Parameters
    ----------
    factor : array of shape (n, p)
    ridge : float, default 0

    Examples
    --------
    >>> import numpy as np
    >>> from poi_core import Factored, sparse_eigh
    >>> X = np.random.default_rng(0).standard_normal((20, 5000))
    >>> int(sparse_eigh(Factored(X / np.sqrt(20)), n_variables=10).support.sum())
    10
    """

    has_factor, is_exact, most_rows = True, True, sys.maxsize
    """Whether G is at hand; whether all eigenvalues are; and the largest working set."""

    def __init__(self, factor: ArrayLike, ridge: float = 0.0) -> None:
        # One contiguous row a variable, which is how descent and working sets read it.
        self.G: Floats = transposed(np.asarray(factor, dtype=float))
        self.ridge = float(ridge)
        self.size = len(self.G)

    @classmethod
    def identity(cls, size: int) -> Factored:
        return cls(np.empty((0, size)), 1.0)

    @classmethod
    def from_spectrum(cls, values: Floats, vectors: Floats) -> Factored:
        result = cls((vectors * np.sqrt(values)).T)
        result.spectrum = values, vectors
        return result

    @property
    def is_scalar(self) -> bool:
        """Whether this is a multiple of the identity."""
        return self.G.shape[1] == 0

    @property
    def depth(self) -> int:
        return self.G.shape[1]

    def __matmul__(self, Z: Floats) -> Floats:
        product = expand(self.G, contract(self.G, Z))
        return product + self.ridge * Z if self.ridge else product

    def times_sparse(self, rows: Indices, values: Floats) -> Floats:
        """The product with a matrix that is zero outside `rows`."""
        if 4 * len(rows) > self.size:  # copying that many rows costs more than the zeros do
            Z = np.zeros((self.size, values.shape[1]))
            Z[rows] = values
            return self @ Z
        product = expand(self.G, contract(self.factor_of(rows), values))
        if self.ridge:
            product[rows] += self.ridge * values
        return product

    def restrict(self, rows: Indices) -> Factored:
        return Factored(self._rows(rows).T, self.ridge)

    def factor_of(self, rows: Indices) -> Floats:
        return self.G if len(rows) == self.size else self._rows(rows)

    def matrix_of(self, rows: Indices) -> Floats:
        """The square part on these rows, with the ridge."""
        return self.restrict(rows).row_block(slice(None))

    def _rows(self, rows: Indices) -> Floats:
        """`take` is the quicker, but it would first copy the whole of a view."""
        return self.G.take(rows, 0) if self.G.flags.c_contiguous else self.G[rows]

    def plus(self, other: Factored) -> Factored:
        """A large factor becomes a view of the sum's, so that the two take the memory of one."""
        total = Factored(np.hstack([self.G, other.G]).T, self.ridge)
        if self.G.size > MOST_DENSE_CELLS // 4:
            self.G = total.G[:, : self.depth]
        return total

    def with_ridge(self, ridge: float, on_axes: bool = True) -> Factored:
        """With another ridge and, as Newton's method prefers, a factor on its principal axes."""
        result = Factored.from_spectrum(*self.spectrum) if on_axes else copy(self)
        result.ridge = ridge
        vars(result).pop("diagonal", None)
        return result

    def row_block(self, rows: slice) -> Floats:
        block = self.G[rows] @ self.G.T
        block[np.arange(len(block)), np.arange(self.size)[rows]] += self.ridge
        return block

    @cached_property
    def diagonal(self) -> Floats:
        return np.einsum("ij,ij->i", self.G, self.G) + self.ridge

    @cached_property
    def gram_spectrum(self) -> tuple[Floats, Floats]:
        """That of the smaller of GᵀG and GGᵀ."""
        values, vectors = descending_eigh(self.G.T @ self.G if self._is_tall else self.G @ self.G.T)
        kept = values > rounding_level(values, len(values))
        return values[kept], vectors[:, kept]

    @property
    def _is_tall(self) -> bool:
        return self.G.shape[1] < self.size

    @cached_property
    def spectrum(self) -> tuple[Floats, Floats]:
        """The positive eigenvalues without the ridge, largest first, with their vectors."""
        values, vectors = self.gram_spectrum
        return values, self.G @ (vectors / np.sqrt(values)) if self._is_tall else vectors

    @property
    def eigenvalues(self) -> Floats:
        """As in `spectrum`, without the cost of the vectors."""
        return (self.spectrum if "spectrum" in vars(self) else self.gram_spectrum)[0]

    @property
    def smallest_eigenvalue(self) -> float:
        values = self.eigenvalues
        return self.ridge + (float(values[-1]) if len(values) == self.size else 0.0)

    @property
    def is_singular(self) -> bool:
        return self.smallest_eigenvalue == 0

    @property
    def traces(self) -> tuple[float, float]:
        """Those of the matrix and of its square, without the ridge."""
        return float(self.eigenvalues.sum()), float((self.eigenvalues**2).sum())

    def shortfall(self, floor: float) -> float:
        """What would lift the smallest eigenvalue to `floor`."""
        return max(0.0, floor - self.smallest_eigenvalue)

    def leading_vectors(self, count: int) -> Floats:
        return self.spectrum[1][:, :count]

    def solve(self, Z: Floats) -> Floats:
        """The inverse times Z. For one use, a Cholesky factor is cheaper than the spectrum."""
        if not self.G.size:
            return Z / self.ridge if self.size else Z
        G, is_tall = self.G, self._is_tall
        matrix = dsyrk(1.0, G.T, trans=not is_tall, lower=True)
        matrix.flat[:: len(matrix) + 1] += self.ridge
        _, solved, failed = dposv(matrix, G.T @ Z if is_tall else Z, lower=True, overwrite_a=True)
        if failed:
            return self.power(-1, Z)
        return (Z - G @ solved) / self.ridge if is_tall else solved

    def quadratic(self, rows: Indices, values: Floats) -> Floats:
        """ZᵀMZ for a Z that is zero outside `rows`."""
        W = self.factor_of(rows).T @ values
        return W.T @ W + self.ridge * (values.T @ values) if self.ridge else W.T @ W

    def power(self, exponent: float, Z: Floats) -> Floats:
        """This matrix to a power, times Z."""
        if self.is_scalar:
            return self.ridge**exponent * Z
        values = self.eigenvalues
        outside = self.ridge**exponent if len(values) < self.size else 0.0
        gains = (values + self.ridge) ** exponent - outside
        if self._is_tall and "spectrum" not in vars(self):
            U = self.gram_spectrum[1]
            return self.G @ ((U * (gains / values)) @ (U.T @ (self.G.T @ Z))) + outside * Z
        V = self.spectrum[1]
        return V @ (gains[:, None] * (V.T @ Z)) + outside * Z


Operator = Dense | Factored
