"""Telling numbers that label or count from numbers that measure."""

import numpy as np

from poi_core.arrays import Floats, Mask

#: Labels repeat: there are at most this many for each row, and at most so many in all.
_LABELS_PER_ROW, _MOST_LABELS = 0.75, 30
#: Unnamed codes run up to this, in at most so many columns, and it takes so many rows to tell.
_HIGHEST_CODE, _MOST_CODED, _FEWEST_ROWS = 10, 4, 6
#: The rows that are looked at before a whole column is.
_FIRST_ROWS = 40
#: Eight values are in order by chance once in 20,000 times.
_LONG_RUN = 8


def whole_numbers(values: Floats) -> bool:
    present = values[~np.isnan(values)]
    return len(present) > 0 and bool((present == np.round(present)).all())


def repeats_like_classes(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > len(cells) / 2 and 2 <= len(set(filled)) <= _LABELS_PER_ROW * len(filled)


def few_levels(values: Floats) -> bool:
    present = values[~np.isnan(values)]
    most = min(_MOST_LABELS, _LABELS_PER_ROW * len(present))
    return whole_numbers(values) and len(np.unique(present)) <= most


def coded_edges(values: Floats) -> Mask:
    """Columns like 0, 1, 1, 0, 2 at either end of a table that has no others like them."""
    coded = np.zeros(values.shape[1], bool)
    if len(values) < _FEWEST_ROWS or values.shape[1] < 3:
        return coded
    head = np.nan_to_num(values[:_FIRST_ROWS])
    small = ((head == np.round(head)) & (head >= -1) & (head <= _HIGHEST_CODE)).all(axis=0)
    small[small] = np.fmax.reduce(values[:, small]) > np.fmin.reduce(values[:, small])
    edges = np.logical_and.accumulate(small) | np.logical_and.accumulate(small[::-1])[::-1]
    if edges.sum() > min(_MOST_CODED, len(small) / 3) or (small & ~edges).any():
        return coded
    for column in np.flatnonzero(edges):
        coded[column] = _consecutive_codes(values[:, column])
    return coded


def counters(values: Floats) -> Mask:
    """Columns that count the rows from 0 or 1."""
    found = np.isin(values[0], (0, 1)) & (np.diff(values[:_FIRST_ROWS], axis=0) == 1).all(axis=0)
    found[found] = (np.diff(values[:, found], axis=0) == 1).all(axis=0)
    return found


def is_axis(values: Floats) -> bool:
    """Whether they only rise or only fall, for too long to be chance."""
    return len(values) >= _LONG_RUN and abs(np.sign(np.diff(values)).sum()) == len(values) - 1


def _consecutive_codes(values: Floats) -> bool:
    levels, sizes = np.unique(values[~np.isnan(values)], return_counts=True)
    if not 2 <= len(levels) <= _HIGHEST_CODE or sizes.min() < 2:
        return False
    return levels.tolist() == [-1, 1] or bool(levels[0] in (0, 1) and (np.diff(levels) == 1).all())
