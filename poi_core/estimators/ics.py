"""Sparse invariant co-ordinate selection."""

from typing import Any

from poi_core.estimators.base import SparseEstimator
from poi_core.preparing.preprocess import Preprocessor
from poi_core.problems.ics import ics
from poi_core.selection.model import Grid, Measures, Sample
from poi_core.selection.scores import problem_score
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import Ridge


class SparseICS(SparseEstimator):
    """Heavy-tailed directions, using few variables: where outliers and small clusters stand out.

    It needs clearly more samples than variables; otherwise all samples look equally remote.
    """

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        method: str = "POI-C",
        penalty: Any = None,
        relative_penalty: Any = None,
        n_variables: Any = None,
        relax: bool | str = False,
        ridge: Ridge = "auto",
        standardize: bool = True,
        preprocess: Preprocessor | None = None,
        cv: Any = 5,
        criterion: str = "score",
        rule: str = "best",
        grid: Grid = "relative",
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self._keep(locals())

    def _problems(self, prepared: Sample) -> tuple[Problem, ...]:
        n, p = prepared.blocks[0].shape
        if n <= 2 * p:
            self._note(
                f"ICS needs many more samples than variables, and has {n:,} for {p:,}. "
                "Its directions will say little; choose fewer variables."
            )
        return (ics(prepared.blocks[0], self.ridge),)

    def _measure(self, prepared: Sample) -> Measures:
        scores = self._found_scores(prepared.blocks[0])
        if scores.size == 0:
            return {"score": 0.0}
        return {"score": problem_score(ics(scores - scores.mean(axis=0), 1e-9), len(scores) - 1)}
