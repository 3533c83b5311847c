"""The paper's tuning score, on held-out samples already projected onto a fit."""

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.problems.moments import group_means
from poi_core.solver.problem import Problem
from poi_core.solver.solution import trace_ratio

_SAMPLES_PER_DIRECTION = 4


def guarded_score(A: Floats, B: Floats, degrees_of_freedom: int) -> float:
    """tr(B⁻¹A), safe in small folds.

    The inverse of a covariance from a handful of samples is wild. Any shortfall below four degrees
    of freedom a direction is made up from the training B, which is the identity on these axes.
    """
    d = len(B)
    trust = min(1.0, max(degrees_of_freedom, 0) / (_SAMPLES_PER_DIRECTION * d)) if d else 1.0
    return trace_ratio(A, trust * B + (1 - trust) * np.eye(d))


def between_and_total(scores: Floats, groups: Indices) -> tuple[Floats, Floats]:
    centred = scores - scores.mean(axis=0)
    means, shares = group_means(centred, groups)
    return (means.T * shares) @ means, centred.T @ centred / len(scores)


def problem_score(problem: Problem, degrees_of_freedom: int) -> float:
    """For a small problem built from the projected samples; its own ridge does not count."""
    everything = slice(None)
    B = problem.B.row_block(everything) - problem.ridge * np.eye(problem.size)
    return guarded_score(problem.A.row_block(everything), B, degrees_of_freedom)
