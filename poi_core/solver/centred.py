"""Prepared data that are never written out: centring and scaling happen inside the products."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
from scipy import sparse

from poi_core.arrays import Floats, Indices
from poi_core.solver import sparse_products
from poi_core.sparse import check_dense_size, in_parts


@dataclass(frozen=True, eq=False)
class Centred:
    """``values * scales − left @ right``, for a CSR array of `values`, or a tall one of float32.

    The second term has few columns: it holds the means, and those of any classes or batches.
    """

    values: Any
    scales: Floats
    left: Floats
    right: Floats

    __array_ufunc__ = None  # so that ``array @ centred`` comes here
    ndim = 2

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape

    @property
    def is_sparse(self) -> bool:
        return sparse.issparse(self.values)

    @property
    def T(self) -> Transposed:
        return Transposed(self)

    def __len__(self) -> int:
        return self.shape[0]

    def __array__(self, dtype: Any = None, copy: Any = None) -> Floats:
        check_dense_size(self.shape, "This step", "Keep fewer variables or samples for it.")
        cells = self.values.toarray() if self.is_sparse else self.values
        return cells * self.scales - self.left @ self.right

    def __matmul__(self, W: Floats) -> Floats:
        if W.ndim == 1:
            return (self @ W[:, None])[:, 0]
        if not self.is_sparse:
            return np.vstack([rows @ W for rows in row_parts(self)])
        product = sparse_products.times(self.values, self.scales[:, None] * W)
        return product - self.left @ (self.right @ W)

    def __rmatmul__(self, M: Floats) -> Floats:
        return (self.T @ M.T).T

    def __mul__(self, factors: Any) -> Centred:
        """By a number, or by one for each column."""
        return replace(self, scales=self.scales * factors, right=self.right * factors)

    def __truediv__(self, divisor: Any) -> Centred:
        return self * (1 / divisor)

    def __getitem__(self, key: Any) -> Centred:
        """Some rows, or ``[:, columns]``."""
        if isinstance(key, tuple):
            return self.take(np.arange(self.shape[1])[key[1]], 1)
        return replace(self, values=self.values[key], left=self.left[key])

    def take(self, columns: Indices, axis: int) -> Centred:
        return Centred(
            self.values[:, columns], self.scales[columns], self.left, self.right[:, columns]
        )

    def minus(self, left: Floats, right: Floats) -> Centred:
        return replace(
            self, left=np.hstack([self.left, left]), right=np.vstack([self.right, right])
        )

    def with_rows_mixed(self, mixing: Any) -> Centred:
        """``mixing @ self`` for a sparse `mixing`, such as weights or a choice of rows."""
        values = mixing.astype(self.values.dtype) @ self.values
        values = sparse.csr_array(values) if self.is_sparse else values
        return replace(self, values=values, left=mixing @ self.left)

    def above(self, rows: Floats) -> Centred:
        """With these dense rows appended. No stored value is copied."""
        (n, p), count, own = self.shape, len(rows), self.values
        starts = np.pad(own.indptr, (0, count), mode="edge")
        values = sparse.csr_array((own.data, own.indices, starts), (n + count, p))
        longer = replace(self, values=values, left=np.pad(self.left, ((0, count), (0, 0))))
        return longer.minus(np.eye(n + count, count, -n), -rows)

    def column_squares(self) -> Floats:
        if not self.is_sparse:
            return np.sum([np.einsum("ij,ij->j", rows, rows) for rows in row_parts(self)], axis=0)
        own, squares = self.values, np.zeros(self.shape[1])
        for part in in_parts(own.nnz, 1):
            squares += np.bincount(
                own.indices[part], own.data[part].astype(float) ** 2, len(squares)
            )
        return (squares * self.scales**2 - 2 * (self._halfway() * self.right.T).sum(axis=1)).clip(0)

    def gram(self) -> Floats:
        """The columns' cross-products."""
        if not self.is_sparse:
            return reduce(np.add, (rows.T @ rows for rows in row_parts(self)))
        products = sparse_products.gram(self.values, np.ones(len(self)))
        products *= self.scales
        products *= self.scales[:, None]
        halfway = self._halfway()
        products -= np.hstack([halfway, self.right.T]) @ np.vstack([self.right, halfway.T])
        return products

    def row_gram(self) -> Floats:
        """The rows' cross-products."""
        products = sparse_products.gram(self.values.T.tocsr(), self.scales**2)
        halfway = self @ self.right.T + self.left @ (self.right @ self.right.T) / 2
        products -= np.hstack([halfway, self.left]) @ np.vstack([self.left.T, halfway.T])
        return products

    def _halfway(self) -> Floats:
        """H: the Gram matrix is that of the scaled values, less H·right and its transpose."""
        return self.T @ self.left + self.right.T @ (self.left.T @ self.left) / 2


@dataclass(frozen=True, eq=False)
class Transposed:
    T: Centred

    @property
    def shape(self) -> tuple[int, int]:
        return self.T.shape[::-1]

    def __matmul__(self, M: Floats) -> Floats:
        if M.ndim == 1:
            return (self @ M[:, None])[:, 0]
        X = self.T
        if not X.is_sparse:
            return reduce(
                np.add, (M[rows].T @ np.asarray(X[rows]) for rows in in_parts(*X.shape))
            ).T
        product = sparse_products.transposed_times(X.values, M) * X.scales[:, None]
        return product - X.right.T @ (X.left.T @ M)


def row_parts(X: Any) -> Iterator[Floats]:
    """For work that needs every cell: a few dense rows at a time, or an array whole."""
    if not isinstance(X, Centred):
        return iter([X])
    return (np.asarray(X[rows]) for rows in in_parts(*X.shape))
