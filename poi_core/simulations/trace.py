"""The solver's own iteration, one stage at a time, on an example small enough to read."""

from dataclasses import dataclass, replace

import numpy as np

from poi_core.arrays import Floats
from poi_core.problems.pca import pca
from poi_core.simulations.pca import spiked_model
from poi_core.simulations.simulation import Simulation, padded
from poi_core.solver.eigenpairs import signs
from poi_core.solver.iteration import Iteration
from poi_core.solver.problem import Problem
from poi_core.solver.solver import Solver
from poi_core.solver.stated_penalty import StatedPenalty
from poi_core.solver.subspace import projection_distance

_SETTLED = 1e-3
_MAX_ROUNDS = 25


@dataclass(frozen=True)
class Round:
    """From the basis `before`: `product` is AQ, `thresholded` is Z, and `after` the next basis."""

    before: Floats
    product: Floats
    thresholded: Floats
    after: Floats
    change: float
    distance: float


@dataclass(frozen=True)
class Trace:
    A: Floats
    truth: Floats
    dense_distance: float
    rounds: list[Round]

    @property
    def settled(self) -> bool:
        return self.rounds[-1].change <= _SETTLED


def _small_example() -> tuple[Problem, Simulation]:
    """PCA of 30 samples of 10 variables. Two directions use two variables each."""
    truth = padded(np.kron(np.eye(2), np.ones((2, 1))) / np.sqrt(2), 10)
    simulation = spiked_model(truth, np.array([8.0, 4.0]), n=30, seed=0)
    X = simulation.training.X
    return pca(X - X.mean(axis=0)), simulation


def trace(method: str, penalty: float) -> Trace:
    """POI-L or POI-C at the absolute λ `penalty`, from the dense solution until it settles."""
    problem, simulation = _small_example()
    solver = Solver(problem, simulation.truth.shape[1], method)
    strength = StatedPenalty.checked("penalty", penalty)
    iteration = Iteration(problem, solver.method.penalty, strength, _SETTLED)
    state, rounds = replace(solver.start, Q=solver.start.Q * signs(solver.start.Q)), list[Round]()
    while state.change > _SETTLED and len(rounds) < _MAX_ROUNDS:
        before, product = state.Q, iteration.multiply(state.Q)
        state = iteration.advance(state, product)
        distance = projection_distance(state.Q, simulation.truth)
        rounds.append(Round(before, product, state.step.Z, state.Q, state.change, distance))
    dense_distance = projection_distance(solver.start.Q, simulation.truth)
    return Trace(problem.A.row_block(slice(None)), simulation.truth, dense_distance, rounds)
