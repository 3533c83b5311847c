"""Sparse invariant co-ordinate selection."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.reference import estimator
from poi_core.problems.ics import ics
from poi_core.selection.measures import (
    Measure,
    Measures,
    Predictions,
    Splits,
    count_independent,
    joined,
)
from poi_core.selection.sample import Sample
from poi_core.selection.scores import problem_measures
from poi_core.solver.problem import Problem


@estimator
class SparseICS(SparseEstimator):
    """Heavy-tailed directions, using few variables: where outliers and small clusters stand out.

    It needs clearly more samples than variables; otherwise all samples look equally remote. It has
    no regression form, so no "POI-R".

    Parameters
    ----------
    {parameters}

    Attributes
    ----------
    {attributes}

    Examples
    --------
    >>> import numpy as np
    >>> from poi_core import SparseICS
    >>> X = np.random.default_rng(0).standard_normal((400, 6))
    >>> X[:10, 4] += 8
    >>> np.flatnonzero(SparseICS(1, n_variables=1).fit(X).support_).tolist()
    [4]
    """

    kind = "ICS"
    title = "invariant co-ordinate selection"
    chance_note = "Kurtosis measures heavy tails. Chance is a normal distribution's 3."

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        n, p = prepared.blocks[0].shape
        if n <= 2 * p:
            self._note(
                f"ICS needs many more samples than variables, and has {n:,} for {p:,}. Gross "
                "outliers still show, but other samples can look remote by chance, and "
                "eigenvalues are rough."
            )
        return (ics(prepared.blocks[0], self.ridge),)

    def measure_scores(self, scores: Sequence[Floats], response: Any) -> Measures:
        return problem_measures(lambda found: ics(found, 1e-9), scores[0], self.rank_)

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        return Predictions(units, None, self.blocks_[0].scores(prepared.blocks[0]))

    def performance(self, splits: Splits) -> list[Measure]:
        scores = joined(splits, "predicted")
        second, fourth = np.mean(scores**2, axis=0), np.mean(scores**4, axis=0)
        each = np.divide(fourth, second**2, out=np.full(len(second), 3.0), where=second > 0)
        null_sd = math.sqrt(24 / count_independent(splits))
        return [
            Measure(f"Kurtosis of component {k}", v, 3.0, null_sd, limits=(1, math.inf))
            for k, v in enumerate(each, 1)
        ]
