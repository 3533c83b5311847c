"""Matching components between fits, whose order and signs are arbitrary."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import orthogonal_procrustes
from scipy.optimize import linear_sum_assignment

from poi_core.arrays import Floats, Indices
from poi_core.solver.subspace import gram_schmidt


class Alignment(NamedTuple):
    """Shown component k is a model's component ``order[k]`` times ``signs[k]``."""

    order: Indices
    signs: Floats

    def of(self, columns: Floats) -> Floats:
        """Scores or loadings as they are shown. For eigenvalues, index with `order` alone."""
        return columns[..., self.order] * self.signs + 0.0  # adding zero turns -0.0 into 0.0


def match(scores: Floats, reference: Floats) -> Alignment:
    """The order and signs that make `scores` most like `reference`."""
    similarity = _unit_columns(reference).T @ _unit_columns(scores)
    # Columns of zeros resemble nothing; the nudge leaves them where they are.
    nudged = np.abs(similarity) + 1e-9 * np.eye(len(similarity))
    places, order = linear_sum_assignment(nudged, maximize=True)
    return Alignment(order, np.where(similarity[places, order] < 0, -1.0, 1.0))


def align(scores: Sequence[Floats], anchor: int = 0) -> list[Alignment]:
    """Order and signs that make each stop follow its neighbour. `anchor` keeps its own."""
    width = scores[anchor].shape[1]
    result = [Alignment(np.arange(width), np.ones(width))] * len(scores)
    for stops in (range(anchor + 1, len(scores)), range(anchor - 1, -1, -1)):
        reference = scores[anchor]
        for stop in stops:
            result[stop] = match(scores[stop], reference)
            aligned = result[stop].of(scores[stop])
            reference = np.where(aligned.any(axis=0), aligned, reference)
    return result


def rotation(scores: Floats, reference: Floats) -> Floats:
    """What turns a fold's scores onto the whole fit's. Both are blocks × samples × components.

    Directions with close eigenvalues turn from fold to fold, so signs and order are not enough.
    Both blocks share the rotation, so that it cannot lend them a correlation that they lack.
    """
    stacked, target = (np.vstack(each - each.mean(axis=1)[:, None]) for each in (scores, reference))
    return orthogonal_procrustes(stacked, target)[0] * target.any(axis=0)


def agreement(scores: Floats, reference: Floats) -> float:
    """The share of the reference's first variate that `scores` explain, in the worst block."""
    return min(
        float(np.sum((gram_schmidt(own - own.mean(axis=0)).T @ _unit_columns(other[:, :1])) ** 2))
        for own, other in zip(scores, reference, strict=True)
    )


def _unit_columns(matrix: Floats) -> Floats:
    centred = matrix - matrix.mean(axis=0)
    return centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-150)
