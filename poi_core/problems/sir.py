"""Sliced inverse regression and SAVE: how X differs between slices of the response."""

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.stats import rankdata

from poi_core.arrays import Floats, Indices
from poi_core.problems.moments import between, covariance
from poi_core.response import Response
from poi_core.solver.large_operators import Implicit
from poi_core.solver.operators import Factored
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import Ridge, regularized
from poi_core.solver.subspace import gram_schmidt


def sir(X: Floats, slices: Indices, ridge: Ridge, spread: Factored | None = None) -> Problem:
    """A is the covariance of the slice means, B the covariance Σ: `spread`, if it is known."""
    return regularized(between(X, slices), spread or covariance(X), ridge, len(X))


def smooth_sir(X: Floats, y: Floats, count: int, ridge: Ridge, spread: Factored) -> Problem:
    """As SIR, with `count` smooth functions of the response in place of the slices.

    The first is the response itself, and the rest are polynomials in its rank.
    """
    ranks = 2 * (rankdata(y) - 0.5) / len(y) - 1
    terms = legvander(ranks, count)
    terms[:, 1] = y - y.mean()
    T = gram_schmidt(terms)[:, 1:]
    return regularized(Factored(T.T @ X / np.sqrt(len(X))), spread, ridge, len(X))


def save(X: Floats, slices: Indices, ridge: Ridge, spread: Factored | None = None) -> Problem:
    """A is the mean over slices of (Σ − Σₕ) B⁻¹ (Σ − Σₕ), worked out on Σ's principal axes."""
    whole = sir(X, slices, ridge, spread)
    if isinstance(whole.B, Implicit):
        return save(np.asarray(X), slices, ridge)
    variances, axes = whole.B.spectrum
    A = np.zeros((len(variances), len(variances)))
    for label in np.unique(slices):
        members = X[slices == label] @ axes
        members = members - members.mean(axis=0)
        gap = np.diag(variances) - members.T @ members / len(members)
        A += len(members) / len(X) * (gap / (variances + whole.ridge)) @ gap
    values, vectors = np.linalg.eigh(A)
    factor = (vectors * np.sqrt(values.clip(0))).T @ axes.T
    return Problem(Factored(factor), whole.B, whole.ridge)


def response_edges(response: Response, n_slices: int) -> Floats:
    """A slice for each class, or slices of at least two samples."""
    if response.has_classes:
        return np.arange(0.5, len(response.classes) - 1, dtype=float)
    return slice_edges(response.values, max(2, min(n_slices, len(response) // 2)))


def slice_edges(y: Floats, n_slices: int) -> Floats:
    """Cuts between distinct values that make the slices as equal as ties allow."""
    values, counts = np.unique(y, return_counts=True)
    if len(values) <= n_slices:
        return (values[:-1] + values[1:]) / 2
    below, cuts = np.cumsum(counts)[:-1], list[int]()
    for remaining in range(n_slices, 1, -1):
        first, used = (cuts[-1] + 1, below[cuts[-1]]) if cuts else (0, 0)
        if first < len(below):
            goal = used + (len(y) - used) / remaining
            cuts.append(first + int(np.abs(below[first:] - goal).argmin()))
    return (values[:-1] + values[1:])[cuts] / 2
