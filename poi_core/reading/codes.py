"""Telling numbers that label or count from numbers that measure."""

import numpy as np

from poi_core.arrays import Floats, Mask


def whole_numbers(values: Floats) -> bool:
    present = values[~np.isnan(values)]
    return len(present) > 0 and bool((present == np.round(present)).all())


def repeats_like_classes(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > len(cells) / 2 and 2 <= len(set(filled)) <= 0.75 * len(filled)


def few_levels(values: Floats) -> bool:
    present = values[~np.isnan(values)]
    return whole_numbers(values) and len(np.unique(present)) <= min(30, 0.75 * len(present))


def coded_edges(values: Floats) -> Mask:
    """Columns like 0, 1, 1, 0, 2 at either end of a table that has no others like them."""
    coded = np.zeros(values.shape[1], bool)
    if len(values) < 6 or values.shape[1] < 3:
        return coded
    head = np.nan_to_num(values[:40])
    small = ((head == np.round(head)) & (head >= -1) & (head <= 10)).all(axis=0)
    small[small] = np.fmax.reduce(values[:, small]) > np.fmin.reduce(values[:, small])
    edges = np.logical_and.accumulate(small) | np.logical_and.accumulate(small[::-1])[::-1]
    if edges.sum() > min(4, len(small) / 3) or (small & ~edges).any():
        return coded
    for column in np.flatnonzero(edges):
        coded[column] = _consecutive_codes(values[:, column])
    return coded


def counters(values: Floats) -> Mask:
    """Columns that count the rows from 0 or 1."""
    found = np.isin(values[0], (0, 1)) & (np.diff(values[:10], axis=0) == 1).all(axis=0)
    found[found] = (np.diff(values[:, found], axis=0) == 1).all(axis=0)
    return found


def _consecutive_codes(values: Floats) -> bool:
    levels, sizes = np.unique(values[~np.isnan(values)], return_counts=True)
    if not 2 <= len(levels) <= 10 or sizes.min() < 2:
        return False
    return levels.tolist() == [-1, 1] or bool(levels[0] in (0, 1) and (np.diff(levels) == 1).all())
