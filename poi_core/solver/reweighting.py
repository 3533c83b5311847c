"""The inner problem by Newton's method on one weight for each row, given B itself.

With t the rows' lengths over λ, Z solves a ridge regression whose ridges are 1 / t, and the right t
minimises a smooth convex function over t ≥ 0. That is as quick for correlated variables and a tiny
ridge as for any, but each step costs the cube of the rows that are kept.
"""

import numpy as np
from scipy.linalg.blas import dtrsm
from scipy.linalg.lapack import dposv, dpotrf

from poi_core.arrays import Floats
from poi_core.solver.interrupt import checkpoint
from poi_core.solver.penalties import row_norms

_MOST_STEPS, _MOST_HALVINGS = 40, 8
_ROUNDING = 1e-12
"""The share by which the objective may seem to rise in a good step."""


def reweighted(B: Floats, C: Floats, level: float, Z: Floats, tolerance: float) -> Floats | None:
    """The group lasso's solution from the start Z, or None if the steps stall."""
    weights = row_norms(Z) / level
    Z, residual, value = _ridge_fit(B, C, level, weights)
    for _ in range(_MOST_STEPS):
        checkpoint()
        pulls = row_norms(residual)
        excess = np.where(weights > 0, pulls - level, np.maximum(pulls - level, 0))
        if np.abs(excess).max() <= tolerance:
            return Z
        step = _newton_step(B, residual, pulls, excess, weights, level)
        for _ in range(_MOST_HALVINGS):
            tried = np.maximum(weights + step, 0)
            found = _ridge_fit(B, C, level, tried)
            if found[2] <= value + _ROUNDING * abs(value):
                break
            step /= 2
        else:
            return None
        weights, (Z, residual, value) = tried, found
    return None


def _ridge_fit(B: Floats, C: Floats, level: float, weights: Floats) -> tuple[Floats, Floats, float]:
    """Z, its residual C − BZ, and twice the objective."""
    kept, Z = np.flatnonzero(weights), np.zeros(C.shape)
    if not len(kept):
        return Z, C, 0.0
    rows = B.take(kept, 0)
    system = rows.take(kept, 1)
    system.flat[:: len(kept) + 1] += 1 / weights[kept]
    Z[kept] = solved = dposv(system.T, C[kept], lower=True, overwrite_a=True)[1]
    return Z, C - rows.T @ solved, level**2 * weights.sum() - float(np.vdot(solved, C[kept]))


def _newton_step(
    B: Floats, residual: Floats, pulls: Floats, excess: Floats, weights: Floats, level: float
) -> Floats:
    """For the equations 1 / pull = 1 / λ, which are nearly straight in the weights.

    A row that the step would take below zero is put at zero, and the others allow for that.
    """
    free = np.flatnonzero((weights > 0) | (excess > 0))
    own, kept = B.take(free, 0).take(free, 1), np.flatnonzero(weights[free])
    if len(kept):
        rows = own.take(kept, 0)
        system = rows.take(kept, 1)
        system.flat[:: len(kept) + 1] += 1 / weights[free[kept]]
        half = dtrsm(
            1.0,
            dpotrf(system.T, lower=True, overwrite_a=True)[0],
            rows.T,
            side=1,
            lower=True,
            trans_a=True,
        )
        own -= half @ half.T
    hessian = own * (residual[free] @ residual[free].T)
    hessian.flat[:: len(free) + 1] *= 1 + 1e-10
    wanted, now = pulls[free] ** 2 * excess[free] / level, weights[free]
    change, moving = np.zeros(len(free)), np.arange(len(free))
    for _ in range(_MOST_HALVINGS):
        change[moving] = 0.0
        target = wanted[moving] - hessian[moving] @ change
        _, solved, failed = dposv(
            hessian[np.ix_(moving, moving)].T, target, lower=True, overwrite_a=True
        )
        change[moving] = target / hessian.diagonal()[moving] if failed else solved
        is_out = now[moving] + change[moving] < 0
        change[moving[is_out]] = -now[moving[is_out]]
        if not is_out.any() or not len(moving := moving[~is_out]):
            break
    step = np.zeros(len(weights))
    step[free] = change
    return step
