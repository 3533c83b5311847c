"""Fitting one estimator to one sample, at any stated penalty."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from typing import Any, Generic

import numpy as np

from poi_core.preparing.preprocess import Preprocessor
from poi_core.selection.blocks import Block, BlockSteps, fit_steps
from poi_core.selection.methods import BlockSolver, Penalties, method_of
from poi_core.selection.protocol import M, Model
from poi_core.selection.sample import Sample
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.stated_penalty import KINDS, StatedPenalty, stated_penalty

_SAME_PROBLEMS = ("method", "relax", "criterion")
"""Settings that leave the problems as they are, as long as the method's form stays."""


class Trainer(Generic[M]):
    """Its fits are as exact as the model's `tol` asks, or as `tolerance` if that is looser."""

    def __init__(
        self,
        model: M,
        sample: Sample,
        tolerance: float = 0.0,
        lend: Callable[[BlockSteps, Sample], None] | None = None,
    ) -> None:
        """`lend` may give the prepared sample what is known of it already."""
        plain = Preprocessor(scale="unit" if model.standardize else "none")
        choices = [each or plain for each in per_block(model.preprocess, len(sample.blocks))]
        self.steps, self.training = fit_steps(choices, sample, model.within_groups)
        if lend:
            lend(self.steps[0], self.training)
        self.model, self.method = copy(model), method_of(model)
        self.problems = self.method.form(self.model).problems(self.training)
        self.tolerance = max(tolerance, model.tol)
        self._solvers: dict[str, BlockSolver] = {}

    @property
    def solver(self) -> BlockSolver:
        if (name := self.method.name) not in self._solvers:
            posed = self.model, self.training, self.problems
            self._solvers[name] = self.method.solver(*posed, self.tolerance)
        return self._solvers[name]

    def using(self, **settings: Any) -> Trainer[M]:
        """With other settings, on the same prepared sample and if possible the same problems."""
        other = copy(self)
        other.model = altered(self.model, **settings)
        other.method = method_of(other.model)
        form = other.method.form(other.model)
        changed = {name for name, value in settings.items() if getattr(self.model, name) != value}
        if changed.difference(_SAME_PROBLEMS) or type(form) is not type(
            self.method.form(self.model)
        ):
            other.problems, other._solvers = form.problems(self.training), {}
        return other

    def fit(self, kind: str, value: Any, *, is_brief: bool = False) -> M:
        """A fitted copy of the model, whose parameters state this penalty.

        A brief fit can be measured on held-out samples, but not reported.
        """
        fitted = altered(self.model, **dict.fromkeys(KINDS) | {kind: value})
        penalties = self._penalties(kind, value)
        each = zip(self.solver.solvers, self.solver.solve(penalties), penalties, strict=True)
        solutions = (solver.finish(raw, at, fitted.relax, is_brief) for solver, raw, at in each)
        parts = zip(self.training.variables, self.steps, solutions, strict=True)
        fitted.blocks_ = tuple(Block(*part, fitted.n_components_) for part in parts)
        vars(fitted).update(method_=fitted.method, relax_=fitted.relax)
        self.method.form(fitted).finish(self.training)
        return fitted

    def raw_solutions(self, kind: str, value: Any) -> list[RawSolution]:
        """What the penalty selects in each block. Cheaper than a fit, and reused by one."""
        return self.solver.solve(self._penalties(kind, value))

    def _penalties(self, kind: str, value: Any) -> Penalties:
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
    is_each = (
        n_blocks > 1 and isinstance(value, tuple | list | np.ndarray) and len(value) == n_blocks
    )
    return tuple(value) if is_each else (value,) * n_blocks


def stated_by(model: Model) -> tuple[str, Any] | None:
    """How the model's parameters state its penalty, and the value."""
    return stated_penalty({kind: getattr(model, kind) for kind in KINDS})


def fully_stated(model: Model, n_blocks: int) -> tuple[str, Any] | None:
    """The penalty, if it leaves nothing to tune."""
    stated = stated_by(model)
    if stated is None or any(each is None for each in per_block(stated[1], n_blocks)):
        return None
    return stated


def count_variables(model: Model) -> int:
    return sum(len(block.solution.rows) for block in model.blocks_)
