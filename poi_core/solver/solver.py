"""Solving one problem at many penalties, with the same answer as solving it at each alone."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.solver.arguments import one_of
from poi_core.solver.finishing import Request, briefly_finished, finished
from poi_core.solver.inner import residual_of
from poi_core.solver.iteration import ROUNDING, Iterate, Iteration
from poi_core.solver.methods import method_named, paper_lambda_max
from poi_core.solver.penalties import row_norms
from poi_core.solver.problem import Problem
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.relaxation import RELAXATIONS
from poi_core.solver.solution import Solution
from poi_core.solver.stated_penalty import StatedPenalty, Step, take_step
from poi_core.solver.subspace import gram_schmidt, nonzero_rows

TOLERANCE = 1e-9
MAX_STEPS = 400

LADDER = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99, 0.999, 0.9999)
"""POI is not convex, so its answer depends on the start. A relative penalty is always reached by
climbing these rungs from the dense solution, and a number of variables by halving it."""
_RUNG_TOLERANCE = 1e-3
_RUNG_STEPS = {"relative_penalty": 30, "n_variables": 3}

_ACCEPTED_KKT = 1e-6


class Solver:
    def __init__(
        self, problem: Problem, n_components: int, method: str, tolerance: float = TOLERANCE
    ) -> None:
        self.problem, self.n_components, self.tolerance = problem, n_components, tolerance
        self.method, self.ridge = method_named(method), problem.ridge
        self.accepted_kkt = max(_ACCEPTED_KKT, 100 * tolerance)
        self.width = min(n_components, problem.rank)
        self.shifted, self.shift = (
            (problem, 0.0) if self.method.fast else problem.shifted_for(self.width)
        )
        self._rungs: dict[StatedPenalty, Iterate] = {}
        self._found: dict[StatedPenalty, RawSolution] = {}

    @cached_property
    def lambda_max(self) -> float:
        return paper_lambda_max(self.problem.A, self.n_components, self.method)

    def solve(self, stated: StatedPenalty, relax: bool | str = False) -> Solution:
        return self.finish(self.raw_solution(stated), stated, relax)

    def finish(
        self, raw: RawSolution, stated: StatedPenalty, relax: bool | str, is_brief: bool = False
    ) -> Solution:
        """A brief solution has only its eigenvectors and eigenvalues, which is all a fold needs."""
        request = Request(
            self.n_components, self.method, stated, relax, self.shift, self.tolerance, self.ridge
        )
        if not is_brief:
            one_of(relax, "relax", RELAXATIONS)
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

    def _unpenalised_on(self, rows: Indices, raw: RawSolution) -> RawSolution:
        found = self.problem.restrict(rows).eigenvectors(self.width)
        Z = np.pad(found, ((0, 0), (0, self.width - found.shape[1])))
        return replace(raw, rows=rows, Z=Z, Q=gram_schmidt(Z))

    def _run(self, stated: StatedPenalty) -> RawSolution:
        return self._fast(stated) if self.method.fast else self._iterated(stated)

    @cached_property
    def start(self) -> Iterate:
        """The QR factor of the unpenalised eigenvectors."""
        Q = gram_schmidt(self.problem.eigenvectors(self.width))
        return Iterate(Q, Step(np.zeros_like(Q)))

    @cached_property
    def _leading_vectors(self) -> Floats:
        return np.ascontiguousarray(self.problem.A.spectrum[1][:, : self.width])

    @cached_property
    def _least_ceiling(self) -> float:
        """With A of rank 1 we iterate on one column, but the paper's λ_max counts on all d.

        The spare ones only lengthen the rows of AQ, and on the d strongest variables they bring
        its λ₀ up to λ_max.
        """
        if not (self.method.penalty.grouped and self.width == 1 < self.n_components):
            return 0.0
        largest = np.sort(self.shifted.A.diagonal)[-self.n_components :]
        return float(np.sqrt(largest[-1] * largest.sum()))

    def _fast(self, stated: StatedPenalty) -> RawSolution:
        V, accuracy = self._leading_vectors, self.tolerance / 10
        start = Step(self._nearest_solution(stated))
        step = take_step(self.problem.B, V, self.method.penalty, stated, start, accuracy)
        return self._judged(Iterate(gram_schmidt(step.Z), step, 0.0, 1), V)

    def _nearest_solution(self, stated: StatedPenalty) -> Floats:
        """Fast POI is convex, so any start will do, except in the search for a count."""
        Z = np.zeros_like(self._leading_vectors)
        known = [each for each in list(self._found) if each.kind == stated.kind]
        if known and stated.kind != "n_variables" and not stated.is_per_column:
            distances = [np.max(np.abs(np.subtract(each.value, stated.value))) for each in known]
            nearest = self._found[known[int(np.argmin(distances))]]
            Z[nearest.rows] = nearest.Z
        return Z

    def _iterated(self, stated: StatedPenalty) -> RawSolution:
        penalty, least = self.method.penalty, self._least_ceiling
        iteration = Iteration(self.shifted, penalty, stated, self.tolerance, least_ceiling=least)
        if stated.is_off(self.problem.size):
            C = iteration.multiply(self.start.Q)
            step = Step(self.problem.B.power(-1, C), 0.0, penalty.ceiling(C))
            return self._judged(Iterate(self.start.Q, step, 0.0, 0), C)
        start = self._top_rung(iteration)
        end, is_turning = iteration.run(start, MAX_STEPS), False
        if end.change > max(self.tolerance, ROUNDING):
            # Under the lasso, QR can turn the axes for ever inside a subspace that would otherwise
            # settle. The basis nearest to the last one cannot, and meets the same stopping rule.
            is_turning = self.width > 1 and not penalty.grouped and end.change > 1e-4
            second = replace(iteration, hold_axes=is_turning)
            again = second.run(start if is_turning else end, MAX_STEPS)
            end = replace(again, steps=end.steps + again.steps)
        return self._judged(end, iteration.multiply(end.Q), is_turning)

    def _judged(self, state: Iterate, C: Floats, held_axes: bool = False) -> RawSolution:
        """The KKT residual is that of the final Z for the final Q's own C, as a share of λ₀."""
        Z, level, ceiling = state.step.Z, state.step.level, state.step.ceiling
        violation = self.method.penalty.violation(residual_of(self.problem.B, C, Z), Z, level)
        kkt = violation / ceiling if ceiling else 0.0
        converged = bool(state.change <= self.accepted_kkt / 10 and kkt <= self.accepted_kkt)
        rows = nonzero_rows(Z)
        relative = min(1.0, float(np.max(level)) / ceiling) if len(rows) else 1.0
        return RawSolution(
            rows, Z[rows], state.Q[rows], level, relative, kkt, converged, state.steps, held_axes
        )

    def _top_rung(self, iteration: Iteration) -> Iterate:
        state = self.start
        for rung in self._rungs_below(iteration.stated):
            if rung not in self._rungs:
                rough = replace(iteration, stated=rung, tolerance=_RUNG_TOLERANCE)
                self._rungs[rung] = rough.run(state, _RUNG_STEPS[rung.kind])
            state = self._rungs[rung]
        return state

    def _rungs_below(self, stated: StatedPenalty) -> list[StatedPenalty]:
        values: list[float] = []
        if stated.kind == "relative_penalty":
            values = [rung for rung in LADDER if rung <= stated.value]
        elif stated.kind == "n_variables":
            halves = (self.problem.size >> i for i in range(1, self.problem.size.bit_length()))
            values = [count for count in halves if count > stated.value]
        return [StatedPenalty(stated.kind, value) for value in values]

    def _fitted_to_columns(self, stated: StatedPenalty) -> StatedPenalty:
        """A penalty for each column, cut to the columns that are iterated."""
        if self.width == 0:
            return StatedPenalty("penalty", 0.0)
        if not stated.is_per_column:
            return stated
        if self.method.penalty.grouped or len(stated.value) != self.n_components:
            raise InputError(
                "A list of penalties needs POI-L or FastPOI-L and one entry for each of the "
                f"{self.n_components} components. Otherwise give one number."
            )
        return replace(stated, value=stated.value[: self.width])
