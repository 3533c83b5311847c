"""Responses that depend on one or two sparse combinations of independent normal variables."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eigh

from poi_core.arrays import Floats, Indices
from poi_core.problems.sir import save, sir, slice_edges
from poi_core.simulations.simulation import Draw, Simulation, padded
from poi_core.solver.arguments import positive_count
from poi_core.solver.problem import Problem

SLICES = 5
POPULATION = 200_000
"""Sliced moments have no closed form. This many draws of the indices give them to about 0.005."""

_VARIABLES_PER_INDEX = 3
_NOISE = 0.5

Kernel = Callable[[Floats, Indices, float], Problem]


def two_index_model(
    *, n: int = 1000, p: int = 50, signal: float = 1.0, seed: int = 0
) -> Simulation:
    """y = signal · s / (0.5 + (t + 1.5)²) + noise, the link of Li (1991), for indices s and t."""
    return _index_model(
        lambda index: signal * index[:, 0] / (0.5 + (index[:, 1] + 1.5) ** 2), 2, sir, n, p, seed
    )


def symmetric_model(
    kernel: Kernel = save, *, n: int = 400, p: int = 20, signal: float = 1.0, seed: int = 0
) -> Simulation:
    """y = signal · s² + noise. Every slice has mean zero, so SIR's eigenvalue is 0."""
    return _index_model(lambda index: signal * index[:, 0] ** 2, 1, kernel, n, p, seed)


def population_eigenpairs(index: Floats, slices: Indices, kernel: Kernel) -> tuple[Floats, Floats]:
    """Unit eigenvectors and eigenvalues from a very large sample of the few indices alone."""
    problem, everything = kernel(index - index.mean(axis=0), slices, 0.0), slice(None)
    values, vectors = eigh(problem.A.row_block(everything), problem.B.row_block(everything))
    return (vectors / np.linalg.norm(vectors, axis=0))[:, ::-1], values[::-1].round(12).clip(0)


def _index_model(
    link: Callable[[Floats], Floats], d: int, kernel: Kernel, n: int, p: int, seed: int
) -> Simulation:
    rows = np.kron(np.eye(d), np.ones((_VARIABLES_PER_INDEX, 1))) / np.sqrt(_VARIABLES_PER_INDEX)
    weights = padded(rows, positive_count(p, "p", least=len(rows)))

    def draw(size: int, random: np.random.Generator, weights: Floats = weights) -> Draw:
        X = random.standard_normal((size, len(weights)))
        return Draw(X, link(X @ weights) + _NOISE * random.standard_normal(size))

    index, y = draw(POPULATION, np.random.default_rng(0), np.eye(d))
    slices = np.searchsorted(slice_edges(y, SLICES), y)
    rotation, eigenvalues = population_eigenpairs(index, slices, kernel)
    return Simulation(draw, (weights @ rotation,), eigenvalues, n=n, n_test=n, seed=seed)
