"""The Tai-Chi symbol hidden among noise variables."""

from functools import cache

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Mask
from poi_core.problems.sir import sir
from poi_core.simulations.regression import POPULATION, population_eigenpairs
from poi_core.simulations.simulation import Draw, Simulation, padded
from poi_core.solver.arguments import positive_count

_EYE_RADIUS = 0.3


def tai_chi(n: int = 1000, p: int = 500, seed: int = 0) -> tuple[pd.DataFrame, pd.Series, Floats]:
    """Variables in shuffled order, the side of the symbol each sample is on, and the true plane."""
    positive_count(n, "n", least=2)
    positive_count(p, "p", least=2)
    random = np.random.default_rng(seed)
    X, sides = _draw(n, p, random)
    names = np.array(["signal 1", "signal 2", *(f"noise {j + 1}" for j in range(p - 2))])
    order = random.permutation(p)
    side = pd.Series(sides, name="side")
    return pd.DataFrame(X[:, order], columns=names[order]), side, np.eye(p, 2)[order]


def tai_chi_model(*, n: int = 1000, p: int = 500, seed: int = 0) -> Simulation:
    """With the signal variables first. Two classes give one eigenvalue; the second is 0."""
    positive_count(p, "p", least=2)
    vectors, eigenvalues = _population()
    return Simulation(
        lambda size, random: _draw(size, p, random), (padded(vectors, p),), eigenvalues, n, n, seed
    )


@cache
def _population() -> tuple[Floats, Floats]:
    plane, sides = _draw(POPULATION, 2, np.random.default_rng(0))
    return population_eigenpairs(plane, (sides == "yin").astype(np.intp), sir)


def _draw(n: int, p: int, random: np.random.Generator) -> Draw:
    radius, angle = 2 * np.sqrt(random.uniform(size=n)), random.uniform(0, 2 * np.pi, size=n)
    across, up = radius * np.cos(angle), radius * np.sin(angle)
    X = np.column_stack([across, up, random.standard_normal((n, p - 2))])
    return Draw(X, np.where(_is_yin(across, up), "yin", "yang"))


def _is_yin(across: Floats, up: Floats) -> Mask:
    upper, lower = np.hypot(across, up - 1), np.hypot(across, up + 1)
    swirl = ((across > 0) | (upper < 1)) & (lower >= 1)
    return swirl ^ (np.minimum(upper, lower) < _EYE_RADIUS)
