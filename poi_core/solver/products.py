"""Products of a long matrix with a few columns, which is where the time goes on wide data.

BLAS repacks large operands before it multiplies, and with so few columns the repacking costs more
than the arithmetic. Blocks that fit the cache avoid it and take about half the time.
"""

import numpy as np

from poi_core.arrays import Floats

_BLOCK_PRODUCTS = 400_000
_GRAM_ROWS = 512


def _blocks(G: Floats, width: int) -> list[slice]:
    height = max(64, _BLOCK_PRODUCTS // max(1, G.shape[1] * width))
    return [slice(top, top + height) for top in range(0, len(G), height)]


def _is_small(G: Floats, width: int) -> bool:
    return G.size * width <= 2 * _BLOCK_PRODUCTS or width > 32


def expand(G: Floats, W: Floats) -> Floats:
    """G W."""
    if _is_small(G, W.shape[1]):
        return G @ W
    return np.vstack([G[rows] @ W for rows in _blocks(G, W.shape[1])])


def contract(G: Floats, Z: Floats) -> Floats:
    """GᵀZ."""
    if _is_small(G, Z.shape[1]):
        return G.T @ Z
    return np.sum([Z[rows].T @ G[rows] for rows in _blocks(G, Z.shape[1])], axis=0).T.copy()


def weighted_gram(G: Floats, weights: Floats) -> Floats:
    """Gᵀ diag(weights) G for weights of zero or more, without a scaled copy of all of G."""
    gram = np.zeros((G.shape[1], G.shape[1]))
    for top in range(0, len(G), _GRAM_ROWS):
        scaled = G[top : top + _GRAM_ROWS] * np.sqrt(weights[top : top + _GRAM_ROWS, None])
        gram += scaled.T @ scaled
    return gram


def transposed(matrix: Floats) -> Floats:
    """In C order. A wide matrix is copied in blocks that fit the cache, which is much quicker."""
    if matrix.ndim != 2 or matrix.T.flags.c_contiguous or matrix.shape[1] <= _GRAM_ROWS:
        return np.ascontiguousarray(matrix.T)
    result = np.empty(matrix.shape[::-1])
    for top in range(0, len(result), _GRAM_ROWS):
        result[top : top + _GRAM_ROWS] = matrix[:, top : top + _GRAM_ROWS].T
    return result
