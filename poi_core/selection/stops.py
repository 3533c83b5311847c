"""Where a path stops, and which stop is best: for estimators and for bare matrices alike."""

from collections.abc import Callable, Container, Sequence
from typing import Any, NamedTuple

import numpy as np

from poi_core.arrays import Floats
from poi_core.selection.parallel import Progress
from poi_core.selection.protocol import Grid
from poi_core.selection.spacing import place_stops, walk_stops
from poi_core.solver.base import BaseSolver
from poi_core.solver.methods import paper_grid
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.stated_penalty import StatedPenalty

Solve = Callable[[str, Any], list[RawSolution]]
"""Given a kind of penalty and its setting, what each block selects."""
CountAt = Callable[[float], int]

_SLOW_STEPS = 100
_DEAR_ENTRIES = 40_000
_TIE = 1e-9
_HUGE_TABLES_LIST, _HUGE_TABLES_STRIDE = 250, 0.25
"""Once the penalty is down to the level of noise, a longer stride lets thousands in at once."""
_MOST_UNSETTLED = 1 / 4
"""Penalties without a fixed point make poor stops, unless they are this share of all."""


class Stops(NamedTuple):
    """From the weakest penalty to the strongest."""

    kind: str
    settings: dict[float, Any]
    """For each stop's value, the parameter `kind`: that number, or a pair for two blocks."""
    skips_weakest: bool = False
    is_short: bool = False


def bisected_stops(
    count_at: CountAt,
    moving: Sequence[BaseSolver],
    progress: Progress | None,
    slow: Container[float],
) -> list[float]:
    return place_stops(count_at, moving[0].n_components * len(moving), progress, slow)


def walked_stops(
    count_at: CountAt,
    moving: Sequence[BaseSolver],
    progress: Progress | None,
    slow: Container[float],
) -> list[float]:
    size = sum(each.problem.size for each in moving)
    return walk_stops(count_at, size, moving[0].width, progress)


def _short_stops(
    count_at: CountAt,
    moving: Sequence[BaseSolver],
    progress: Progress | None,
    slow: Container[float],
) -> list[float]:
    """Where B cannot be held for all variables: only lists of some hundreds, and no dense fit."""
    size = min(sum(each.problem.size for each in moving), _HUGE_TABLES_LIST)
    return walk_stops(count_at, size, moving[0].width, progress, _HUGE_TABLES_STRIDE)[1:]


def find_stops(
    solvers: Sequence[BaseSolver],
    solve: Solve,
    grid: Grid,
    held: tuple[Any, ...],
    progress: Progress | None,
    place: Callable[..., list[float]] = bisected_stops,
) -> Stops:
    """`held` has, for each block, the penalty at which it stays, or None if it follows the path."""
    if grid == "paper":
        return _paper_stops(solvers, solve, held, progress)
    return _relative_stops(solvers, solve, grid, held, progress, place)


def gap_notes(stops: Stops, counts: Sequence[int]) -> list[str]:
    if stops.is_short:
        return [f"In so large a sparse table, no list of over {counts[0]:,} variables was tried."]
    if not stops.skips_weakest:
        return []
    return [
        f"No penalty was tried between {counts[1]:,} variables and all {counts[0]:,}, because POI "
        "converges very slowly there. Ask for a number of variables in that range, or use Fast POI."
    ]


def sparsest_within(merits: Floats, counts: Any, shortfall: float = 0.0) -> int:
    """The last stop that is within `shortfall` of the highest merit, and keeps something."""
    if np.any(counts):
        merits = np.where(np.asarray(counts) > 0, merits, -np.inf)
    return int(np.flatnonzero(merits >= merits.max() - _TIE * abs(merits.max()) - shortfall)[-1])


def _relative_stops(
    solvers: Sequence[BaseSolver],
    solve: Solve,
    grid: Grid,
    held: tuple[Any, ...],
    progress: Progress | None,
    place: Callable[..., list[float]],
) -> Stops:
    kind, unsettled, slow = "relative_penalty", set(), set()

    def setting(value: float) -> Any:
        is_linked = all(each is None for each in held)
        return value if is_linked else tuple(value if each is None else each for each in held)

    def count_at(value: float) -> int:
        found = solve(kind, setting(value))
        moving = [each for each, level in zip(found, held, strict=True) if level is None]
        if value and not all(each.converged for each in moving):
            unsettled.add(value)
        if any(map(_is_slow, solvers, found)):
            slow.add(value)
        return sum(len(each.rows) for each in moving)

    moving = [each for each, level in zip(solvers, held, strict=True) if level is None]
    is_huge = any(each.most_rows < each.problem.size for each in moving)
    if isinstance(grid, str):
        values = (_short_stops if is_huge else place)(count_at, moving, progress, slow)
    else:
        values = sorted({StatedPenalty.checked(kind, value).value for value in grid})
        if is_huge:
            weakest = _short_stops(count_at, moving, progress, slow)[0]
            values = [value for value in values if value >= weakest] or [weakest]
    if len(unsettled.intersection(values)) < _MOST_UNSETTLED * len(values):
        values = [value for value in values if value not in unsettled]
    skips_weakest = len(values) > 1 and values[1] in slow
    return Stops(kind, {value: setting(value) for value in values}, skips_weakest, is_huge)


def _is_slow(solver: BaseSolver, found: RawSolution) -> bool:
    """Whether this fit took many steps, each on a large part of B's factor.

    That happens when the eigenvalues nearly tie, as SIR's do on a wide table, and it only gets
    worse at weaker penalties.
    """
    entries = len(found.rows) * solver.problem.B.depth
    return found.steps > _SLOW_STEPS and entries > _DEAR_ENTRIES


def _paper_stops(
    solvers: Sequence[BaseSolver], solve: Solve, held: tuple[Any, ...], progress: Progress | None
) -> Stops:
    shares, settings = paper_grid(1.0).tolist(), {}
    for index, share in enumerate(shares):
        levels = [
            share * solver.lambda_max if level is None else level
            for solver, level in zip(solvers, held, strict=True)
        ]
        setting = settings[levels[held.index(None)]] = (
            tuple(levels) if len(levels) > 1 else levels[0]
        )
        solve("penalty", setting)
        if progress:
            progress(index / len(shares))
    return Stops("penalty", settings)
