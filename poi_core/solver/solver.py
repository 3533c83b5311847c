"""The paper's four methods."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.solver.base import MAX_STEPS, TOLERANCE, BaseSolver
from poi_core.solver.inner import residual_of
from poi_core.solver.iteration import ROUNDING, Iterate, Iteration
from poi_core.solver.methods import method_named, paper_lambda_max
from poi_core.solver.problem import Problem
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.stated_penalty import StatedPenalty, Step, take_step
from poi_core.solver.subspace import gram_schmidt, nonzero_rows

LADDER = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99, 0.999, 0.9999)
"""POI is not convex, so its answer depends on the start. A relative penalty is always reached by
climbing these rungs from the dense solution, and a number of variables by halving it."""
_RUNG_TOLERANCE = 1e-3
_RUNG_STEPS = {"relative_penalty": 30, "n_variables": 3}
_TURNING = 1e-4
"""A last step longer than this, under the lasso, is taken for axes that keep turning."""


class Solver(BaseSolver):
    def __init__(
        self,
        problem: Problem,
        n_components: int,
        method: str,
        tolerance: float = TOLERANCE,
        max_steps: int = MAX_STEPS,
    ) -> None:
        self.method, self.max_steps = method_named(method), max_steps
        super().__init__(problem, n_components, self.method.penalty, tolerance)
        self.ignores_B = self.method.fast
        self.shifted, self.shift = (
            (problem, 0.0) if self.method.fast else problem.shifted_for(self.width)
        )
        self._rungs: dict[StatedPenalty, Iterate] = {}

    @cached_property
    def lambda_max(self) -> float:
        return paper_lambda_max(self.problem.A, self.n_components, self.method)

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
        return np.ascontiguousarray(self.problem.A.leading_vectors(self.width))

    @cached_property
    def _least_ceiling(self) -> float:
        """With A of rank 1 we iterate on one column, but the paper's λ_max counts on all d.

        The spare ones only lengthen the rows of AQ, and on the d strongest variables they bring
        its λ₀ up to λ_max.
        """
        if not (self.penalty.grouped and self.width == 1 < self.n_components):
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
        start, second_try = self._top_rung(iteration), self.max_steps // 2
        end, is_turning = iteration.run(start, self.max_steps - second_try), False
        if end.change > max(self.tolerance, ROUNDING) and second_try:
            # Under the lasso, QR can turn the axes for ever inside a subspace that would otherwise
            # settle. The basis nearest to the last one cannot, and meets the same stopping rule.
            is_turning = self.width > 1 and not penalty.grouped and end.change > _TURNING
            second = replace(iteration, hold_axes=is_turning)
            again = second.run(start if is_turning else end, second_try)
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
            values = [count for count in halves if stated.value < count <= self.most_rows / 4]
        return [StatedPenalty(stated.kind, value) for value in values]
