"""Penalized orthogonal iteration: multiply, solve the penalised problem, orthogonalise."""

from dataclasses import dataclass, replace

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.solver.acceleration import Accelerator
from poi_core.solver.inner import residual_of, working_set
from poi_core.solver.interrupt import checkpoint
from poi_core.solver.penalties import Penalty
from poi_core.solver.problem import Problem
from poi_core.solver.stated_penalty import StatedPenalty, Step, take_step
from poi_core.solver.subspace import gram_schmidt, nearest_basis, nonzero_rows

_SPARE_ROWS = 60
ROUNDING = 1e-7
"""Steps this short that no longer shrink are rounding error, as on nearly collinear variables."""


@dataclass(frozen=True)
class Iterate:
    """The basis Q after `steps` steps, the last of which moved it by `change`.

    A direction that the penalty removed stays as a column of zeros.
    """

    Q: Floats
    step: Step
    change: float = np.inf
    steps: int = 0


@dataclass(frozen=True)
class Iteration:
    problem: Problem
    penalty: Penalty
    stated: StatedPenalty
    tolerance: float
    hold_axes: bool = False
    #: AQ is scaled up wherever its λ₀ would be below this.
    least_ceiling: float = 0.0

    def run(self, state: Iterate, max_steps: int) -> Iterate:
        """Iterate on the promising variables until they settle, then check on all of them."""
        state, settled = replace(state, change=np.inf, steps=0), 0.0
        while True:
            checkpoint()
            C = self.multiply(state.Q)
            state = self.advance(state, C)
            if state.change <= max(self.tolerance, settled) or state.steps >= max_steps:
                return state
            rows = self._promising_rows(state, C)
            if len(rows) == self.problem.size:
                return self._settle(state, max_steps)
            inside = replace(self, problem=self.problem.restrict(rows))
            state = _spread(inside._settle(_gather(state, rows), max_steps - 1), rows, len(C))
            settled = ROUNDING if self.tolerance < state.change <= ROUNDING else 0.0

    def multiply(self, Q: Floats) -> Floats:
        rows = nonzero_rows(Q)
        return self._lifted(self.problem.A.times_sparse(rows, Q[rows]))

    def advance(self, state: Iterate, C: Floats) -> Iterate:
        """One step, given C = AQ. Early inner problems are solved only as well as they deserve."""
        accuracy = max(1e-4 * min(state.change, 1e-2), self.tolerance / 100)
        step = take_step(self.problem.B, C, self.penalty, self.stated, state.step, accuracy)
        Q = self.orthogonalize(step.Z, state.Q)
        change = float(np.linalg.norm(Q - state.Q))
        # A rough inner solution may stand still without being right.
        return Iterate(Q, step, max(change, self._doubt(accuracy)), state.steps + 1)

    def orthogonalize(self, Z: Floats, previous: Floats) -> Floats:
        # The group penalty is blind to rotations, so no steps need be spent on waiting for one.
        if (self.penalty.grouped or self.hold_axes) and Z.shape[1] > 1:
            return nearest_basis(Z, previous)
        Q = gram_schmidt(Z)
        return Q * np.where(np.einsum("ij,ij->j", Q, previous) < 0, -1.0, 1.0)

    def _lifted(self, C: Floats) -> Floats:
        ceiling = self.least_ceiling and self.penalty.ceiling(C)
        return C * (self.least_ceiling / ceiling) if 0 < ceiling < self.least_ceiling else C

    def _doubt(self, accuracy: float) -> float:
        return 0.0 if self.problem.B.is_scalar else 50 * accuracy

    def _settle(self, state: Iterate, max_steps: int) -> Iterate:
        accelerator, stalls = Accelerator(), 0
        while True:
            checkpoint()
            moved = self.advance(state, self._lifted(self.problem.A @ state.Q))
            stalls += state.change <= moved.change <= ROUNDING
            if moved.change <= self.tolerance or moved.steps >= max_steps or stalls > 4:
                return moved
            Q = accelerator.propose(state.Q, moved.Q)
            state = Iterate(Q, moved.step, moved.change, moved.steps)

    def _promising_rows(self, state: Iterate, C: Floats) -> Indices:
        Z = state.step.Z
        support = nonzero_rows(Z)
        scores = self.penalty.row_sizes(residual_of(self.problem.B, C, Z))
        scores[np.argmax(self.penalty.row_sizes(C))] = np.inf  # the row that sets λ₀
        return working_set(scores, support, 2 * len(support) + _SPARE_ROWS)


def _gather(state: Iterate, rows: Indices) -> Iterate:
    return replace(state, Q=state.Q[rows], step=replace(state.step, Z=state.step.Z[rows]))


def _spread(state: Iterate, rows: Indices, size: int) -> Iterate:
    Q, Z = np.zeros((2, size, state.Q.shape[1]))
    Q[rows], Z[rows] = state.Q, state.step.Z
    return replace(state, Q=Q, step=replace(state.step, Z=Z))
