"""Rows that repeat others, exactly or nearly, with no annotation to say so."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from sklearn.metrics import euclidean_distances

from poi_core.arrays import Floats, Indices, Mask
from poi_core.preparing.columns import basis
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.preparing.pitfalls.study import Study
from poi_core.preparing.values import first_equal_rows
from poi_core.wording import counted, quoted

_FEWEST_VARIABLES, _FEWEST_SAMPLES, _MOST_ROWS = 8, 8, 2_000
"""In a smaller table rows lie close by chance; in a larger, all their distances take too long."""
_MOST_COPIES, _NEIGHBOURS = 7, 20
"""Of one row. The neighbours beyond its copies show how distances grow without them."""
_LEVEL = 0.002
"""The chance of a false finding in a whole table."""
_CONTINUOUS_TIE, _LOG_CHANCE_COPY = 1e-4, -10
"""How often a continuous variable is taken to tie; and the log of a negligible chance of a copy."""
_NEARNESS = ((0.6, 0.15, 6), (0.25, 0.05, 2))
"""Rows this much nearer than others count, if they are this share of all and this many.

One close pair among dozens of samples hardly moves a result.
"""


def copied_rows(study: Study, units: Indices | None) -> Iterator[Pitfall]:
    """Copies within one of the `units` are accounted for."""
    block = study.block
    n = len(block.values)
    if _is_coarse(block.part):
        return
    exact = _exact_pairs(block.values, block.part)
    rest = np.setdiff1d(np.arange(min(n, _MOST_ROWS)), exact[0])
    near = rest[_near_pairs(_residuals(study, rest))]
    pairs = np.hstack([exact, near])
    if units is not None:
        pairs = pairs[:, (units[pairs[0]] != units[pairs[1]]) | (units[pairs[0]] < 0)]
    if not pairs.size:
        return
    links = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(n, n))
    sets = connected_components(links, directed=False)[1]
    names = block.samples[pd.Index(sets).duplicated()].tolist()
    first, second = (quoted(block.samples[row]) for row in sorted(pairs[:, 0]))
    how = "nearly repeat" if near.size else "repeat"
    verb = f"{how}s another" if len(names) == 1 else f"{how} others"
    trouble = f"{counted(len(names), 'row')} {verb}, as {second} does {first}."
    if near.size and _cross_classes(study, pairs):
        advice = "They look like pairs: add an annotation that names each row's subject."
        yield Pitfall("pairs", tuple(names), trouble, f"{advice} Then compare within subjects.")
        return
    yield Pitfall(
        "repeats",
        tuple(names),
        f"{trouble} Repeats make held-out results look better than they are.",
        "Keep one row of each, or add an annotation that names the subject and keep it together.",
        {"drop_samples": names},
    )


def _is_coarse(part: Floats) -> bool:
    """Whether rows could agree by chance, as with a few yes-or-no variables."""
    some = part[:_MOST_ROWS, :200]
    counts = (np.unique(each, return_counts=True)[1] for each in some.T)
    # A variable with hardly a tie is continuous, and its few ties are the copies themselves.
    chances = [
        np.sum(c**2) / len(some) ** 2 if len(c) < len(some) / 2 else _CONTINUOUS_TIE for c in counts
    ]
    return bool(np.sum(np.log(chances)) + 2 * np.log(len(part)) > _LOG_CHANCE_COPY)


def _exact_pairs(values: Floats, part: Floats) -> Indices:
    """Each copy over its original. Empty rows are no copies."""
    originals = first_equal_rows(values)
    copies = np.flatnonzero((originals != np.arange(len(values))) & (np.abs(part) > 0).any(axis=1))
    return np.array([copies, originals[copies]])


def _residuals(study: Study, rows: Indices) -> Floats:
    """Without the class means, or a small tight class would pass for copies."""
    values, explained = study.block.standardised[rows], study.targets[rows]
    if not study.has_classes:
        return values
    vectors = basis(explained[:, explained.sum(axis=0) > 2])
    return values - vectors @ (vectors.T @ values)


def _near_pairs(values: Floats) -> Indices:
    """Sets of rows that are all much nearer to each other than to any other row.

    Where points are scattered at random in d dimensions, the ratio of the distances to the kth
    and the next neighbour, to the power kd, is uniform. The farther neighbours give d.
    """
    n = len(values)
    if n < _FEWEST_SAMPLES or values.shape[1] < _FEWEST_VARIABLES:
        return np.empty((2, 0), dtype=np.intp)
    distances = euclidean_distances(values)
    count, most = min(_NEIGHBOURS, n - 1), min(_MOST_COPIES, n // 4 - 1)
    np.fill_diagonal(distances, np.inf)
    nearest = np.argpartition(distances, count - 1, axis=1)[:, :count]
    nearest = np.take_along_axis(
        nearest, np.take_along_axis(distances, nearest, axis=1).argsort(axis=1), axis=1
    )
    logs = np.log(np.maximum(np.take_along_axis(distances, nearest, axis=1), 1e-6))
    steps = np.diff(logs, axis=1)
    scaled_steps = steps * np.arange(1, count)
    dimension = min(1 / max(scaled_steps[:, most:].mean(), 1e-9), values.shape[1])
    steps = np.where(scaled_steps * dimension > np.log(n * most / _LEVEL), steps, 0.0)[:, :most]
    for ratio, share, fewest in _NEARNESS:
        pairs = _mutual(nearest, steps > -np.log(ratio))
        if len(np.unique(pairs)) >= max(share * n, fewest):
            return pairs
    return pairs[:, :0]


def _mutual(nearest: Indices, is_gap: Mask) -> Indices:
    """The pairs of rows in which each lies before the other's last gap."""
    sizes = (is_gap * np.arange(1, is_gap.shape[1] + 1)).max(axis=1)
    pairs = [
        (row, other)
        for row in np.flatnonzero(sizes)
        for other in nearest[row, : sizes[row]]
        if row in nearest[other, : sizes[other]]
    ]
    return np.array(pairs, dtype=np.intp).reshape(-1, 2).T


def _cross_classes(study: Study, pairs: Indices) -> bool:
    if not study.has_classes or len(np.unique(pairs)) < len(study.targets) / 2:
        return False
    classes = study.targets.argmax(axis=1)
    return bool(np.mean(classes[pairs[0]] != classes[pairs[1]]) > 0.5)
