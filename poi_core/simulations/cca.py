"""Two blocks with one canonical pair, as in Safo et al. (2018)."""

import numpy as np

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.simulations.simulation import Draw, Simulation, padded
from poi_core.solver.arguments import positive_count

_LINKED = (20, 15)
_WITHIN, _ACROSS = 0.7, 0.6


def cca_model(*, n: int = 80, p: int = 200, signal: float = 1.0, seed: int = 0) -> Simulation:
    """p and ¾ p variables. The first 20 and 15 correlate 0.7 within and signal · 0.6 across."""
    sizes = positive_count(p, "p", least=_LINKED[0]), 3 * p // 4
    tie = signal * _ACROSS / _WITHIN
    if not 0 <= tie <= 1:
        raise InputError(
            f"The blocks cannot correlate {signal * _ACROSS:.2f} across and only {_WITHIN} within. "
            f"Use a signal between 0 and {np.floor(100 * _WITHIN / _ACROSS) / 100}."
        )

    def draw(size: int, random: np.random.Generator) -> Draw:
        first, other = random.standard_normal((2, size, 1))
        factors = first, tie * first + np.sqrt(1 - tie**2) * other
        X, Y = (_block(*each, random) for each in zip(factors, _LINKED, sizes, strict=True))
        return Draw(X, Y)

    truths = tuple(
        padded(np.full((k, 1), k**-0.5), size) for k, size in zip(_LINKED, sizes, strict=True)
    )
    gain = np.prod([np.sqrt(k / (1 + (k - 1) * _WITHIN)) for k in _LINKED])
    return Simulation(draw, truths, np.array([signal * _ACROSS * gain]), n=n, n_test=n, seed=seed)


def _block(factor: Floats, linked: int, size: int, random: np.random.Generator) -> Floats:
    block = random.standard_normal((len(factor), size))
    block[:, :linked] = np.sqrt(_WITHIN) * factor + np.sqrt(1 - _WITHIN) * block[:, :linked]
    return block
