"""Fitting one estimator to one sample, at any stated penalty."""

from __future__ import annotations

from copy import copy
from typing import Any, Generic

import numpy as np

from poi_core.errors import InputError
from poi_core.selection.alternation import Alternation
from poi_core.selection.protocol import M, Model
from poi_core.selection.sample import Sample
from poi_core.solver.methods import REGRESSION
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.regression import RegressionSolver
from poi_core.solver.solver import TOLERANCE, Solver
from poi_core.solver.stated_penalty import KINDS, StatedPenalty, stated_penalty


class Trainer(Generic[M]):
    def __init__(self, model: M, sample: Sample, tolerance: float = TOLERANCE) -> None:
        self.model = copy(model)
        self.training = self.model.learn(sample)
        self.problems = self.model.problems(self.training)
        self.tolerance = tolerance
        self._solvers: dict[str, list[Solver]] = {}
        self._alternation: Alternation | None = None

    @property
    def solvers(self) -> list[Solver]:
        """One for each block."""
        model, count = self.model, self.model.n_components_
        if model.method not in self._solvers:
            if model.method == REGRESSION:
                forms = zip(
                    self.problems, model.regressions(self.training, self.problems), strict=True
                )
                made = [RegressionSolver(p, count, form, self.tolerance) for p, form in forms]
                self._solvers[REGRESSION] = list(made)
            else:
                self._solvers[model.method] = [
                    Solver(problem, count, model.method, self.tolerance)
                    for problem in self.problems
                ]
        return self._solvers[model.method]

    def using(self, **settings: Any) -> Trainer[M]:
        """With other settings, on the same prepared sample and if possible the same problems."""
        other = copy(self)
        other.model = altered(self.model, **settings)
        if other.model.problem_settings != self.model.problem_settings:
            other.problems = other.model.problems(self.training)
            other._solvers, other._alternation = {}, None
        return other

    def fit(self, kind: str, value: Any, *, is_brief: bool = False) -> M:
        """A fitted copy of the model, whose parameters state this penalty.

        A brief fit can be measured on held-out samples, but not reported.
        """
        fitted = altered(self.model, **dict.fromkeys(KINDS) | {kind: value})
        penalties = self._penalties(kind, value)
        each = zip(self.solvers, self._solve(penalties), penalties, strict=True)
        solutions = (solver.finish(raw, at, fitted.relax, is_brief) for solver, raw, at in each)
        fitted.adopt(tuple(solutions), self.training)
        return fitted

    def raw_solutions(self, kind: str, value: Any) -> list[RawSolution]:
        """What the penalty selects in each block. Cheaper than a fit, and reused by one."""
        return self._solve(self._penalties(kind, value))

    def _solve(self, penalties: tuple[StatedPenalty, ...]) -> list[RawSolution]:
        pair = [each for each in self.solvers if isinstance(each, RegressionSolver)]
        if len(pair) < 2:
            return list(map(Solver.raw_solution, self.solvers, penalties))
        self._alternation = self._alternation or Alternation(pair, self.training)
        return self._alternation.solve(penalties)

    def _penalties(self, kind: str, value: Any) -> tuple[StatedPenalty, ...]:
        values = per_block(value, len(self.problems))
        return tuple(StatedPenalty.checked(kind, each) for each in values)


def altered(model: M, **settings: Any) -> M:
    """A shallow copy with other parameters, which keeps all that the model has learnt."""
    other = copy(model)
    for name, value in settings.items():
        setattr(other, name, value)
    return other


def per_block(value: Any, n_blocks: int) -> tuple[Any, ...]:
    """A setting for each block. With one block, a list is a penalty for each column instead."""
    is_pair = (
        n_blocks > 1 and isinstance(value, tuple | list | np.ndarray) and len(value) == n_blocks
    )
    return tuple(value) if is_pair else (value,) * n_blocks


def stated_by(model: Model) -> tuple[str, Any] | None:
    """How the model's parameters state its penalty, and the value."""
    return stated_penalty({kind: getattr(model, kind) for kind in KINDS})


def fully_stated(model: Model, n_blocks: int) -> tuple[str, Any] | None:
    """The penalty, if it leaves nothing to tune."""
    stated = stated_by(model)
    if stated is None or any(each is None for each in per_block(stated[1], n_blocks)):
        return None
    if model.method == "auto":
        raise InputError(
            "method='auto' chooses the penalty too. Name a method, or give no penalty."
        )
    return stated


def count_variables(model: Model) -> int:
    return sum(len(solution.rows) for solution in model.solutions_)
