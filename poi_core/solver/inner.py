"""The convex inner problem: minimise ½ tr(ZᵀBZ) − tr(ZᵀC) + λ·penalty(Z)."""

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.solver.descent import descend
from poi_core.solver.newton import newton
from poi_core.solver.operators import Factored
from poi_core.solver.penalties import GROUP_LASSO, Level, Penalty, row_norms
from poi_core.solver.subspace import nonzero_rows

_MAX_ROUNDS = 40
_SPARE_ROWS = 20


def solve_inner(
    B: Factored, C: Floats, penalty: Penalty, level: Level, start: Floats, tolerance: float
) -> Floats:
    """The minimiser, to a KKT violation of `tolerance` where rounding allows."""
    if penalty.grouped:
        return _solve_groups(B, C, float(level), start, tolerance)
    levels = np.broadcast_to(level, C.shape[1])
    return np.hstack(
        [
            _solve_groups(B, C[:, [j]], float(levels[j]), start[:, [j]], tolerance)
            for j in range(C.shape[1])
        ]
    )


def residual_of(B: Factored, C: Floats, Z: Floats) -> Floats:
    if B.is_scalar:
        return C - B.ridge * Z
    rows = nonzero_rows(Z)
    return C - B.times_sparse(rows, Z[rows])


def working_set(scores: Floats, support: Indices, size: int) -> Indices:
    """The support and the highest-scoring other rows, `size` in all; every row if that is most."""
    if 3 * size > 2 * len(scores):
        return np.arange(len(scores))
    scores = scores.copy()
    scores[support] = np.inf
    # A cut by value treats tied rows alike, whatever their order.
    return np.flatnonzero(scores >= np.partition(scores, -size)[-size])


def _solve_groups(B: Factored, C: Floats, level: float, Z: Floats, tolerance: float) -> Floats:
    if level == 0:
        return B.power(-1, C)
    if level >= GROUP_LASSO.ceiling(C):
        return np.zeros_like(C)
    rows = None
    for _ in range(_MAX_ROUNDS):
        support = nonzero_rows(Z)
        residual = C - B.times_sparse(support, Z[support])
        if GROUP_LASSO.violation(residual, Z, level) <= tolerance:
            break
        scores = row_norms(residual)
        if rows is not None and np.delete(scores, rows).max(initial=0.0) <= level + tolerance:
            break  # no row is missing: what is left is rounding error
        rows = working_set(scores, support, 2 * len(support) + _SPARE_ROWS)
        G = B.G if len(rows) == B.size else B.G[rows]
        solved = _solve_rows(G, B.ridge, C[rows], level, Z[rows], tolerance)
        Z = np.zeros(C.shape)
        Z[rows] = solved
    return Z


def _solve_rows(
    G: Floats, ridge: float, C: Floats, level: float, Z: Floats, tolerance: float
) -> Floats:
    """Descent for as long as it promises to be cheaper than Newton, then Newton."""
    k, n = G.shape
    if k <= 4 * n:
        sweeps = int(15 + n / 5 + 2e6 / (k * n * C.shape[1]))
        Z = np.ascontiguousarray(Z)
        if descend(G, ridge, np.ascontiguousarray(C), level, Z, tolerance / 4, sweeps):
            return Z
    if n > k:
        G = np.ascontiguousarray(np.transpose(np.linalg.qr(G.T, mode="r")))
    return newton(G, ridge, C, level, Z, tolerance)
