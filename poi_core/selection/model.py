"""What path-following needs from an estimator, and fitting one at stated penalties."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from sklearn.base import BaseEstimator

from poi_core.arrays import Floats, Indices
from poi_core.solver.problem import Problem
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.solution import Solution
from poi_core.solver.solver import TOLERANCE, Solver
from poi_core.solver.stated_penalty import KINDS, StatedPenalty

Grid = str | tuple[float, ...] | list[float]
"""Where a path stops: "relative" (placed for us), "paper", or these relative penalties."""

Measures = dict[str, Any]
"""Held-out results of one fit. Numbers are averaged over the splits; arrays are kept."""


@dataclass(frozen=True)
class Sample:
    """Checked data: one block of variables (two for CCA), and the response in codes or numbers."""

    blocks: tuple[Floats, ...]
    response: Any = None

    def __len__(self) -> int:
        return len(self.blocks[0])

    def take(self, rows: Indices) -> Sample:
        response = None if self.response is None else self.response[rows]
        return Sample(tuple(block[rows] for block in self.blocks), response)


class Model(BaseEstimator):
    """The steps of a fit, which the estimators fill in."""

    n_components: int | None
    method: str
    relax: bool | str
    cv: Any
    rule: str
    criterion: str
    grid: Grid
    random_state: Any
    n_jobs: int | None
    n_components_: int
    solutions_: tuple[Solution, ...]

    _least_held_out: ClassVar[int] = 1

    def _encode(self, X: Any, y: Any, reset: bool = True) -> Sample:
        """Check the settings and the data. With `reset`, remember names, classes and sizes."""
        raise NotImplementedError

    def _learn(self, sample: Sample) -> tuple[Sample, tuple[Problem, ...]]:
        """Learn the preprocessing; return the prepared sample and a problem for each block."""
        raise NotImplementedError

    def _prepare(self, sample: Sample) -> Sample:
        """Other samples, prepared as the training samples were."""
        raise NotImplementedError

    def _adopt(self, solutions: tuple[Solution, ...], training: Sample) -> None:
        """Become the fit that these solutions describe."""
        raise NotImplementedError

    def _measure(self, prepared: Sample) -> Measures:
        raise NotImplementedError

    def _strata(self, sample: Sample) -> Indices:
        """What the folds should balance."""
        return np.zeros(len(sample), dtype=np.intp)

    def _fold_notes(self, sample: Sample, groups: Any) -> list[str]:
        return []


M = TypeVar("M", bound=Model)


class Trainer(Generic[M]):
    """One model on one training sample, ready to be solved at any penalty."""

    def __init__(self, model: M, sample: Sample, tolerance: float = TOLERANCE) -> None:
        self.model = copy(model)
        self.training, self.problems = self.model._learn(sample)
        self.tolerance = tolerance
        self._solvers: dict[tuple[str, int], Solver] = {}

    def solver(self, block: int) -> Solver:
        key = self.model.method, block
        if key not in self._solvers:
            problem, count = self.problems[block], self.model.n_components_
            self._solvers[key] = Solver(problem, count, self.model.method, self.tolerance)
        return self._solvers[key]

    def using(self, **settings: Any) -> Trainer[M]:
        """With another method or relaxation, on the same problems."""
        other = copy(self)
        other.model = copy(self.model)
        other.model.__dict__.update(settings)
        return other

    def fit(self, kind: str, value: Any) -> M:
        """A fitted copy of the model, whose parameters state this penalty."""
        fitted = copy(self.model)
        fitted.__dict__.update(dict.fromkeys(KINDS), **{kind: value})
        each = enumerate(self._strengths(kind, value))
        solutions = tuple(
            self.solver(block).solve(strength, fitted.relax) for block, strength in each
        )
        fitted._adopt(solutions, self.training)
        return fitted

    def outcomes(self, kind: str, value: Any) -> list[RawSolution]:
        """What the penalty selects in each block. Cheaper than a fit, and reused by one."""
        each = enumerate(self._strengths(kind, value))
        return [self.solver(block).outcome(strength) for block, strength in each]

    def _strengths(self, kind: str, value: Any) -> list[StatedPenalty]:
        return [StatedPenalty.checked(kind, each) for each in per_block(value, len(self.problems))]


def per_block(value: Any, n_blocks: int) -> tuple[Any, ...]:
    """A penalty for each block. With one block, a list is a penalty for each column instead."""
    is_pair = (
        n_blocks > 1 and isinstance(value, tuple | list | np.ndarray) and len(value) == n_blocks
    )
    return tuple(value) if is_pair else (value,) * n_blocks
