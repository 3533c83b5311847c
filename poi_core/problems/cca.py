"""Canonical correlation analysis as one eigenproblem for each block."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from poi_core.arrays import Floats
from poi_core.solver.operators import Factored
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import Ridge, regularized
from poi_core.solver.subspace import RANK_TOLERANCE, gram_schmidt


def cca(
    blocks: Sequence[Floats], spreads: Sequence[Factored], full: bool, ridges: Sequence[Ridge]
) -> tuple[Problem, ...]:
    """A = Σ₁₂ B₂⁻¹ Σ₂₁, summed over other blocks, against B₁. B is the identity unless `full`.

    `spreads` are the blocks' covariances.
    """
    n = len(blocks[0])
    own = [
        regularized(spread, spread, ridge, n) if full else Problem.standard(spread)
        for spread, ridge in zip(spreads, ridges, strict=True)
    ]
    # Σ₁₂ lies in the span of the other block's axes, so no p × q matrix is needed.
    whitened = [
        principal_scores(X, spread) / np.sqrt((spread.eigenvalues if full else 0) + each.B.ridge)
        for X, spread, each in zip(blocks, spreads, own, strict=True)
    ]
    problems = []
    for index, (X, each) in enumerate(zip(blocks, own, strict=True)):
        others = np.hstack(whitened[:index] + whitened[index + 1 :])
        if others.shape[1] > n:  # the same products with fewer columns
            others = np.transpose(np.linalg.qr(others.T, mode="r"))
        A = Factored(others.T @ X / (n - 1))
        problems.append(Problem(A, each.B, each.ridge, fills_out=False))
    return tuple(problems)


def principal_scores(X: Floats, spread: Factored) -> Floats:
    """X on the axes of its covariance. For a wide X, the Gram matrix has given them already."""
    if len(X) < X.shape[1]:
        values, vectors = spread.gram_spectrum
        return vectors * np.sqrt(values * (len(X) - 1))
    return X @ spread.leading_vectors(len(spread.eigenvalues))


def consensus_of(scores: Sequence[Floats], count: int) -> Floats:
    """The `count` orthonormal variates that these orthonormal sets have most in common."""
    left, sizes, _ = np.linalg.svd(np.hstack(scores), full_matrices=False)
    return left[:, :count] * (sizes[:count] > RANK_TOLERANCE)


def matched_variates(scores: Sequence[Floats]) -> Sequence[Floats]:
    """As `pair_up`, for any number of blocks: each one's best match of their consensus."""
    if len(scores) == 2:
        return pair_up(*scores)
    shared = consensus_of(list(map(gram_schmidt, scores)), max(own.shape[1] for own in scores))
    turns: list[Any] = [np.linalg.lstsq(own, shared, rcond=None)[0] for own in scores]
    turns = [_standardizing(own, turn) for own, turn in zip(scores, turns, strict=True)]
    strengths = mean_correlations([own @ turn for own, turn in zip(scores, turns, strict=True)])
    return [turn[:, np.argsort(-strengths, kind="stable")] for turn in turns]


def mean_correlations(scores: Any) -> Floats:
    """Each component's, over all pairs of blocks. A row of zeros is a sample that lacks one."""
    found = []
    for first, second in combinations(scores, 2):
        both = first.any(axis=1) & second.any(axis=1)
        if both.all() or both.sum() > 2:
            found.append(correlations(first[both], second[both]))
    return np.mean(found, axis=0) if found else np.zeros(scores[0].shape[1])


def _standardizing(scores: Floats, weights: Floats) -> Floats:
    return weights / np.maximum((scores @ weights).std(axis=0, ddof=1), 1e-150)


def pair_up(x_scores: Floats, y_scores: Floats) -> tuple[Floats, Floats]:
    """Weights that turn the scores of two separate solutions into pairs of variates.

    The variates have unit variance, each covaries with its partner alone, and the pairs fall by
    correlation.
    """
    left, _, right = np.linalg.svd(x_scores.T @ y_scores, full_matrices=False)
    first, second = _standardizing(x_scores, left), _standardizing(y_scores, right.T)
    order = np.argsort(-correlations(x_scores @ first, y_scores @ second), kind="stable")
    return first[:, order], second[:, order]


def correlations(first: Floats, second: Floats) -> Floats:
    """Between matching columns; 0 where one is constant."""
    first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    lengths = np.linalg.norm(first, axis=0) * np.linalg.norm(second, axis=0)
    products = np.einsum("ij,ij->j", first, second)
    return np.divide(products, lengths, out=np.zeros(len(lengths)), where=lengths > 0).clip(-1, 1)
