"""What every simulated model delivers: independent samples, and the truth behind them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from poi_core.arrays import Floats, Mask

_MODEL, _TRAINING, _TUNING, _TEST = range(4)


class Draw(NamedTuple):
    """A row a sample. y is the class, the response or the second block; None for PCA."""

    X: Floats
    y: Any = None


@dataclass(frozen=True)
class Simulation:
    """One repetition of a model. Each set has a random stream of its own and is drawn on demand.

    `truths` holds, for each block of variables, the population's eigenvectors as unit columns with
    exact zeros, and `eigenvalues` are theirs.
    """

    draw: Callable[[int, np.random.Generator], Draw]
    truths: tuple[Floats, ...]
    eigenvalues: Floats
    n: int
    n_test: int
    seed: int

    @cached_property
    def training(self) -> Draw:
        return self.draw(self.n, np.random.default_rng([self.seed, _TRAINING]))

    @cached_property
    def tuning(self) -> Draw:
        return self.draw(self.n, np.random.default_rng([self.seed, _TUNING]))

    @cached_property
    def test(self) -> Draw:
        return self.draw(self.n_test, np.random.default_rng([self.seed, _TEST]))

    @property
    def truth(self) -> Floats:
        return self.truths[0]

    @property
    def support(self) -> Mask:
        """Which variables matter, over all blocks."""
        return np.concatenate([truth.any(axis=1) for truth in self.truths])


def model_stream(seed: int) -> np.random.Generator:
    """Random numbers for the model itself, independent of those of its samples."""
    return np.random.default_rng([seed, _MODEL])


def padded(rows: Floats, p: int) -> Floats:
    """`rows` above enough zero rows to make p."""
    return np.vstack([rows, np.zeros((p - len(rows), rows.shape[1]))])
