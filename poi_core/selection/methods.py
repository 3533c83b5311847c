"""The methods, as objects: each poses its problems, solves them, and says how it is tuned."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic

from poi_core.errors import InputError
from poi_core.selection.protocol import M, Model
from poi_core.selection.sample import Sample
from poi_core.selection.stops import bisected_stops, walked_stops
from poi_core.solver.base import BaseSolver
from poi_core.solver.methods import METHODS as PAPER_METHODS
from poi_core.solver.methods import REGRESSION
from poi_core.solver.problem import Problem
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.regression import PruningSolver, Regression, RegressionSolver
from poi_core.solver.relaxation import RELAXATIONS
from poi_core.solver.solver import Solver
from poi_core.solver.stated_penalty import StatedPenalty

Penalties = tuple[StatedPenalty, ...]
Candidate = dict[str, Any]
"""Settings that cross-validation compares, besides the penalty."""


class BlockSolver:
    """A solver for each block. Here they are independent; a subclass may couple them."""

    def __init__(self, solvers: Sequence[BaseSolver]) -> None:
        self.solvers = solvers

    def solve(self, penalties: Penalties) -> list[RawSolution]:
        return [each.raw_solution(at) for each, at in zip(self.solvers, penalties, strict=True)]


class RegressionForm(Generic[M]):
    """How "POI-R" poses an analysis. The defaults suit a B that is the variables' covariance."""

    criterion: ClassVar[str]
    """What it is tuned by, unless the user names another."""

    def __init__(self, model: M) -> None:
        self.model = model

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        return self.model.problems(prepared)

    def regression(self, prepared: Sample, problem: Problem) -> Regression:
        return Regression.of(problem, self.model.n_components_)

    def coupled(self, solvers: Sequence[RegressionSolver], prepared: Sample) -> BlockSolver:
        return BlockSolver(solvers)

    def candidates(self, prepared: Sample) -> list[Candidate]:
        return [{}]

    def finish(self, training: Sample) -> None:
        self.model.finish(training)


@dataclass(frozen=True)
class Method:
    """One of the paper's four, which solve the estimator's own eigenproblems."""

    name: str
    relaxations: ClassVar[tuple[Any, ...]] = RELAXATIONS
    short_grid: ClassVar[tuple[float, ...]] = (0.0, 0.25, 0.5, 0.7, 0.85, 0.95)
    """Relative penalties that span the path, for checks that tune many times."""
    trial_grid: ClassVar[tuple[float, ...]] = ()
    """If there is one, candidates are compared on it and only the winner gets a path."""
    place_stops = staticmethod(bisected_stops)

    def can_solve(self, model: Model) -> bool:
        return True

    def criterion(self, model: Model) -> str:
        return model.usable_criteria[0]

    def form(self, model: Model) -> Model | RegressionForm[Any]:
        """What gives the `problems`, and does the `finish`."""
        return model

    def solver(
        self, model: Model, prepared: Sample, problems: Sequence[Problem], tolerance: float
    ) -> BlockSolver:
        settings = model.n_components_, self.name, tolerance, model.max_iter
        return BlockSolver([Solver(problem, *settings) for problem in problems])

    def candidates(
        self, model: Model, prepared: Sample, problems: Sequence[Problem]
    ) -> list[Candidate]:
        return [{"method": self.name, "relax": model.relax}]


class RegressionMethod(Method):
    """POI-R. It drops most variables at far smaller penalties than the paper's methods."""

    relaxations = (False, True, "pruned")
    short_grid = (0.003, 0.02, 0.08, 0.2, 0.45, 0.8)
    trial_grid = (0.003, 0.08, 0.45)
    place_stops = staticmethod(walked_stops)

    def can_solve(self, model: Model) -> bool:
        return model.regression_form is not None

    def criterion(self, model: Model) -> str:
        return self.form(model).criterion if self.can_solve(model) else super().criterion(model)

    def form(self, model: Model) -> RegressionForm[Any]:
        assert model.regression_form is not None
        return model.regression_form(model)

    def solver(
        self, model: Model, prepared: Sample, problems: Sequence[Problem], tolerance: float
    ) -> BlockSolver:
        form, count = self.form(model), model.n_components_
        kind = PruningSolver if model.relax == "pruned" else RegressionSolver
        each = [kind(p, count, form.regression(prepared, p), tolerance) for p in problems]
        return form.coupled(each, prepared)

    def candidates(
        self, model: Model, prepared: Sample, problems: Sequence[Problem]
    ) -> list[Candidate]:
        own = self.form(model).candidates(prepared)
        return [{"method": self.name, "relax": model.relax, **each} for each in own]


class Automatic(Method):
    """Cross-validation picks among the others, and judges all by one criterion."""

    def solver(
        self, model: Model, prepared: Sample, problems: Sequence[Problem], tolerance: float
    ) -> BlockSolver:
        raise InputError(
            "method='auto' chooses the penalty too. Name a method, or give no penalty."
        )

    def candidates(
        self, model: Model, prepared: Sample, problems: Sequence[Problem]
    ) -> list[Candidate]:
        # With B ≠ I and no more directions in A than are wanted, Fast POI aims where POI does.
        is_fast = all(not p.B.is_scalar and p.rank <= model.n_components_ for p in problems)
        group, lasso = ("FastPOI-C", "FastPOI-L") if is_fast else ("POI-C", "POI-L")
        pairs: list[tuple[str, bool | str]] = [(group, False), (group, True), (group, "rotated")]
        if model.n_components_ > 1:  # with one, the two penalties coincide
            pairs += [(lasso, False), (lasso, "rotated")]
        if not is_fast:
            pairs.append(("FastPOI-C", False))
        found: list[Candidate] = [{"method": method, "relax": relax} for method, relax in pairs]
        if (ours := _METHODS[REGRESSION]).can_solve(model):
            found += [
                each | {"relax": False} for each in ours.candidates(model, prepared, problems)
            ]
        return [each | {"criterion": model.criterion} for each in found]


AUTO = "auto"
_METHODS = {
    each.name: each
    for each in (*map(Method, PAPER_METHODS), RegressionMethod(REGRESSION), Automatic(AUTO))
}


def method_of(model: Model) -> Method:
    """Until the settings are checked, an unknown name counts as one of the paper's."""
    name = str(model.method)
    return _METHODS.get(name) or Method(name)


def method_names(model: Model) -> tuple[str, ...]:
    """Those that can solve it."""
    return tuple(name for name, each in _METHODS.items() if name != AUTO and each.can_solve(model))
