"""Anderson acceleration of the outer iteration."""

import math

import numpy as np
from scipy.linalg.lapack import dgesv

from poi_core.arrays import Floats

_MEMORY = 6
_NEAR = 0.02
_PATIENCE = 30
_LONGEST_LEAP = 0.1


class Accelerator:
    """Proposes the next iterate from the last few steps of a fixed-point map.

    Far from a fixed point it takes plain steps, so that the iteration itself decides which one is
    reached. It shortens steps that swing back and forth, and lengthens those that creep one way.
    """

    def __init__(self) -> None:
        self._last: tuple[Floats, Floats, float] | None = None
        self._steps = self._swings = self._remembered = 0
        self._damping = self._stride = 1.0
        self._gram = np.zeros((_MEMORY, _MEMORY))

    def propose(self, point: Floats, image: Floats) -> Floats:
        here = point.ravel("F")
        move = image.ravel("F") - here
        size = _length(move)
        turn = self._remember(here, move, size)
        is_far = size > _NEAR and self._steps < _PATIENCE
        leap = self._damping * move
        if self._remembered >= 2 and not is_far:
            extrapolated = self._extrapolate(move)
            if extrapolated @ move > 0:
                leap = extrapolated
            else:  # the nearest fixed point lies behind, and the iteration is leaving it
                self._stride = 1.5 * self._stride if turn > 0.9 else max(1.0, self._stride / 2)
                leap = self._stride * leap
            leap *= min(1.0, max(_LONGEST_LEAP, size) / max(_length(leap), 1e-300))
        return (here + leap).reshape(point.shape, order="F")

    def _remember(self, point: Floats, move: Floats, size: float) -> float:
        """Store the step, and return the cosine of its angle with the one before."""
        self._steps += 1
        last, self._last = self._last, (point, move, size)
        if last is None:
            self._shifts, self._changes = np.empty((2, _MEMORY, len(move)))
            return 1.0
        last_point, last_move, earlier = last
        turn = float(move @ last_move) / max(size * earlier, 1e-300)
        self._swings += turn < 0 and size > max(_NEAR, 0.9 * earlier)
        if self._swings == 4:
            self._damping, self._swings = max(self._damping / 2, 0.02), 0
        if size > 2 * earlier:
            self._remembered, self._stride = 0, 1.0
        else:
            self._overwrite_oldest(point - last_point, move - last_move)
        return turn

    def _overwrite_oldest(self, shift: Floats, change: Floats) -> None:
        """Only one row of the changes' Gram matrix is new at each step."""
        slot = self._remembered % _MEMORY
        self._remembered += 1
        self._shifts[slot], self._changes[slot] = shift, change
        products = self._changes[: self._remembered] @ change
        products[slot] = products[slot] * (1 + 1e-10) + 1e-300
        self._gram[slot, : len(products)] = self._gram[: len(products), slot] = products

    def _extrapolate(self, move: Floats) -> Floats:
        count = self._remembered
        changes = self._changes[:count]
        weights = dgesv(self._gram[:count, :count], changes @ move)[2]
        return self._damping * (move - weights @ changes) - weights @ self._shifts[:count]


def _length(vector: Floats) -> float:
    return math.sqrt(vector @ vector)
