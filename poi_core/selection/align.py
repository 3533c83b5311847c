"""Matching components between fits, whose order and signs are arbitrary."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from poi_core.arrays import Floats, Indices


def match(scores: Floats, reference: Floats) -> tuple[Indices, Floats]:
    """The order and signs for which ``scores[:, order] * signs`` is most like `reference`."""
    similarity = _unit_columns(reference).T @ _unit_columns(scores)
    # Columns of zeros resemble nothing; the nudge leaves them where they are.
    nudged = np.abs(similarity) + 1e-9 * np.eye(len(similarity))
    places, order = linear_sum_assignment(nudged, maximize=True)
    return order, np.where(similarity[places, order] < 0, -1.0, 1.0)


def align(scores: Sequence[Floats], anchor: int = 0) -> list[tuple[Indices, Floats]]:
    """Order and signs that make each stop follow its neighbour. `anchor` keeps its own."""
    width = scores[anchor].shape[1]
    result = [(np.arange(width), np.ones(width))] * len(scores)
    for stops in (range(anchor + 1, len(scores)), range(anchor - 1, -1, -1)):
        reference = scores[anchor]
        for stop in stops:
            order, signs = result[stop] = match(scores[stop], reference)
            aligned = scores[stop][:, order] * signs
            reference = np.where(aligned.any(axis=0), aligned, reference)
    return result


def _unit_columns(matrix: Floats) -> Floats:
    centred = matrix - matrix.mean(axis=0)
    return centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-150)
