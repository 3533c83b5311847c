"""POI-R for two blocks: each is regressed in turn on the other's current variates."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from poi_core.arrays import Floats
from poi_core.selection.methods import BlockSolver, Penalties
from poi_core.selection.sample import Sample
from poi_core.solver.base import TOLERANCE
from poi_core.solver.operators import Factored
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.regression import RegressionSolver
from poi_core.solver.stated_penalty import StatedPenalty
from poi_core.solver.subspace import gram_schmidt

_MOST_TURNS, _TRIAL_TURNS = 200, 2
"""Variates that still move after so many turns are circling, and more will not settle them."""
_SETTLED = 1e-4
"""The share of the variates' variance that a turn may still move, at the default tolerance."""
_TRIAL = (StatedPenalty("n_variables", 10),) * 2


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
        by_cca, by_covariance = (self._run(_TRIAL, each, _TRIAL_TURNS) for each in (True, False))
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
            if np.vdot(earlier, earlier) - np.sum((earlier.T @ variates) ** 2) <= self._settled:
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
        C = self._blocks[block].T @ targets / np.sqrt(self._n - 1)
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
        return float(np.linalg.svd(whitened[0].T @ whitened[1], compute_uv=False).sum())
