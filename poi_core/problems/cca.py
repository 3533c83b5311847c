"""Canonical correlation analysis as one eigenproblem for each block."""

import numpy as np

from poi_core.arrays import Floats
from poi_core.problems.moments import covariance
from poi_core.solver.operators import Factored
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import Ridge, regularized


def cca(X: Floats, Y: Floats, full: bool, ridges: tuple[Ridge, ...]) -> tuple[Problem, Problem]:
    """A = Σ₁₂ B₂⁻¹ Σ₂₁ against B₁, and the reverse. Each B is the identity unless `full`."""
    spreads = [covariance(block, ddof=1) for block in (X, Y)]
    first, second = (
        regularized(spread, spread, ridge, len(X)) if full else Problem.standard(spread)
        for spread, ridge in zip(spreads, ridges, strict=True)
    )
    return _against(X, first, Y, second), _against(Y, second, X, first)


def _against(X: Floats, own: Problem, Y: Floats, other: Problem) -> Problem:
    axes = other.A.spectrum[1]  # Σ₁₂ lies in their span, so no p × q matrix is needed
    whitened = Y @ other.B.power(-0.5, axes)
    return Problem(Factored(whitened.T @ X / (len(X) - 1)), own.B, own.ridge, fills_out=False)


def pair_up(x_scores: Floats, y_scores: Floats) -> tuple[Floats, Floats]:
    """Weights that turn the scores of two separate solutions into pairs of variates.

    The variates have unit variance, each covaries with its partner alone, and the pairs fall by
    correlation.
    """
    left, _, right = np.linalg.svd(x_scores.T @ y_scores, full_matrices=False)
    first, second = (
        weights / np.maximum((scores @ weights).std(axis=0, ddof=1), 1e-150)
        for scores, weights in ((x_scores, left), (y_scores, right.T))
    )
    order = np.argsort(-correlations(x_scores @ first, y_scores @ second), kind="stable")
    return first[:, order], second[:, order]


def correlations(first: Floats, second: Floats) -> Floats:
    """Between matching columns; 0 where one is constant."""
    first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    lengths = np.linalg.norm(first, axis=0) * np.linalg.norm(second, axis=0)
    products = np.einsum("ij,ij->j", first, second)
    return np.divide(products, lengths, out=np.zeros(len(lengths)), where=lengths > 0).clip(-1, 1)
