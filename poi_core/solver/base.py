"""What all solvers share: remembering solutions, breaking ties, and finishing."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from poi_core.arrays import Indices
from poi_core.errors import InputError
from poi_core.solver.arguments import one_of
from poi_core.solver.finishing import Request, briefly_finished, finished
from poi_core.solver.penalties import Penalty, row_norms
from poi_core.solver.problem import Problem
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.relaxation import RELAXATIONS
from poi_core.solver.solution import Solution
from poi_core.solver.stated_penalty import StatedPenalty

TOLERANCE = 1e-9
MAX_STEPS = 800
_ACCEPTED_KKT = 1e-6
"""As a share of λ₀. Rounding on nearly collinear variables can leave this much."""


class BaseSolver(ABC):
    """Solves one problem at many penalties, with the same answer as solving it at each alone."""

    shift, ignores_B = 0.0, False
    relaxations: tuple[bool | str, ...] = RELAXATIONS

    def __init__(
        self, problem: Problem, n_components: int, penalty: Penalty, tolerance: float
    ) -> None:
        self.problem, self.n_components, self.tolerance = problem, n_components, tolerance
        self.penalty, self.ridge, self.most_rows = penalty, problem.ridge, problem.B.most_rows
        self.accepted_kkt = max(_ACCEPTED_KKT, 100 * tolerance)
        self.width = min(n_components, problem.rank)
        self._found: dict[StatedPenalty, RawSolution] = {}

    @property
    @abstractmethod
    def lambda_max(self) -> float:
        """The top of the paper's grid."""

    @abstractmethod
    def _run(self, stated: StatedPenalty) -> RawSolution: ...

    @abstractmethod
    def _unpenalised_on(self, rows: Indices, raw: RawSolution) -> RawSolution: ...

    def solve(self, stated: StatedPenalty, relax: bool | str = False) -> Solution:
        return self.finish(self.raw_solution(stated), stated, relax)

    def finish(
        self, raw: RawSolution, stated: StatedPenalty, relax: bool | str, is_brief: bool = False
    ) -> Solution:
        """A brief solution has only its eigenvectors and eigenvalues, which is all a fold needs."""
        request = Request(
            self.n_components,
            self.penalty,
            stated,
            relax,
            self.shift,
            self.tolerance,
            self.ridge,
            self.ignores_B,
        )
        if not is_brief:
            one_of(relax, "relax", self.relaxations)
        return (briefly_finished if is_brief else finished)(self.problem, raw, request)

    def raw_solution(self, stated: StatedPenalty) -> RawSolution:
        if stated not in self._found:
            raw = self._run(self._fitted_to_columns(stated))
            is_count = stated.kind == "n_variables" and not stated.is_off(self.problem.size)
            is_tied = is_count and not len(raw.rows)
            self._found[stated] = self._first_of_the_tied(stated.value) if is_tied else raw
        return self._found[stated]

    def _first_of_the_tied(self, count: int) -> RawSolution:
        """More than `count` variables tie for first place, so no penalty keeps only that many."""
        wider = self.raw_solution(StatedPenalty("n_variables", 2 * count))
        if not len(wider.rows):  # there is nothing to find
            return wider
        sizes = row_norms(wider.Z)
        order = np.argsort(-(sizes / sizes.max()).round(3), kind="stable")
        kept = self._unpenalised_on(np.sort(wider.rows[order[:count]]), wider)
        return replace(kept, broke_tie=True)

    def _fitted_to_columns(self, stated: StatedPenalty) -> StatedPenalty:
        """A penalty for each column, cut to the columns that are iterated."""
        if self.width == 0:
            return StatedPenalty("penalty", 0.0)
        if not stated.is_per_column:
            return stated
        if self.penalty.grouped or len(stated.value) != self.n_components:
            raise InputError(
                "A list of penalties needs POI-L or FastPOI-L and one entry for each of the "
                f"{self.n_components} components. Otherwise give one number."
            )
        return replace(stated, value=stated.value[: self.width])
