"""Semismooth Newton on the dual of the inner problem, for where descent crawls.

With B = GGᵀ + εI the dual variable W is n × d. It solves W = GᵀZ(W), where
Z(W) = shrink(C − GW, λ) / ε, and that equation is the gradient of a strongly convex function.
"""

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dtrtri

from poi_core.arrays import Floats
from poi_core.solver.interrupt import checkpoint
from poi_core.solver.operators import Factored
from poi_core.solver.penalties import GROUP_LASSO, row_norms, row_sums
from poi_core.solver.products import contract, expand, weighted_gram

_MAX_STEPS = 60
_MAX_DIRECT_ROWS = 200
_MANY_ROWS = 6
_STALE_STEPS = 15
_FIRST_CONDITION, _LAST_CONDITION = 1e6, 1e11


def newton(G: Floats, ridge: float, C: Floats, level: float, Z: Floats, tolerance: float) -> Floats:
    """The solution for B = GGᵀ + ridge·I, starting from Z.

    The dual needs a ridge that is not tiny. A proximal term ½σ‖Z − Z₀‖² lends it one, and does not
    move the answer because Z₀ follows Z while σ shrinks.
    """
    variances = np.einsum("ij,ij->i", G, G)
    trace, reach = float(variances.sum()), float(variances.max()) ** 0.5
    working_ridge = trace / _FIRST_CONDITION
    for _ in range(_MAX_STEPS):
        pull = max(0.0, working_ridge - ridge)
        previous, Z = Z, _solve_dual(G, ridge + pull, C + pull * Z, level, Z, tolerance / reach)
        if pull * np.abs(Z - previous).max() <= tolerance:
            break
        working_ridge = max(working_ridge / 10, trace / _LAST_CONDITION)
    return Z


def _solve_dual(
    G: Floats, ridge: float, C: Floats, level: float, Z: Floats, tolerance: float
) -> Floats:
    W = contract(G, Z)
    U = C - expand(G, W)
    Z = GROUP_LASSO.shrink(U, level) / ridge
    # U is known to rounding error only, and Z magnifies that by 1 / ridge.
    noise = 4e-16 * np.abs(U).max() / ridge * np.sqrt(np.vdot(G, G))
    first, inverse = None, None
    for _ in range(_MAX_STEPS):
        checkpoint()
        gap = contract(G, Z) - W
        size = np.sqrt(np.vdot(gap, gap))
        if size <= max(tolerance, noise):
            break
        first = first or size
        accuracy = max(min(1e-2, size / first), 0.3 * tolerance / size)
        D, inverse = _direction(G, ridge, U, level, gap, accuracy, inverse)
        GD = expand(G, D)
        descent, curvature = float(np.vdot(gap, D)), float(np.vdot(D, D))
        step, Z = _line_search(U, GD, ridge, level, Z, descent, curvature)
        W, U = W + step * D, U - step * GD
    return Z


def _line_search(
    U: Floats, GD: Floats, ridge: float, level: float, Z: Floats, descent: float, curvature: float
) -> tuple[float, Floats]:
    """A step that nearly zeroes the dual's slope, and Z there.

    Slopes, unlike values of the objective, stay accurate close to the optimum.
    """
    low, low_slope, high, high_slope, step = 0.0, -descent, 1.0, 0.0, 1.0
    for _ in range(30):
        moved = GROUP_LASSO.shrink(U - step * GD, level) / ridge
        slope = step * curvature - descent - float(np.vdot(moved - Z, GD))
        if abs(slope) <= 0.1 * descent or (slope < 0 and step == 1):
            break
        if slope < 0:
            low, low_slope = step, slope
        else:
            high, high_slope = step, slope
        step = low + (high - low) * min(0.8, max(0.2, low_slope / (low_slope - high_slope)))
    return step, moved


def _direction(
    G: Floats,
    ridge: float,
    U: Floats,
    level: float,
    gap: Floats,
    accuracy: float,
    inverse: Floats | None,
) -> tuple[Floats, Floats | None]:
    """Solve (εI + Σ gₖgₖᵀ ⊗ Jₖ) D = ε·gap, where Jₖ = (1 − τₖ)I + τₖuₖuₖᵀ on the active rows.

    `inverse` is the last step's preconditioner. It is handed on for as long as it works well.
    """
    norms = row_norms(U)
    active = np.flatnonzero(norms > level)
    if len(active) == 0:
        return gap, None
    if U.shape[1] == 1:
        return Factored(G.take(active, 0), ridge).solve(ridge * gap), None
    G, tau, units = G[active], level / norms[active], U[active] / norms[active, None]
    if len(active) > max(_MAX_DIRECT_ROWS, G.shape[1]):
        if inverse is None:  # that of the isotropic matrix with the same trace
            inverse = _rough_inverse(G, 1 - tau + tau / units.shape[1], ridge)
        D, steps = _conjugate_gradients(G, ridge, tau, units, ridge * gap, accuracy, inverse)
        return D, inverse if steps <= _STALE_STEPS else None
    # The isotropic part is one n × n matrix for all columns; Woodbury's identity adds the rest.
    root = _inverse_root(G, 1 - tau, ridge)
    whitened, target = G @ root.T, root @ (ridge * gap)
    units = units * np.sqrt(tau)[:, None]
    coupling = (whitened @ whitened.T) * (units @ units.T)
    coupling.flat[:: len(G) + 1] += 1.0
    weights = dposv(coupling.T, row_sums((whitened @ target) * units), overwrite_a=True)[1]
    return root.T @ (target - whitened.T @ (weights[:, None] * units)), None


def _inverse_root(G: Floats, weights: Floats, ridge: float) -> Floats:
    """R with RᵀR = (εI + Gᵀ diag(weights) G)⁻¹."""
    matrix = weighted_gram(G, weights)
    matrix.flat[:: len(matrix) + 1] += ridge
    return dtrtri(dpotrf(matrix.T, lower=True, overwrite_a=True)[0], lower=True)[0]


def _rough_inverse(G: Floats, weights: Floats, ridge: float) -> Floats:
    """G's columns are orthogonal over all rows, so over many of them the diagonal is enough."""
    if len(G) > _MANY_ROWS * G.shape[1]:
        return np.diag(1 / (ridge + weights.mean() * np.einsum("ij,ij->j", G, G)))
    root = _inverse_root(G, weights, ridge)
    return root.T @ root


def _conjugate_gradients(
    G: Floats,
    ridge: float,
    tau: Floats,
    units: Floats,
    target: Floats,
    accuracy: float,
    inverse: Floats,
) -> tuple[Floats, int]:
    """Written out because SciPy's wrapper costs more than a product does at these sizes."""
    isotropic, radial = np.broadcast_to(1 - tau[:, None], units.shape).copy(), tau[:, None] * units
    D, residual = np.zeros_like(target), target
    search = inverse @ residual
    energy = np.vdot(residual, search)
    goal = accuracy**2 * energy
    for steps in range(1, 201):
        image = expand(G, search)
        image = isotropic * image + radial * row_sums(image * units)[:, None]
        product = contract(G, image) + ridge * search
        step = energy / np.vdot(search, product)
        D, residual = D + step * search, residual - step * product
        smoothed = inverse @ residual
        energy, earlier = np.vdot(residual, smoothed), energy
        if energy <= goal:
            return D, steps
        search = smoothed + (energy / earlier) * search
    return D, steps
