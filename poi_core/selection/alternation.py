"""POI-R for two blocks: each is regressed in turn on the other's current variates."""

from collections.abc import Sequence

import numpy as np

from poi_core.arrays import Floats
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.regression import RegressionSolver
from poi_core.solver.stated_penalty import StatedPenalty
from poi_core.solver.subspace import gram_schmidt

_MOST_ROUNDS = 8
_SETTLED = 1e-4
"""The share of the variates' variance that a round may still move."""


def alternate(
    solvers: Sequence[RegressionSolver],
    blocks: Sequence[Floats],
    penalties: Sequence[StatedPenalty],
) -> list[RawSolution]:
    """It always starts from the unpenalised variates, so a stop is what a single fit returns."""
    found = [solvers[0].raw_solution(penalties[0])] * 2
    variates = _variates(blocks[0], found[0])
    for _ in range(_MOST_ROUNDS):
        found[1] = _aimed(solvers[1], blocks[1], variates, penalties[1])
        found[0] = _aimed(solvers[0], blocks[0], _variates(blocks[1], found[1]), penalties[0])
        earlier, variates = variates, _variates(blocks[0], found[0])
        if np.vdot(earlier, earlier) - np.sum((earlier.T @ variates) ** 2) <= _SETTLED:
            break
    return found


def _variates(block: Floats, raw: RawSolution) -> Floats:
    return gram_schmidt(block[:, raw.rows] @ raw.Q)


def _aimed(
    solver: RegressionSolver, block: Floats, targets: Floats, penalty: StatedPenalty
) -> RawSolution:
    return solver.aimed_at(block.T @ targets / np.sqrt(len(block) - 1), penalty)
