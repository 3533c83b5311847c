"""Products with a CSR array, summed in float64. SciPy would first copy float32 values."""

from typing import Any

import numpy as np

from poi_core.arrays import Floats
from poi_core.solver.compiled import compiled


def times(csr: Any, W: Floats) -> Floats:
    product = np.zeros((csr.shape[0], W.shape[1]))
    W = np.ascontiguousarray(W, dtype=float)
    _times(csr.data, csr.indices, csr.indptr, W, W.any(axis=1), product)
    return product


def transposed_times(csr: Any, M: Floats) -> Floats:
    product = np.zeros((csr.shape[1], M.shape[1]))
    _transposed_times(csr.data, csr.indices, csr.indptr, np.ascontiguousarray(M, float), product)
    return product


def gram(csr: Any, weights: Floats) -> Floats:
    """The columns' cross-products, with a weight for each row."""
    lower = np.zeros((csr.shape[1], csr.shape[1]))
    _half_gram(csr.data, csr.indices, csr.indptr, weights, lower)
    lower.flat[:: len(lower) + 1] /= 2
    lower += lower.T
    return lower


@compiled
def _times(values: Any, columns: Any, starts: Any, W: Floats, used: Any, product: Floats) -> None:
    for row in range(len(product)):
        for cell in range(starts[row], starts[row + 1]):
            column = np.uint64(columns[cell])
            if used[column]:
                for j in range(W.shape[1]):
                    product[row, j] += values[cell] * W[column, j]


@compiled
def _transposed_times(values: Any, columns: Any, starts: Any, M: Floats, product: Floats) -> None:
    for row in range(len(M)):
        own = M[row].copy()
        for cell in range(starts[row], starts[row + 1]):
            column, value = np.uint64(columns[cell]), np.float64(values[cell])
            for j in range(len(own)):
                product[column, j] += value * own[j]


@compiled
def _half_gram(values: Any, columns: Any, starts: Any, weights: Floats, half: Floats) -> None:
    for row in range(len(weights)):
        own, places = values[starts[row] : starts[row + 1]], columns[starts[row] : starts[row + 1]]
        for cell in range(len(own)):
            target, value = half[places[cell]], weights[row] * own[cell]
            for other in range(cell + 1):
                target[np.uint64(places[other])] += value * own[other]
