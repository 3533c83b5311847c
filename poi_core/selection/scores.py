"""The paper's tuning score, on held-out samples already projected onto a fit."""

from collections.abc import Callable

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.problems.moments import group_means
from poi_core.selection.measures import Measures, Ratio
from poi_core.solver.problem import Problem
from poi_core.solver.solution import trace_ratio

_SAMPLES_PER_DIRECTION = 4
"""With fewer degrees of freedom, the inverse of a covariance has a wild variance."""


def guarded_score(A: Floats, B: Floats, degrees_of_freedom: int) -> float:
    """tr(B⁻¹A), safe in small folds.

    The inverse of a covariance from a handful of samples is wild. Any shortfall below four degrees
    of freedom a direction is made up from the training B, which is the identity on these axes.
    """
    d = len(B)
    trust = min(1.0, max(degrees_of_freedom, 0) / (_SAMPLES_PER_DIRECTION * d)) if d else 1.0
    return trace_ratio(A, B if trust == 1 else trust * B + (1 - trust) * np.eye(d))


def between_and_total(scores: Floats, groups: Indices) -> tuple[Floats, Floats]:
    centred = scores - scores.sum(axis=0) / len(scores)
    means, shares = group_means(centred, groups)
    return (means.T * shares) @ means, centred.T @ centred / len(scores)


def variance_parts(between: Floats, total: Floats, n: int, n_groups: int) -> tuple[Floats, Floats]:
    """Each score's sums of squares between and within groups, freed of the bias of a small fold."""
    if n <= n_groups:
        return np.zeros(len(total)), np.zeros(len(total))
    within = n * (total - between).diagonal() / (n - n_groups)
    return n * between.diagonal() - (n_groups - 1) * within, (n - 1) * within


def problem_measures(build: Callable[[Floats], Problem], scores: Floats, count: int) -> Measures:
    """From the small problem that the first `count` scores make; its own ridge does not count."""
    parts, score = np.zeros((2, scores.shape[1])), 0.0
    if count:
        problem, everything = build(scores[:, :count] - scores[:, :count].mean(axis=0)), slice(None)
        A = problem.A.row_block(everything)
        B = problem.B.row_block(everything) - problem.ridge * np.eye(count)
        parts[:, :count], score = (A.diagonal(), B.diagonal()), guarded_score(A, B, len(scores) - 1)
    return {"score": score, "eigenvalues": Ratio(*parts)}
