"""Checks on matrices and counts that come from a caller."""

from numbers import Integral, Real
from typing import Any

import numpy as np

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.solver.operators import Dense, Factored, Operator, descending_eigh, rounding_level

_ASYMMETRY = 1e-8
_NEGATIVITY = 1e-9
_LARGEST = 1e50


def as_operator(matrix: Any, name: str) -> Operator:
    if isinstance(matrix, Factored):
        if matrix.G.ndim != 2 or not np.isfinite(matrix.G).all() or not 0 <= matrix.ridge < np.inf:
            raise InputError(f"{name} needs a finite n × p factor and a ridge of 0 or more.")
        check_magnitude(matrix.G, name, _LARGEST**0.5)
        return matrix
    values = _square(matrix, name)
    check_magnitude(values, name, _LARGEST)
    gaps = np.abs(values - values.T)
    if gaps.max() > _ASYMMETRY * np.abs(values).max():
        i, j = np.unravel_index(gaps.argmax(), gaps.shape)
        raise InputError(
            f"{name} is not symmetric: row {i + 1}, column {j + 1} holds {values[i, j]:.9g} but "
            f"row {j + 1}, column {i + 1} holds {values[j, i]:.9g}. Correct it, or average the "
            "matrix with its transpose."
        )
    return Dense((values + values.T) / 2)


def as_semidefinite(matrix: Any, name: str) -> Factored:
    operator = as_operator(matrix, name)
    if isinstance(operator, Factored):
        return operator
    scale = operator.diagonal[0]
    if scale > 0 and np.array_equal(operator.matrix, scale * np.eye(operator.size)):
        return Factored(np.empty((0, operator.size)), scale)
    values, vectors = descending_eigh(operator.matrix)
    if values[-1] < -_NEGATIVITY * abs(values[0]):
        raise InputError(
            f"{name} is not positive semidefinite: it has the eigenvalue {values[-1]:.3g}. If "
            f"rounding is the cause, add a little more than {-values[-1]:.3g} to its diagonal."
        )
    kept = values > max(rounding_level(values, len(values)), -2 * values[-1])
    return Factored.from_spectrum(values[kept], vectors[:, kept])


def check_magnitude(values: Floats, name: str, limit: float) -> None:
    """Refuse numbers whose powers would overflow or vanish."""
    peak = max(values.max(initial=0.0), -values.min(initial=0.0))
    if peak and not 1 / limit <= peak <= limit:
        raise InputError(
            f"The largest number in {name} is {peak:.3g}, outside {1 / limit:.0e} to {limit:.0e}. "
            "Change its units."
        )


def positive_count(value: Any, name: str, least: int = 1) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least:
        return int(value)
    raise InputError(f"{name} must be a whole number of {least} or more, not {value!r}.")


def checked_limits(tol: Any, max_iter: Any) -> tuple[float, int]:
    if not (isinstance(tol, Real) and 0 < float(tol) < 1):
        raise InputError(f"tol must be a number above 0 and below 1, not {tol!r}.")
    return float(tol), positive_count(max_iter, "max_iter")


def one_of(value: Any, name: str, choices: tuple[Any, ...]) -> Any:
    if np.ndim(value) == 0 and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def _square(matrix: Any, name: str) -> Floats:
    try:
        values = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
        values = values.astype(float, casting="same_kind" if values.dtype.kind == "c" else "unsafe")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold real numbers only. Remove any labels.") from error
    if values.ndim != 2 or values.shape[0] != values.shape[1] or values.size == 0:
        raise InputError(f"{name} must be a square matrix, but its shape is {values.shape}.")
    if not np.isfinite(values).all():
        i, j = np.argwhere(~np.isfinite(values))[0]
        raise InputError(f"{name} has no finite number in row {i + 1}, column {j + 1}. Fill it in.")
    return values
