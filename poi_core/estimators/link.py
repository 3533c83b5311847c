"""A smooth function from a few scores to a response."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg.lapack import dposv, dsyevd

from poi_core.arrays import Floats
from poi_core.estimators.stored import floats, matrix

_KNOTS = np.linspace(-2.5, 2.5, 7)
"""In standard deviations of a score."""
_WIDTH = _KNOTS[1] - _KNOTS[0]
_RIDGES = np.append(10.0 ** np.arange(-6, 0.5, 0.5), np.inf)
_MOST_SAMPLES = 2000
_TINY = 1e-9
"""A lost direction has scores of zero, and the plane must still be defined."""
_CAUTION = 1.4
"""Generalised cross-validation tends to smooth too little, so each degree of freedom costs more."""
_LEAST_GAIN = 0.15
"""The scores were fitted to these very samples, so a slight bend is mostly an outlier's."""


@dataclass(frozen=True)
class Link:
    """A plane plus Gaussian bumps, so that far from the training scores it is a plane."""

    scale: Floats
    plane: Floats
    bumps: Floats

    @classmethod
    def fit(cls, scores: Floats, targets: Floats, shrinkage: float = 1.0) -> Link:
        """`scores` are centred. Generalised cross-validation chooses the bumps' ridge.

        The result is drawn towards the targets' mean by the factor `shrinkage`.
        """
        step = -(-len(scores) // _MOST_SAMPLES)
        scale = np.sqrt((scores * scores).sum(axis=0) / len(scores) + 1e-300)
        (flat, curved), targets = _terms(scores[::step] / scale), targets[::step]
        # Every fold fit comes here, and NumPy's wrappers cost more than these factorisations.
        inverse = dposv(flat.T @ flat + _TINY * np.eye(flat.shape[1]), flat.T)[1]
        rough, left = (each - flat @ (inverse @ each) for each in (curved, targets))
        squares, axes, _ = dsyevd(rough.T @ rough)
        along, squares = axes.T @ (rough.T @ left), np.maximum(squares, 0.0)
        gains = 1 / (squares + len(flat) * _RIDGES[:, None])
        missed = np.vdot(left, left) - (gains * (2 - gains * squares)) @ (along**2).sum(axis=1)
        freedom = np.maximum(len(flat) - flat.shape[1] - _CAUTION * gains @ squares, 1e-9)
        errors = np.maximum(missed, 1e-300) / freedom**2
        best = errors.argmin() if errors.min() < (1 - _LEAST_GAIN) * errors[-1] else -1
        bumps = axes @ (gains[best, :, None] * along)
        plane = shrinkage * (inverse @ (targets - curved @ bumps))
        plane[0] += (1 - shrinkage) * targets.sum(axis=0) / len(targets)
        return cls(scale, plane, shrinkage * bumps)

    @classmethod
    def from_saved(cls, saved: dict[str, Any]) -> Link:
        return cls(floats(saved["scale"]), matrix(saved["plane"]), matrix(saved["bumps"]))

    def __call__(self, scores: Floats) -> Floats:
        flat, curved = _terms(scores / self.scale)
        return flat @ self.plane + curved @ self.bumps


def _terms(scores: Floats) -> tuple[Floats, Floats]:
    """Bumps along each score and, so that they can interact, on a grid over the first two."""
    along = np.exp(-0.5 * ((scores[:, :, None] - _KNOTS) / _WIDTH) ** 2)
    curved = along.reshape(len(scores), -1)
    if along.shape[1] > 1:
        crossed = along[:, 0, :, None] * along[:, 1, None, :]
        curved = np.hstack([curved, crossed.reshape(len(scores), -1)])
    return np.concatenate([np.ones((len(scores), 1)), scores], axis=1), curved
