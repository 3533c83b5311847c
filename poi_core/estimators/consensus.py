"""Predicting a response from the scores of whichever blocks a sample has.

Given the response, the blocks' scores are taken to be jointly normal. Leaving a block out is then
no more than dropping its rows and columns.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import betaincc, xlogy

from poi_core.arrays import Floats, Indices, Mask
from poi_core.estimators.stored import floats, indices, matrix
from poi_core.solver.eigenpairs import small_eigenpairs

_HALF_TRUST = 0.005
"""A block counts half if noise would give its best variables with this probability. Noise then
gets a weight of 3% on average, and any block that could predict well gets next to 1."""
_LEAST_SPREAD = 1e-9
"""Keeps the model defined when blocks repeat each other. The scores' own scale is 1."""


def trust_in(explained: Floats, n_samples: int, n_targets: int) -> float:
    """From 0 to 1, by Simes's test that no variable of a block bears on the response.

    `explained` is each variable's R². Selected noise fits the training samples well, so the scores
    cannot tell.
    """
    if (freedom := n_samples - 1 - n_targets) < 1 or n_targets < 1:
        return _HALF_TRUST
    ordered = np.sort(explained.clip(0, 1))[::-1]
    ranks = np.unique(np.geomspace(1, len(ordered), 20).astype(int))  # p-values are dear
    p_values = betaincc(n_targets / 2, freedom / 2, ordered[ranks - 1])
    return 1 / (1 + min(1.0, (p_values * len(ordered) / ranks).min()) / _HALF_TRUST)


@dataclass(frozen=True)
class Consensus:
    """Over all blocks' scores side by side, of which `owners` gives each column's block."""

    owners: Indices
    trust: Floats
    centre: Floats
    slopes: Floats
    """How the scores move with each target: a class's indicator, or the one number."""
    spread: Floats
    """Their covariance given the response, with each block's ridge counted in."""
    target_mean: Floats
    target_spread: Floats

    @classmethod
    def from_saved(cls, saved: dict[str, Any]) -> Consensus:
        vectors = {name: floats(saved[name]) for name in ("trust", "centre", "target_mean")}
        matrices = {name: matrix(saved[name]) for name in ("slopes", "spread", "target_spread")}
        return cls(indices(saved["owners"]), **vectors, **matrices)

    def axes(self, count: int) -> Floats:
        """The weights of the scores that follow the response best, if every block is there."""
        if not len(self.owners):
            return np.zeros((0, 0))
        between = self.slopes.T @ self.target_spread @ self.slopes
        return small_eigenpairs(between, self._noise(np.ones(len(self.trust), bool)))[1][:, :count]

    def completed(self, scores: Floats, present: Mask | None) -> Floats:
        """The centred scores, with those of an absent block predicted from the others."""
        centred = scores - self.centre
        if present is None:
            return centred
        total = self._total(np.ones(len(self.trust), bool))
        for rows, _, kept in self._patterns(present):
            solved = np.linalg.solve(total[kept][:, kept], total[kept])
            centred[rows] = centred[rows][:, kept] @ solved
        return centred

    def expected(self, scores: Floats, present: Mask | None) -> Floats:
        """The best linear prediction of the targets."""
        found = np.empty((len(scores), len(self.slopes)))
        for rows, blocks, kept in self._patterns(present):
            cross = (self.target_spread @ self.slopes[:, kept]).T
            solved = np.linalg.solve(self._total(blocks), cross)
            found[rows] = (scores[rows] - self.centre)[:, kept] @ solved
        return found + self.target_mean

    def log_odds(self, scores: Floats, present: Mask | None) -> Floats:
        """For classes: each one's log probability, up to a constant."""
        found = np.empty((len(scores), len(self.slopes)))
        for rows, blocks, kept in self._patterns(present):
            means = self.slopes[:, kept].T
            solved = np.linalg.solve(self._noise(blocks), means)
            along = (scores[rows] - self.centre)[:, kept] @ solved
            found[rows] = along - (means * solved).sum(axis=0) / 2
        return found + xlogy(1, self.target_mean)

    def _patterns(self, present: Mask | None) -> Iterator[tuple[Any, Mask, Any]]:
        """The rows that have the same blocks, those blocks, and their columns."""
        if present is None:
            yield slice(None), np.ones(len(self.trust), bool), slice(None)
            return
        for blocks in np.unique(present, axis=0):
            yield (present == blocks).all(axis=1), blocks, blocks[self.owners]

    def _noise(self, blocks: Mask) -> Floats:
        """A block that is trusted less than the best of these has its own spread widened."""
        kept = blocks[self.owners]
        owners, spread = self.owners[kept], self.spread[kept][:, kept]
        widening = self.trust[blocks].max(initial=0.0) / self.trust[owners]
        widened = spread * np.where(owners[:, None] == owners, widening, 1.0)
        return widened + _LEAST_SPREAD * np.eye(len(owners))

    def _total(self, blocks: Mask) -> Floats:
        slopes = self.slopes[:, blocks[self.owners]]
        return self._noise(blocks) + slopes.T @ self.target_spread @ slopes
