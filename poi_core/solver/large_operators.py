"""Covariances whose factor would be too dear: held as the matrix itself, or as sparse data.

The solver multiplies by them, and takes a factor only of the few variables in its working set.
"""

from __future__ import annotations

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import eigvalsh
from scipy.linalg.lapack import dpotrf, dpotrs, dpstrf
from scipy.sparse.linalg import LinearOperator, eigsh

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.solver.centred import Centred, row_parts
from poi_core.solver.interrupt import checkpoint
from poi_core.solver.operators import Dense, Factored, descending_eigh, rounding_level
from poi_core.sparse import LARGEST_GRAM, MOST_DENSE_CELLS

FEW_VARIABLES = 256
"""Up to here a decomposition costs next to nothing, and a factor allows the quicker pivoting."""
_LEADING, _ROUGH = 20, 0.05
"""So many eigenpairs, so exact, stand for all in a start. In noise they converge very slowly."""
_PROBES = 16
"""Random vectors for the trace of a square. They leave an error of at most a third in a ridge."""
_ACCURACY, _MOST_STEPS = 1e-6, 500
"""Of eigenvectors that were asked for, and of linear systems: about float32's own."""


class Gram(Factored):
    """A semidefinite matrix plus a ridge. Its spectrum, which costs two Gram products, can wait."""

    has_factor = False
    is_scalar = _is_tall = False

    def __init__(self, matrix: Floats, ridge: float = 0.0) -> None:
        self._dense, self.ridge, self.size = Dense(matrix), ridge, len(matrix)

    @cached_property
    def G(self) -> Floats:  # type: ignore[override]
        lower, order, rank, _ = dpstrf(self._dense.matrix.T, lower=True)
        return np.tril(lower[:, :rank])[np.argsort(order)]

    @property
    def depth(self) -> int:
        return self.size

    def __matmul__(self, Z: Floats) -> Floats:
        return self._dense @ Z + self.ridge * Z

    def times_sparse(self, rows: Indices, values: Floats) -> Floats:
        if 4 * len(rows) > self.size:  # copying that many rows costs more than the zeros do
            return super().times_sparse(rows, values)
        product = self._dense.times_sparse(rows, values)
        product[rows] += self.ridge * values
        return product

    def quadratic(self, rows: Indices, values: Floats) -> Floats:
        return values.T @ self.times_sparse(rows, values)[rows]

    def restrict(self, rows: Indices) -> Factored:
        return of_products(self._dense.matrix.take(rows, 0).take(rows, 1), self.ridge)

    def matrix_of(self, rows: Indices) -> Floats:
        part = self._dense.matrix.take(rows, 0).take(rows, 1)
        part.flat[:: len(rows) + 1] += self.ridge
        return part

    def factor_of(self, rows: Indices) -> Floats:
        return self.G if len(rows) == self.size else self.restrict(rows).G

    def with_ridge(self, ridge: float, on_axes: bool = True) -> Factored:
        result = copy(self)
        result.ridge = ridge
        if ridge != self.ridge:
            vars(result).pop("_cholesky", None)
        return result

    def plus(self, other: Factored) -> Factored:
        return Gram(self._dense.matrix + other.G @ other.G.T, self.ridge)

    def row_block(self, rows: slice) -> Floats:
        block = self._dense.matrix[rows].copy()
        block[np.arange(len(block)), np.arange(self.size)[rows]] += self.ridge
        return block

    @property
    def diagonal(self) -> Floats:
        return self._dense.diagonal + self.ridge

    @property
    def gram_spectrum(self) -> tuple[Floats, Floats]:
        values, vectors = self._dense.spectrum
        return values[values > 0], vectors[:, values > 0]

    @property
    def traces(self) -> tuple[float, float]:
        matrix = self._dense.matrix
        return float(matrix.trace()), float(np.vdot(matrix, matrix))

    def shortfall(self, floor: float) -> float:
        if self._factor_at(self.ridge - floor) is not None:
            self._is_definite = True
            return 0.0
        values = eigvalsh(self._dense.matrix, check_finite=False)
        smallest = values[0] if values[0] > rounding_level(values, self.size) else 0.0
        return max(0.0, floor - self.ridge - float(smallest))

    @property
    def is_singular(self) -> bool:
        return not hasattr(self, "_is_definite") and super().is_singular

    def solve(self, Z: Floats) -> Floats:
        if self._cholesky is None:
            return super().power(-1, Z)
        return dpotrs(self._cholesky, Z, lower=True)[0]

    def power(self, exponent: float, Z: Floats) -> Floats:
        return self.solve(Z) if exponent == -1 else super().power(exponent, Z)

    @cached_property
    def _cholesky(self) -> Floats | None:
        return self._factor_at(self.ridge)

    def _factor_at(self, shift: float) -> Floats | None:
        """None unless the matrix plus `shift` is positive definite."""
        shifted = self._dense.matrix.copy()
        shifted.flat[:: self.size + 1] += shift
        lower, failed = dpotrf(shifted.T, lower=True, overwrite_a=True, clean=False)
        return None if failed else lower


