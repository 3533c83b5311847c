"""Making B safely positive definite."""

import math
from numbers import Real

from poi_core.errors import InputError
from poi_core.solver.operators import Factored, Operator
from poi_core.solver.problem import Problem

Ridge = float | str


def regularized(
    A: Operator, B: Factored, ridge: Ridge, n_samples: int | None = None, on_axes: bool = True
) -> Problem:
    """The problem (A, B + εI), with ε a number or by the "auto" or "paper" rule."""
    amount = ridge_amount(B, ridge, n_samples)
    if amount == 0 and B.is_singular:
        if not isinstance(ridge, str):
            raise InputError(
                f"B is singular (rank {len(B.eigenvalues)} for {B.size:,} variables), so a ridge "
                "of 0 leaves no unique answer. Use ridge='auto' or a positive number."
            )
        # B is all zeros, as when no class varies within itself: only A has a scale to go by.
        amount = 1e-3 * float(abs(A.diagonal).mean()) or 1.0
    return Problem(A, B.with_ridge(B.ridge + amount, on_axes), amount)


def ridge_amount(B: Factored, ridge: Ridge, n_samples: int | None) -> float:
    if ridge == "auto":
        return _automatic(B, n_samples)
    if ridge == "paper":
        return _paper(B)
    if isinstance(ridge, Real) and 0 <= float(ridge) < math.inf:
        return float(ridge)
    raise InputError(f"ridge must be 'auto', 'paper' or a number of 0 or more, not {ridge!r}.")


def _automatic(B: Factored, n_samples: int | None) -> float:
    """Lift the smallest eigenvalue to the level of B's sampling noise.

    That level is the mean variance times (effective dimension / samples): large for wide, noisy
    tables and small for spectra, whose signal lies in faint directions. A matrix that comes without
    a sample size is changed only if it is singular, and then its rank stands in.
    """
    trace, of_square = B.traces
    if trace == 0 or (n_samples is None and not B.is_singular):
        return 0.0
    effective_dimension = trace**2 / of_square
    return B.shortfall(trace / B.size * effective_dimension / (n_samples or len(B.eigenvalues)))


def _paper(B: Factored) -> float:
    if not B.is_exact:
        raise InputError("ridge='paper' needs every eigenvalue of this large table. Use 'auto'.")
    values = B.eigenvalues
    if len(values) == 0 or B.smallest_eigenvalue > 0:
        return 0.0
    return min(math.log(B.size) / len(values), float(values[-1]) / 2)
