"""POI-R: the penalised step once, on a regression of target scores on the variables."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.solver.base import TOLERANCE, BaseSolver
from poi_core.solver.inner import (
    InnerSolution,
    solve_from_near,
    solve_groups,
)
from poi_core.solver.operators import Factored
from poi_core.solver.penalties import GROUP_LASSO
from poi_core.solver.pivoting import can_pivot
from poi_core.solver.problem import Problem
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.stated_penalty import StatedPenalty, Step, screened_step
from poi_core.solver.subspace import gram_schmidt


@dataclass(frozen=True)
class Regression:
    """B is the variables' own covariance plus a ridge, and C = XᵀT / n for target scores T.

    A variable then enters only if it adds to those already in. With no penalty, B⁻¹C spans the
    leading eigenvectors.
    """

    B: Factored
    C: Floats

    @classmethod
    def of(cls, problem: Problem, count: int, B: Factored | None = None) -> Regression:
        """T is the standardised scores that the unpenalised solution predicts best."""
        if not problem.B.is_exact and count >= problem.rank:  # any basis of all targets will do
            return cls(
                B or problem.B, problem.A.leading_vectors(count) * problem.A.eigenvalues**0.5
            )
        U = problem.eigenvectors(count)
        return cls(B or problem.B, problem.A @ U / np.sqrt(problem.eigenvalues[: U.shape[1]]))

    @cached_property
    def ceiling(self) -> float:
        return GROUP_LASSO.ceiling(self.C)

    def refit(self, rows: Indices) -> Floats:
        """The regression on these variables alone, with no penalty."""
        B = self.B if len(rows) == self.B.size else self.B.restrict(rows)
        return B.solve(self.C[rows])


class RegressionSolver(BaseSolver):
    """One group-lasso step on the regression, after which half of the shrinkage is taken back.

    Taking back all of it overfits, and taking back none wastes a short list.
    """

    def __init__(
        self, problem: Problem, count: int, regression: Regression, tolerance: float = TOLERANCE
    ) -> None:
        super().__init__(problem, count, GROUP_LASSO, tolerance)
        self.regression, self.ridge = regression, regression.B.ridge
        self.most_rows = regression.B.most_rows
        # The step is convex, so each may start from the last.
        self._last = InnerSolution(np.zeros_like(regression.C))
        self._raw: RawSolution | None = None
        self._last_product: Any = None  # BZ, which new targets leave as it is

    @property
    def lambda_max(self) -> float:
        return self.regression.ceiling

    def aimed_at(self, C: Floats, stated: StatedPenalty) -> RawSolution:
        """The solution for other targets."""
        if C.shape[1] != self.width:
            C = np.pad(C, ((0, 0), (0, self.width)))[:, : self.width]
        form = Regression(self.regression.B, C)
        other = type(self)(self.problem, self.n_components, form, self.tolerance)
        Z, product = self._last.Z, self._last_product
        is_known = product is not None and stated.kind != "penalty"  # which may keep nothing
        other._last = start = InnerSolution(Z, C - product if is_known else None)
        raw = other.raw_solution(stated)
        if (last := other._last) is not start:
            self._last = InnerSolution(last.Z)
            self._last_product = None if last.residual is None else C - last.residual
        return raw

    def _run(self, stated: StatedPenalty) -> RawSolution:
        B, C, ceiling = self.regression.B, self.regression.C, self.regression.ceiling
        if stated.is_off(len(C)) or ceiling == 0:
            level, found = 0.0, InnerSolution(B.solve(C))
        elif stated.kind == "n_variables":
            start, accuracy = Step(np.zeros_like(C)), self.tolerance / 100
            step, residual = screened_step(B, C, GROUP_LASSO, stated, start, accuracy)
            level, found = float(step.level), InnerSolution(step.Z, residual)
        else:
            level = stated.value * (ceiling if stated.kind == "relative_penalty" else 1)
            found = self._last = self._at(level)
            self._last_product = None
        rows, violation = found.checked(B, C, level)
        Z, kkt = found.Z[rows], violation / ceiling if ceiling else 0.0
        if (refit := found.refit) is None:
            refit = self.regression.refit(rows) if level else Z
        relative = min(1.0, level / ceiling) if len(rows) else 1.0
        converged = kkt <= self.accepted_kkt
        self._raw = RawSolution(
            rows, Z, gram_schmidt(Z + refit), level, relative, kkt, converged, 1, refit=refit
        )
        return self._raw

    def _at(self, level: float) -> InnerSolution:
        raw, B, C = self._raw, self.regression.B, self.regression.C
        # Spectra need tiny penalties, so the accuracy is in proportion to the penalty.
        accuracy = max(1e-12 * self.regression.ceiling, 10 * self.tolerance * level)
        if raw is None or raw.refit is None or level >= raw.level or can_pivot(B, raw.Z, raw.rows):
            return solve_groups(B, C, level, self._last, accuracy)
        # While the same variables are kept, Z moves nearly straight towards their refit.
        start = raw.refit + level / raw.level * (raw.Z - raw.refit)
        return solve_from_near(B, C, level, raw.rows, start, accuracy)

    def _unpenalised_on(self, rows: Indices, raw: RawSolution) -> RawSolution:
        Z = self.regression.refit(rows)
        return replace(raw, rows=rows, Z=Z, Q=gram_schmidt(Z), refit=Z)


class PruningSolver(RegressionSolver):
    """Selects twice as many, then drops one at a time those that the refit misses least.

    The penalty spends several places on a strong group of like variables before it gives one to a
    weaker signal. With thousands of samples, the refit can be trusted to tell which are spare.
    """

    relaxations = ("pruned",)

    def _run(self, stated: StatedPenalty) -> RawSolution:
        B, C = self.regression.B, self.regression.C
        if stated.is_off(len(C)):
            return super()._run(stated)
        is_count = stated.kind == "n_variables"
        raw = super()._run(replace(stated, value=2 * stated.value) if is_count else stated)
        rows, count = raw.rows, stated.value if is_count else -(-len(raw.rows) // 2)
        if len(rows) <= count:
            return raw
        inverse = np.linalg.inv(B.matrix_of(rows))
        Z, losses = inverse @ C[rows], np.zeros(len(rows))
        for _ in range(len(rows) - count):
            kept = np.isfinite(losses)
            losses[kept] = (Z[kept] ** 2).sum(axis=1) / inverse.diagonal()[kept]
            out = int(losses.argmin())
            shares, losses[out] = inverse[out] / inverse[out, out], np.inf
            Z -= np.outer(shares, Z[out])
            inverse -= np.outer(shares, inverse[out])
        return self._unpenalised_on(rows[np.isfinite(losses)], raw)
