"""Anderson acceleration of the outer iteration."""

import numpy as np

from poi_core.arrays import Floats

_MEMORY = 6
_NEAR = 0.02
_PATIENCE = 40


class Accelerator:
    """Proposes the next iterate from the last few steps of a fixed-point map.

    Far from a fixed point it takes plain steps, so that the iteration itself decides which fixed
    point is reached. If plain steps keep circling, it shortens them.
    """

    def __init__(self) -> None:
        self._images: list[Floats] = []
        self._moves: list[Floats] = []
        self._steps = 0
        self._damping = 1.0

    def propose(self, point: Floats, image: Floats) -> Floats:
        move = (image - point).ravel()
        size = np.sqrt(move @ move)
        self._steps += 1
        if self._steps % _PATIENCE == 0 and size > _NEAR / 10:
            self._damping = max(self._damping / 2, 0.1)
        if self._damping < 1:
            image = point + self._damping * (image - point)
        if self._moves and size > 2 * np.sqrt(self._moves[-1] @ self._moves[-1]):
            self._images, self._moves = [], []
        self._images = [*self._images[-_MEMORY:], image.ravel()]
        self._moves = [*self._moves[-_MEMORY:], move]
        if len(self._moves) < 3 or (size > _NEAR and self._steps < _PATIENCE):
            return image
        leap = self._extrapolate() - point.ravel()
        # A leap against the plain step heads for a fixed point that the iteration is leaving.
        if not leap @ move > 0:
            return image
        leap *= min(1.0, max(0.1, size) / np.sqrt(leap @ leap))
        return point + leap.reshape(point.shape)

    def _extrapolate(self) -> Floats:
        changes = np.diff(self._moves, axis=0)
        gram = changes @ changes.T
        gram.flat[:: len(gram) + 1] *= 1 + 1e-10
        gram.flat[:: len(gram) + 1] += 1e-300
        weights = np.linalg.solve(gram, changes @ self._moves[-1])
        return self._images[-1] - weights @ np.diff(self._images, axis=0)