class Implicit(Factored):
    """XᵀX plus a ridge, for sparse data that are wide or large.

    With few samples its spectrum is exact. Otherwise only the leading eigenpairs are found, systems
    are solved by conjugate gradients, and the automatic ridge rests on an estimate.
    """

    has_factor = False
    is_scalar = False

    def __init__(self, X: Centred, ridge: float = 0.0, leading: int = 0) -> None:
        self.X, self.ridge, self.size, self.leading = X, ridge, X.shape[1], leading
        self.G: Any = X.T
        self.is_exact = len(X) <= LARGEST_GRAM
        self.most_rows = max(LARGEST_GRAM, MOST_DENSE_CELLS // len(X) if self.is_exact else 0)
        self._known: tuple[Indices, Factored] | None = None

    def __matmul__(self, Z: Floats) -> Floats:
        return self.X.T @ (self.X @ Z) + self.ridge * Z

    def times_sparse(self, rows: Indices, values: Floats) -> Floats:
        Z = self._spread(rows, values)
        return self @ Z if len(rows) else Z

    def quadratic(self, rows: Indices, values: Floats) -> Floats:
        scores = self.X @ self._spread(rows, values)
        return scores.T @ scores + self.ridge * (values.T @ values)

    def restrict(self, rows: Indices) -> Factored:
        """The last working set is kept, since the selected variables are nearly always in it."""
        if self._known and np.isin(rows, self._known[0]).all():
            return self._known[1].restrict(np.searchsorted(self._known[0], rows))
        if len(rows) > self.most_rows:
            return Implicit(self.X.take(rows, 1), self.ridge, self.leading)
        part = self.X.take(rows, 1)
        if len(rows) < len(part):
            found = of_products(part.gram(), self.ridge)
        else:
            found = Factored(np.vstack(list(row_parts(part))), self.ridge)
        self._known = (rows, found) if (np.diff(rows) > 0).all() else None
        return found

    def factor_of(self, rows: Indices) -> Floats:
        if len(rows) > self.most_rows:
            raise InputError(
                f"This fit would have to work on {len(rows):,} variables of the sparse table at "
                f"once, and the limit at its size is {self.most_rows:,}. State a smaller "
                "n_variables or a stronger penalty, or use method='POI-R'."
            )
        return self.restrict(rows).G

    def with_ridge(self, ridge: float, on_axes: bool = True) -> Factored:
        result = copy(self)
        result.ridge, result._known = ridge, None
        vars(result).pop("_row_system", None)
        return result

    def plus(self, other: Factored) -> Factored:
        return Implicit(self.X.above(other.G.T), self.ridge, self.leading)

    def row_block(self, rows: slice) -> Floats:
        places = np.arange(self.size)[rows]
        return self.times_sparse(places, np.eye(len(places))).T

    @property
    def diagonal(self) -> Floats:
        return self._squares + self.ridge

    @cached_property
    def gram_spectrum(self) -> tuple[Floats, Floats]:
        if self.is_exact and not 0 < 10 * self.leading < len(self.X):
            values, vectors = descending_eigh(self._row_gram)
        elif self.is_exact:
            start = np.random.default_rng(0).standard_normal(len(self.X))
            found = eigsh(self._row_gram, self.leading, v0=start)
            values, vectors = found[0][::-1], found[1][:, ::-1]
        else:
            outer, inner = (self.X, self.X.T) if self._is_tall else (self.X.T, self.X)
            side = min(self.X.shape)
            square = LinearOperator((side, side), lambda v: outer @ (inner @ v), dtype=float)
            start = np.random.default_rng(0).standard_normal(side)
            count = min(self.leading or _LEADING, side - 1)
            found = eigsh(square, count, v0=start, tol=_ACCURACY if self.leading else _ROUGH)
            values, vectors = found[0][::-1], found[1][:, ::-1]
        kept = values > rounding_level(values, min(self.X.shape))
        return values[kept], vectors[:, kept]

    @cached_property
    def spectrum(self) -> tuple[Floats, Floats]:
        """No more vectors than may be held dense."""
        count = max(self.leading or _LEADING, MOST_DENSE_CELLS // self.size)
        return self.gram_spectrum[0][:count], self.leading_vectors(count)

    def leading_vectors(self, count: int) -> Floats:
        values, vectors = (each[..., :count] for each in self.gram_spectrum)
        return self.G @ (vectors / np.sqrt(values)) if self._is_tall else vectors

    @property
    def eigenvalues(self) -> Floats:
        return self.gram_spectrum[0]

    @property
    def smallest_eigenvalue(self) -> float:
        return self.ridge

    @cached_property
    def traces(self) -> tuple[float, float]:
        if self.is_exact:
            return float(self._row_gram.trace()), float(np.vdot(self._row_gram, self._row_gram))
        probes = np.random.default_rng(0).choice([-1.0, 1.0], (self.size, _PROBES))
        images = self.X.T @ (self.X @ probes)
        return float(self._squares.sum()), float(np.vdot(images, images)) / _PROBES

    def solve(self, Z: Floats) -> Floats:
        if self.is_exact:  # by Woodbury's identity
            return (Z - self.G @ self._row_system.solve(self.X @ Z)) / self.ridge
        solution, residual, search = np.zeros_like(Z), Z, Z / self.diagonal[:, None]
        energy = (residual * search).sum(axis=0)
        goal = _ACCURACY**2 * energy
        for _ in range(_MOST_STEPS):
            checkpoint()
            if not (is_open := energy > goal).any():
                break
            image = self @ search
            step = energy / np.where(is_open, (search * image).sum(axis=0), np.inf)
            solution, residual = solution + step * search, residual - step * image
            smoothed = residual / self.diagonal[:, None]
            energy, earlier = (residual * smoothed).sum(axis=0), energy
            search = smoothed + search * energy / np.where(is_open, earlier, np.inf)
        return solution

    def power(self, exponent: float, Z: Floats) -> Floats:
        """Without an exact spectrum, other powers than −1 are right only on the leading vectors."""
        if exponent == -1:
            return self.solve(Z)
        values, U = self.gram_spectrum
        outside = self.ridge**exponent if self.ridge else 0.0
        gains = (values + self.ridge) ** exponent - outside
        if not self._is_tall:
            return U @ (gains[:, None] * (U.T @ Z)) + outside * Z
        return self.G @ (U @ ((gains / values)[:, None] * (U.T @ (self.X @ Z)))) + outside * Z

    @cached_property
    def _squares(self) -> Floats:
        return self.X.column_squares()

    @cached_property
    def _row_gram(self) -> Floats:
        return self.X.row_gram()

    @cached_property
    def _row_system(self) -> Gram:
        return Gram(self._row_gram, self.ridge)

    @property
    def _is_tall(self) -> bool:
        return self.is_exact or len(self.X) < self.size

    def _spread(self, rows: Indices, values: Floats) -> Floats:
        Z = np.zeros((self.size, values.shape[1]))
        Z[rows] = values
        return Z


def of_products(matrix: Floats, ridge: float = 0.0) -> Factored:
    whole = Gram(matrix, ridge)
    if whole.size > FEW_VARIABLES:
        return whole
    return Factored(whole.G.T if matrix.any() else np.zeros((1, whole.size)), ridge)


def products_of(X: Any, leading: int = 0) -> Factored:
    """XᵀX, in the form that suits X's shape."""
    n, p = X.shape
    if isinstance(X, Centred) and (n <= p or p > LARGEST_GRAM):
        return Implicit(X, leading=leading)
    if n <= p:
        return Factored(X)
    products = X.gram() if isinstance(X, Centred) else X.T @ X
    return (
        Gram(products) if p > FEW_VARIABLES else Factored.from_spectrum(*Dense(products).spectrum)
    )
