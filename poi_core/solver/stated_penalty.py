"""The three ways to state a penalty, and the λ that each implies for one step."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy.optimize import brentq

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.solver.inner import residual_of, solve_inner, working_set
from poi_core.solver.operators import Factored
from poi_core.solver.penalties import Level, Penalty
from poi_core.solver.subspace import nonzero_rows

KINDS = ("penalty", "relative_penalty", "n_variables")

_MARGIN = 1e-9
"""How far, as a share of λ₀, the first row left out stays below the threshold."""


@dataclass(frozen=True)
class StatedPenalty:
    kind: str
    value: Any

    @classmethod
    def checked(cls, kind: str, value: Any) -> StatedPenalty:
        if kind == "n_variables":
            if isinstance(value, Integral) and int(value) >= 1:
                return cls(kind, int(value))
            raise InputError(f"n_variables must be a whole number of 1 or more, not {value!r}.")
        if kind == "relative_penalty":
            if isinstance(value, Real) and 0 <= float(value) < 1:
                return cls(kind, float(value))
            raise InputError(f"relative_penalty must be at least 0 and below 1, not {value!r}.")
        levels = list(value) if np.ndim(value) == 1 else [value]
        if not levels or not all(isinstance(x, Real) and 0 <= float(x) < np.inf for x in levels):
            raise InputError(f"penalty must be a finite number of 0 or more, not {value!r}.")
        return cls(kind, tuple(map(float, levels)) if np.ndim(value) else float(value))

    @property
    def is_per_column(self) -> bool:
        return isinstance(self.value, tuple)

    def is_off(self, n_variables: int) -> bool:
        if self.kind == "n_variables":
            return self.value >= n_variables
        return not (any(self.value) if self.is_per_column else self.value)


def stated_penalty(settings: dict[str, Any]) -> tuple[str, Any] | None:
    """Which of the three settings is given, and its value."""
    given = [kind for kind in KINDS if settings[kind] is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each state the penalty. Give only one of them.")
    return (given[0], settings[given[0]]) if given else None


@dataclass(frozen=True)
class Step:
    """The solution Z of one inner problem, at the absolute λ `level`, whose λ₀ is `ceiling`."""

    Z: Floats
    level: Level = 0.0
    ceiling: float = 0.0


def take_step(
    B: Factored,
    C: Floats,
    penalty: Penalty,
    stated: StatedPenalty,
    last: Step,
    accuracy: float,
    is_screened: bool = False,
) -> Step:
    """Solve for the linear term C, starting from the `last` step, to `accuracy` times λ₀."""
    sizes = penalty.sizes(C)
    ceiling = float(sizes.max(initial=0.0))
    if stated.kind == "relative_penalty":
        level = stated.value * ceiling
    elif stated.kind == "penalty":
        level = np.array(stated.value) if stated.is_per_column else stated.value
    elif stated.value >= len(C) or ceiling == 0:
        level = 0.0
    elif B.is_scalar:
        row_sizes = sizes[:, 0] if penalty.grouped else penalty.row_sizes(C)
        level = min(ceiling, _runner_up(row_sizes, stated.value) + _MARGIN * ceiling)
    elif not (B.has_factor or is_screened):
        return screened_step(B, C, penalty, stated, last, accuracy)[0]
    else:
        return _step_to_count(B, C, penalty, stated.value, last, ceiling, accuracy)
    if B.is_scalar:
        return Step(penalty.shrink(C, level, sizes) / B.ridge, level, ceiling)
    return Step(solve_inner(B, C, penalty, level, last.Z, accuracy * ceiling), level, ceiling)


def screened_step(
    B: Factored, C: Floats, penalty: Penalty, stated: StatedPenalty, last: Step, accuracy: float
) -> tuple[Step, Floats]:
    """The search for a count's λ solves many times, so it keeps to the likeliest rows if it can.

    Returns the residual too.
    """
    step, residual, rows = last, residual_of(B, C, last.Z), nonzero_rows(last.Z)
    while True:
        size = 2 * len(rows) + 10 * stated.value + 100
        rows = working_set(penalty.row_sizes(residual), rows, size, B.most_rows)
        part, start = B.restrict(rows), replace(step, Z=step.Z[rows])
        found = take_step(part, C[rows], penalty, stated, start, accuracy, is_screened=True)
        step = replace(found, Z=np.zeros_like(C), ceiling=penalty.ceiling(C))
        step.Z[rows] = found.Z
        residual = residual_of(B, C, step.Z)
        if np.all(np.delete(penalty.row_sizes(residual), rows) < step.level):
            return step, residual


def _runner_up(sizes: Floats, count: int) -> float:
    return float(np.partition(sizes, -count - 1)[-count - 1])


def _step_to_count(
    B: Factored, C: Floats, penalty: Penalty, count: int, last: Step, top: float, accuracy: float
) -> Step:
    """The step at the λ where one row more than `count` is just about to enter."""
    Z, margin = last.Z, max(_MARGIN, 10 * accuracy) * top
    known: dict[float, float] = {}

    def excess(level: float) -> float:
        """Positive while too many rows are kept, and continuous in λ, unlike their number."""
        nonlocal Z
        if level not in known:
            Z = solve_inner(B, C, penalty, level, Z, accuracy * top)
            pulls = residual_of(B, C, Z) + B.diagonal[:, None] * Z
            known[level] = _runner_up(penalty.row_sizes(pulls), count) + margin - level
        return known[level]

    level = float(last.level) / last.ceiling * top if last.level and last.ceiling else top / 2
    upwards, stride = excess(level) > 0, 0.0
    while True:
        stride = min(max(4 * stride, abs(excess(level)), margin), level / 2)
        other = level + stride if upwards else level - stride
        if (excess(other) > 0) != upwards:
            level = brentq(excess, level, other, xtol=margin / 100)
            break
        level = other
        if level < margin:
            break
    known.clear()
    stride = margin
    while excess(level) > margin:  # the search ended on the crowded side of a steep crossing
        level, stride = level + stride, 2 * stride
    return Step(Z, level, top)
