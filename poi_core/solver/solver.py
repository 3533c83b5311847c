"""Solving one problem at many penalties, with the same answer as solving it at each alone."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.solver.inner import residual_of
from poi_core.solver.iteration import Iterate, Iteration
from poi_core.solver.methods import method_named, paper_lambda_max
from poi_core.solver.problem import Problem
from poi_core.solver.report import Report, report
from poi_core.solver.solution import Solution
from poi_core.solver.strength import Step, Strength, take_step
from poi_core.solver.subspace import gram_schmidt
from poi_core.solver.validation import one_of

TOLERANCE = 1e-9
MAX_STEPS = 2000
RELAXATIONS = (False, True, "pattern")

LADDER = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99, 0.999, 0.9999)
"""POI is not convex, so its answer depends on the start. A relative penalty is always reached by
climbing these rungs from the dense solution, and a number of variables by halving it."""
_RUNG_TOLERANCE, _RUNG_STEPS = 1e-3, 30

_ACCEPTED_KKT = 1e-6


class Solver:
    def __init__(
        self, problem: Problem, n_components: int, method: str, tolerance: float = TOLERANCE
    ) -> None:
        self.problem, self.n_components, self.tolerance = problem, n_components, tolerance
        self.method = method_named(method)
        self.width = min(n_components, problem.rank)
        self.shifted, self.shift = (
            (problem, 0.0) if self.method.fast else problem.shifted_for(self.width)
        )
        self._rungs: dict[Strength, Iterate] = {}
        self._latest: Step | None = None

    @cached_property
    def lambda_max(self) -> float:
        return paper_lambda_max(self.problem.A, self.n_components, self.method)

    def solve(self, strength: Strength, relax: bool | str = False) -> Solution:
        one_of(relax, "relax", RELAXATIONS)
        strength = self._fitted_to_columns(strength)
        state, C = self._fast(strength) if self.method.fast else self._iterated(strength)
        step, penalty = state.step, self.method.penalty
        violation = penalty.violation(residual_of(self.problem.B, C, step.Z), step.Z, step.level)
        kkt = violation / step.ceiling if step.ceiling else 0.0
        accepted = max(_ACCEPTED_KKT, 100 * self.tolerance)
        converged = bool(state.change <= accepted / 10 and kkt <= accepted)
        facts = Report(self.n_components, self.method, strength, relax, self.shift, kkt, converged)
        return report(self.problem, state, facts)

    @cached_property
    def start(self) -> Iterate:
        """The QR factor of the unpenalised eigenvectors."""
        Q = gram_schmidt(self.problem.eigenvectors(self.width))
        return Iterate(Q, Step(np.zeros_like(Q)))

    @cached_property
    def _leading_vectors(self) -> Floats:
        return np.ascontiguousarray(self.problem.A.spectrum[1][:, : self.width])

    def _fast(self, strength: Strength) -> tuple[Iterate, Floats]:
        """One convex problem, so the start cannot matter, except to a search for a count."""
        V = self._leading_vectors
        last = self._latest if strength.kind != "n_variables" else None
        if last is None or not np.any(last.level):
            last = Step(np.zeros_like(V))
        self._latest = take_step(
            self.problem.B, V, self.method.penalty, strength, last, self.tolerance / 10
        )
        return Iterate(gram_schmidt(self._latest.Z), self._latest, 0.0, 1), V

    def _iterated(self, strength: Strength) -> tuple[Iterate, Floats]:
        iteration = Iteration(self.shifted, self.method.penalty, strength, self.tolerance)
        if strength.is_off(self.problem.size):
            C = iteration.multiply(self.start.Q)
            step = Step(self.problem.B.power(-1, C), 0.0, self.method.penalty.ceiling(C))
            return Iterate(self.start.Q, step, 0.0, 0), C
        state = self.start
        for rung in self._rungs_below(strength):
            if rung not in self._rungs:
                rough = replace(iteration, strength=rung, tolerance=_RUNG_TOLERANCE)
                self._rungs[rung] = rough.run(state, _RUNG_STEPS)
            state = self._rungs[rung]
        state = iteration.run(state, MAX_STEPS)
        return state, iteration.multiply(state.Q)

    def _rungs_below(self, strength: Strength) -> list[Strength]:
        values: list[float] = []
        if strength.kind == "relative_penalty":
            values = [rung for rung in LADDER if rung <= strength.value]
        elif strength.kind == "n_variables":
            halves = (self.problem.size >> i for i in range(1, self.problem.size.bit_length()))
            values = [count for count in halves if count > strength.value]
        return [Strength(strength.kind, value) for value in values]

    def _fitted_to_columns(self, strength: Strength) -> Strength:
        """A penalty for each column, cut to the columns that are iterated."""
        if self.width == 0:
            return Strength("penalty", 0.0)
        if np.ndim(strength.value) == 0:
            return strength
        if self.method.penalty.grouped or len(strength.value) != self.n_components:
            raise InputError(
                "A list of penalties needs POI-L or FastPOI-L and one entry for each of the "
                f"{self.n_components} components. Otherwise give one number."
            )
        return replace(strength, value=strength.value[: self.width])
