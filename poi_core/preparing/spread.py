"""Each variable's standard deviation, whatever its units, and how far samples lie in those."""

from collections.abc import Callable

import numpy as np

from poi_core.arrays import Floats, Indices, Mask
from poi_core.preparing.values import measured_mean

_ROUNDING = 64 * np.finfo(float).eps
_MOST_ROWS, _MOST_COLUMNS = 2_000, 128
"""Enough to tell how far samples lie, and cheap in every fold."""
_FARTHEST_CELL = 6.0
"""In standard deviations. Normal data never get so far, so the cap only touches wild cells."""


def deviations(centred: Floats, means: Floats) -> Floats:
    """With ddof=1, and zero for a variable that varies by rounding alone."""
    freedom = max(len(centred) - 1, 1)
    result = np.sqrt(np.einsum("ij,ij->j", centred, centred) / freedom)
    plain = (result > 1e-6 * np.abs(means)) & (result > 1e-140) & (result < 1e140)
    if not plain.all():
        # Squaring in units of the largest deviation neither overflows nor underflows.
        part = centred[:, ~plain]
        highest, lowest = part.max(axis=0), part.min(axis=0)
        largest = np.maximum(highest, -lowest)
        varies = (highest > lowest) & (largest > _ROUNDING * np.abs(means[~plain]))
        part /= np.where(varies, largest, 1.0)
        result[~plain] = varies * largest * np.sqrt(np.einsum("ij,ij->j", part, part) / freedom)
    return result


def rms_distance(scores: Floats) -> Floats:
    """Each row's root mean square, over its measured cells. No one cell can make it large."""
    squares = np.minimum(np.abs(scores), _FARTHEST_CELL) ** 2
    return np.sqrt(measured_mean(squares, axis=1))


def reach(
    cells: Callable[[slice, Indices], Floats], n: int, deviation: Floats, usable: Mask
) -> Floats:
    """The least and the greatest `rms_distance`, and the farthest cell, in a part of the table.

    `cells` gives the centred values in some of the `n` rows and some columns.
    """
    columns = np.flatnonzero(usable)
    if not len(columns := columns[:: 1 + len(columns) // _MOST_COLUMNS]):
        return np.empty(0)
    scores = cells(slice(None, None, 1 + n // _MOST_ROWS), columns) / deviation[columns]
    distances = rms_distance(scores)
    return np.array([distances.min(), distances.max(), np.abs(scores).max()])
