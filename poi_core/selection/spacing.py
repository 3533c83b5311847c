"""Relative penalties whose variable counts fall evenly on a log scale."""

import math
from collections.abc import Callable, Container
from itertools import pairwise

from poi_core.selection.parallel import Progress

_FIRST = (0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
_FURTHER = (0.95, 0.98, 0.99, 0.999, 0.9999, 0.99999, 0.999999)
_WANTED_COUNTS, _MAX_FITS = 40, 70
"""About as many stops as a hand can tell apart on a slider, and the fits to spend on them."""
_LEAST_STRIDE = 0.049
"""Stops that keep the same variables must differ this much in ρ to look different."""
_LEAST_SHARE = 0.05
"""A new count this close to an end of its gap, on the log scale, has not split it."""
_STRONGEST, _WEAKEST, _SHORTEST_STRIDE = 0.98, 1e-7, 0.08
"""Where POI-R's walk starts and ends, and its least step in log ρ that two digits can show."""
_LONG_LIST, _WALKED_STOPS, _MOST_HALVINGS = 150, 24, 4
"""Nobody reads a longer list, so the stops are spent below it."""


def place_stops(
    count_at: Callable[[float], int],
    fewest: int,
    progress: Progress | None,
    slow: Container[float] = (),
) -> list[float]:
    """Go down to `fewest` variables, then keep halving the gap that skips the most.

    `count_at` may put a penalty into `slow`, and then the gap below it is left alone.
    """
    counts: dict[float, int] = {}

    def visit(value: float) -> None:
        counts[value] = count_at(value)
        if progress:
            progress(
                min(0.99, max(len(set(counts.values())) / _WANTED_COUNTS, len(counts) / _MAX_FITS))
            )

    for value in _FIRST + _FURTHER:
        if value in _FURTHER and counts[max(counts)] <= fewest:
            break
        visit(value)
    misses = dict.fromkeys(counts, 0)
    while len(counts) < _MAX_FITS and len(_falling(counts)) < _WANTED_COUNTS:
        gaps = [(low, high) for low, high in pairwise(sorted(counts)) if high not in slow]
        promise, low, high = max(
            ((_promise(counts, misses, *gap), *gap) for gap in gaps), default=(0.0, 0.0, 0.0)
        )
        if promise <= 0:
            break
        middle = _midpoint(low, high)
        visit(middle)
        # Where the count jumps, halving finds little new and POI is slowest; such gaps lose their
        # turn.
        found = _splits(counts[low], counts[middle], counts[high])
        misses[middle] = 0 if found else max(misses[low], misses[high]) + 1
    return _with_plateaus(counts)


def _promise(counts: dict[float, int], misses: dict[float, int], low: float, high: float) -> float:
    missed = max(misses[low], misses[high])
    if counts[low] - counts[high] < 2 or missed > 3 or not low < _midpoint(low, high) < high:
        return 0.0
    return math.log(counts[low] / max(counts[high], 1)) / 2**missed


def _splits(most: int, count: int, fewest: int) -> bool:
    """Whether `count` lies clear of both ends of its gap, on the log scale."""
    margin = (most / max(fewest, 1)) ** _LEAST_SHARE
    return fewest * margin < count < most / margin


def _midpoint(low: float, high: float) -> float:
    """Halfway on the scale of log(1 − ρ), with no more digits than the gap needs."""
    digits = min(9, math.ceil(-math.log10(high - low) + 0.7))
    return round(1 - math.sqrt((1 - low) * (1 - high)), digits)


def _falling(counts: dict[float, int]) -> list[float]:
    kept: list[float] = []
    for value in sorted(counts):
        if not kept or counts[value] < counts[kept[-1]]:
            kept.append(value)
    return kept


def _with_plateaus(counts: dict[float, int]) -> list[float]:
    """Also stops that keep the same variables but shrink them clearly more."""
    kept = [0.0]
    for value in sorted(counts)[1:]:
        drop = counts[kept[-1]] - counts[value]
        if drop > 0 or (drop == 0 and value - kept[-1] >= _LEAST_STRIDE):
            kept.append(value)
    return kept


def walk_stops(
    count_at: Callable[[float], int],
    size: int,
    width: int,
    progress: Progress | None,
    longest_stride: float = math.inf,
) -> list[float]:
    """For POI-R, whose count rises steadily as the penalty falls: walk down, wasting no fit.

    Each stride in log ρ is set by what the last one gained. Long lists cost most and differ least,
    so there the strides lengthen, and for a `width` of one direction the walk soon ends.
    """
    value, stride, counts = _STRONGEST, _SHORTEST_STRIDE, {_STRONGEST: count_at(_STRONGEST)}
    kept, wanted = [value], math.log(min(max(size, 8), _LONG_LIST)) / _WALKED_STOPS
    longest = min(0.9 * size, max(1.5 * _LONG_LIST, size / 4 if width > 1 else 0))
    while value > _WEAKEST and counts[value] < longest:
        earlier, value = max(counts[value], 1), float(f"{value * math.exp(-stride):.2g}")
        counts[value] = count_at(value)
        if counts[value] > counts[kept[-1]] or value < kept[-1] / 2:
            kept.append(value)
        is_long = counts[value] > _LONG_LIST
        aim = max(wanted * (5 if is_long else 1), math.log(1 + 1 / earlier))
        gained = math.log(max(counts[value], 1) / earlier)
        stride *= min(3 if is_long else 1.6, max(0.6, aim / max(gained, 1e-9)))
        stride = min(max(stride, _SHORTEST_STRIDE), 2.0 if is_long else 0.8, longest_stride)
        if progress:
            progress(min(0.99, math.log(max(counts.values()) + 1) / math.log(size + 1)))
    return sorted([0.0, *kept, *_across_leaps(count_at, counts)])


def _across_leaps(count_at: Callable[[float], int], counts: dict[float, int]) -> list[float]:
    """Further stops where a short list more than doubled in one stride, as CCA's can."""
    added = []
    for _ in range(_MOST_HALVINGS):
        leaps = [
            (counts[low] / (counts[high] + 2), low, high)
            for low, high in pairwise(sorted(counts))
            if counts[high] < _LONG_LIST / 2 and high > 1.02 * low
        ]
        leap, low, high = max(leaps, default=(0.0, 0.0, 0.0))
        if leap <= 2:
            break
        middle = float(f"{math.sqrt(low * high):.3g}")
        counts[middle] = count_at(middle)
        if counts[high] < counts[middle] < counts[low]:
            added.append(middle)
    return added
