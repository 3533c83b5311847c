"""POI-R for related blocks: each is regressed in turn on the others' current variates."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.linalg import block_diag

from poi_core.arrays import Floats
from poi_core.problems.cca import consensus_of
from poi_core.selection.methods import BlockSolver, Penalties
from poi_core.selection.sample import Sample
from poi_core.solver.base import TOLERANCE
from poi_core.solver.operators import Factored, descending_eigh
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.regression import RegressionSolver
from poi_core.solver.stated_penalty import StatedPenalty
from poi_core.solver.subspace import gram_schmidt

_MOST_TURNS, _TRIAL_TURNS = 200, 2
"""Variates that still move after so many turns are circling, and more will not settle them."""
_SETTLED = 1e-4
"""The share of the variates' variance that a turn may still move, at the default tolerance."""
_TRIAL = StatedPenalty("n_variables", 10)


class Alternation(BlockSolver):
    """Every penalty has the same start, so a stop is what a single fit returns.

    The directions of greatest covariance are the steadier start, but miss a link that large,
    unrelated factors hide. Ridge CCA finds that one. Both are tried briefly, on short lists.
    """

    def __init__(
        self, solvers: Sequence[RegressionSolver], prepared: Sample, max_iter: int
    ) -> None:
        super().__init__(solvers)
        self._turns = min(max_iter, _MOST_TURNS)
        self._settled = _SETTLED * min(1.0, solvers[0].tolerance / TOLERANCE)
        self._solvers, self._blocks, self._n = solvers, prepared.condensed, len(prepared)
        self._found: dict[Penalties, list[RawSolution]] = {}

    def solve(self, penalties: Penalties) -> list[RawSolution]:
        if penalties not in self._found:
            is_off = all(map(StatedPenalty.is_off, penalties, (b.shape[1] for b in self._blocks)))
            from_cca = is_off or self._starts_from_cca
            self._found[penalties] = self._run(penalties, from_cca, self._turns)
        return self._found[penalties]

    @cached_property
    def _starts_from_cca(self) -> bool:
        """Decided once, or the slider would jump between two pairs."""
        trial = (_TRIAL,) * len(self._blocks)
        by_cca, by_covariance = (self._run(trial, each, _TRIAL_TURNS) for each in (True, False))
        return self._strength(by_cca) >= self._strength(by_covariance)

    def _run(self, penalties: Penalties, from_cca: bool, turns: int) -> list[RawSolution]:
        if from_cca:
            first = self._solvers[0].raw_solution(penalties[0])
        else:
            first = self._aimed(0, self._covarying_variates, penalties)
        variates = self._variates(0, first)
        for turn in range(1, turns + 1):
            second = self._aimed(1, variates, penalties)
            first = self._aimed(0, self._variates(1, second), penalties)
            earlier, variates = variates, self._variates(0, first)
            if _moved(earlier, variates) <= self._settled:
                return [replace(each, steps=turn) for each in (first, second)]
        unsettled = replace(first, converged=False, steps=turns, unsettled_turns=turns)
        return [unsettled, second]

    @cached_property
    def _covarying_variates(self) -> Floats:
        """The second block's, worked out on its principal axes so that nothing is p × q."""
        scores = self._blocks[1] @ self._solvers[1].regression.B.spectrum[1]
        weights = Factored(self._blocks[0].T @ scores).spectrum[1]
        return gram_schmidt(scores @ weights[:, : self._solvers[0].width])

    def _aimed(self, block: int, targets: Floats, penalties: Penalties) -> RawSolution:
        C = (np.ascontiguousarray(targets.T / np.sqrt(self._n - 1)) @ self._blocks[block]).T.copy()
        return self._solvers[block].aimed_at(C, penalties[block])

    def _variates(self, block: int, raw: RawSolution) -> Floats:
        return gram_schmidt(self._blocks[block][:, raw.rows] @ raw.Z)

    def _strength(self, found: list[RawSolution]) -> float:
        """The sum of the pairs' correlations, with each block's ridge counted in."""
        whitened = []
        for block, solver, raw in zip(self._blocks, self._solvers, found, strict=True):
            scores = block[:, raw.rows] @ raw.Q / np.sqrt(self._n - 1)
            stacked = np.vstack([scores, np.sqrt(solver.ridge) * raw.Q])
            whitened.append(gram_schmidt(stacked)[: len(block)])
        products = (first.T @ second for first, second in combinations(whitened, 2))
        return float(sum(np.linalg.svd(each, compute_uv=False).sum() for each in products))


class ConsensusAlternation(Alternation):
    """For three blocks or more, a block's target is the consensus of the others."""

    def _run(self, penalties: Penalties, from_cca: bool, turns: int) -> list[RawSolution]:
        blocks, width = range(len(self._blocks)), max(each.width for each in self._solvers)
        if from_cca:
            found = BlockSolver.solve(self, penalties)
        else:
            found = [self._aimed(block, self._covarying_variates, penalties) for block in blocks]
        variates = [self._variates(block, found[block]) for block in blocks]
        for turn in range(1, turns + 1):
            earlier = list(variates)
            for block in blocks:
                others = consensus_of(variates[:block] + variates[block + 1 :], width)
                found[block] = self._aimed(block, others, penalties)
                variates[block] = self._variates(block, found[block])
            if max(map(_moved, earlier, variates)) <= self._settled:
                return [replace(each, steps=turn) for each in found]
        return [replace(found[0], converged=False, steps=turns, unsettled_turns=turns), *found[1:]]

    @cached_property
    def _covarying_variates(self) -> Floats:
        """The axes of greatest covariance between the blocks, each scaled to a variance of 1."""
        axes = (each.regression.B.spectrum[1] for each in self._solvers)
        scores = [X @ own for X, own in zip(self._blocks, axes, strict=True)]
        scores = [each / (np.linalg.norm(each) or 1.0) for each in scores]
        together = np.hstack(scores)
        between = together.T @ together - block_diag(*(each.T @ each for each in scores))
        width = max(each.width for each in self._solvers)
        return gram_schmidt(together @ descending_eigh(between)[1][:, :width])


def _moved(earlier: Floats, variates: Floats) -> float:
    """The variance of the earlier orthonormal variates that lies outside the new ones."""
    return float(np.vdot(earlier, earlier) - np.sum((earlier.T @ variates) ** 2))
