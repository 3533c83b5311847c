"""The convex inner problem: minimise ½ tr(ZᵀBZ) − tr(ZᵀC) + λ·penalty(Z)."""

import sys
from typing import NamedTuple

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.solver.descent import descend
from poi_core.solver.newton import newton
from poi_core.solver.operators import Factored
from poi_core.solver.penalties import GROUP_LASSO, Level, Penalty, row_norms
from poi_core.solver.pivoting import can_pivot, pivot, swap
from poi_core.solver.reweighting import reweighted
from poi_core.solver.subspace import nonzero_rows

_MAX_ROUNDS = 40
_SPARE_ROWS = 20
_FEW_ROWS = 150
"""Up to here the cube of the rows costs less than the dual's many products."""
_REFIT_CONDITION = 1e5
"""Pivoting's refit has errors of the condition number squared times the rounding unit."""


class InnerSolution(NamedTuple):
    """Z and, where they are known, C − BZ, the KKT violation, the nonzero rows and their refit."""

    Z: Floats
    residual: Floats | None = None
    violation: float | None = None
    support: Indices | None = None
    refit: Floats | None = None

    def checked(self, B: Factored, C: Floats, level: float) -> tuple[Indices, float]:
        """The nonzero rows, and the violation under the group lasso."""
        if self.support is not None and self.violation is not None:
            return self.support, self.violation
        residual = residual_of(B, C, self.Z) if self.residual is None else self.residual
        return nonzero_rows(self.Z), GROUP_LASSO.violation(residual, self.Z, level)


def solve_inner(
    B: Factored, C: Floats, penalty: Penalty, level: Level, start: Floats, tolerance: float
) -> Floats:
    """The minimiser, to a KKT violation of `tolerance` where rounding allows."""
    if penalty.grouped:
        return solve_groups(B, C, float(level), InnerSolution(start), tolerance).Z
    levels = np.broadcast_to(level, C.shape[1])
    return np.hstack(
        [
            solve_groups(B, C[:, [j]], float(levels[j]), InnerSolution(start[:, [j]]), tolerance).Z
            for j in range(C.shape[1])
        ]
    )


def residual_of(B: Factored, C: Floats, Z: Floats) -> Floats:
    if B.is_scalar:
        return C - B.ridge * Z
    rows = nonzero_rows(Z)
    return C - B.times_sparse(rows, Z[rows])


def working_set(scores: Floats, support: Indices, size: int, limit: int = sys.maxsize) -> Indices:
    """The support and the highest-scoring other rows, `size` in all; every row if that is most.

    It passes the `limit` only if the support leaves no room below that.
    """
    if len(scores) > limit > len(support) + _SPARE_ROWS:
        size = min(size, limit - _SPARE_ROWS // 2)  # rows that tie come on top
    elif 3 * size > 2 * len(scores):
        return np.arange(len(scores))
    scores = scores.copy()
    scores[support] = np.inf
    # A cut by value treats tied rows alike, whatever their order.
    return (scores >= np.partition(scores, -size)[-size]).nonzero()[0]


def solve_groups(
    B: Factored, C: Floats, level: float, start: InnerSolution, tolerance: float
) -> InnerSolution:
    """The group lasso: by pivoting for one short column, else on a working set that grows until no
    other row would enter.
    """
    if level == 0:
        return InnerSolution(B.power(-1, C))
    if start.residual is None and level >= GROUP_LASSO.ceiling(C):
        return InnerSolution(np.zeros_like(C))
    Z, residual, rows = start.Z, start.residual, None
    support = nonzero_rows(Z) if start.support is None else start.support
    if can_pivot(B, Z, support):
        residual = C - B.times_sparse(support, Z[support]) if residual is None else residual.copy()
        C, Z, refit = np.ascontiguousarray(C), Z.copy(), np.empty(C.shape)
        violation = pivot(B.G, B.ridge, C, level, Z, residual, refit, tolerance)
        support = nonzero_rows(Z)
        if violation <= tolerance:
            is_exact = B.diagonal[support].sum() < _REFIT_CONDITION * B.ridge
            return InnerSolution(
                Z, residual, violation, support, refit[support] if is_exact else None
            )
        residual = None
    for _ in range(_MAX_ROUNDS):
        kept = Z[support]
        if residual is None:
            residual = C - B.times_sparse(support, kept)
        scores = row_norms(residual)
        scores[support] = 0.0
        violation = float(scores.max()) - level
        # If no row is missing from the working set, what is left is rounding error.
        is_whole = rows is not None and (
            violation <= tolerance or np.delete(scores, rows).max(initial=0.0) <= level + tolerance
        )
        if is_whole or violation <= tolerance:
            violation = max(violation, GROUP_LASSO.violation(residual[support], kept, level))
            if is_whole or violation <= tolerance:
                return InnerSolution(Z, residual, violation, support)
        entering = int(np.count_nonzero(scores > level)) if rows is None else 0
        size = len(support) + max(len(support), min(entering, 4 * len(support))) + _SPARE_ROWS
        rows = working_set(scores, support, size, B.most_rows)
        solved, part = None, (C[rows], level, Z[rows], tolerance)
        if not B.has_factor and len(rows) <= min(B.depth, B.most_rows):
            solved = reweighted(B.matrix_of(rows), *part)
        solved = _solve_rows(B.factor_of(rows), B.ridge, *part) if solved is None else solved
        Z, residual, support = np.zeros(C.shape), None, rows[nonzero_rows(solved)]
        Z[rows] = solved
    return InnerSolution(Z)


def solve_from_near(
    B: Factored, C: Floats, level: float, rows: Indices, start: Floats, tolerance: float
) -> InnerSolution:
    """The group lasso, from a `start` on `rows` that is close to its solution."""
    Z = np.zeros(C.shape)
    is_long_column = B.has_factor and C.shape[1] == 1 and len(rows) > B.depth and B.ridge > 0
    if is_long_column and (found := swap(B, C, level, rows, start)):
        rows, both, residual = found
        start, refit = both[:, :1], both[:, 1:]
        if (violation := GROUP_LASSO.violation(residual[rows], start, level)) <= tolerance:
            Z[rows] = start
            return InnerSolution(Z, residual, violation, rows, refit)
    Z[rows] = start
    return solve_groups(B, C, level, InnerSolution(Z, support=rows), tolerance)


def _solve_rows(
    G: Floats, ridge: float, C: Floats, level: float, Z: Floats, tolerance: float
) -> Floats:
    """Descent while it promises to be cheaper, then Newton."""
    k, n = G.shape
    C, Z = np.ascontiguousarray(C), np.ascontiguousarray(Z)
    if k <= 4 * n:
        sweeps = int(15 + n / 5 + 2e6 / (k * n * C.shape[1]))
        if descend(G, ridge, C, level, Z, tolerance / 4, sweeps):
            return Z
    if k <= max(n, _FEW_ROWS):
        found = reweighted(G @ G.T + ridge * np.eye(k), C, level, Z, tolerance)
        if found is not None:
            return found
    if n > k:
        G = np.ascontiguousarray(np.transpose(np.linalg.qr(G.T, mode="r")))
    return newton(G, ridge, C, level, Z, tolerance)
