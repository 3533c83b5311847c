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
        self._points: list[Floats] = []
        self._moves: list[Floats] = []
        self._steps = self._swings = 0
        self._damping = self._stride = 1.0

    def propose(self, point: Floats, image: Floats) -> Floats:
        move = (image - point).ravel()
        size = _length(move)
        turn = self._remember(point.ravel(), move, size)
        is_far = size > _NEAR and self._steps < _PATIENCE
        leap = self._damping * move
        if len(self._moves) >= 3 and not is_far:
            extrapolated = self._extrapolate()
            if extrapolated @ move > 0:
                leap = extrapolated
            else:  # the nearest fixed point lies behind, and the iteration is leaving it
                self._stride = 1.5 * self._stride if turn > 0.9 else max(1.0, self._stride / 2)
                leap = self._stride * leap
            leap *= min(1.0, max(_LONGEST_LEAP, size) / max(_length(leap), 1e-300))
        return point + leap.reshape(point.shape)

    def _remember(self, point: Floats, move: Floats, size: float) -> float:
        """Store the step, and return the cosine of its angle with the one before."""
        self._steps += 1
        turn = 1.0
        if self._moves:
            earlier = _length(self._moves[-1])
            turn = float(move @ self._moves[-1]) / max(size * earlier, 1e-300)
            self._swings += turn < 0 and size > max(_NEAR, 0.9 * earlier)
            if self._swings == 4:
                self._damping, self._swings = max(self._damping / 2, 0.02), 0
            if size > 2 * earlier:
                self._points, self._moves, self._stride = [], [], 1.0
        self._points = [*self._points[-_MEMORY:], point]
        self._moves = [*self._moves[-_MEMORY:], move]
        return turn

    def _extrapolate(self) -> Floats:
        moves, points = np.array(self._moves), np.array(self._points)
        changes = moves[1:] - moves[:-1]
        gram = changes @ changes.T
        gram.flat[:: len(gram) + 1] = gram.diagonal() * (1 + 1e-10) + 1e-300
        weights = dgesv(gram, changes @ moves[-1])[2]
        remainder = moves[-1] - weights @ changes
        return self._damping * remainder - weights @ (points[1:] - points[:-1])


def _length(vector: Floats) -> float:
    return math.sqrt(vector @ vector)
