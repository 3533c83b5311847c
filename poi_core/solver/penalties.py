"""The group lasso and the lasso: a size, a proximal step and a distance from optimality.

Both treat a *group* alike. It is a row of Z for the group lasso and one entry for the lasso.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from poi_core.arrays import Floats

Level = float | Floats
"""λ: one number, or one for each column under the lasso."""

_TINY = float(np.finfo(float).tiny) ** 0.5


_ones = cache(np.ones)


def row_sums(Z: Floats) -> Floats:
    # A product with ones is many times quicker than reducing along a short axis.
    return Z[:, 0] if Z.shape[1] == 1 else Z @ _ones(Z.shape[1])


def row_norms(Z: Floats) -> Floats:
    return np.abs(Z[:, 0]) if Z.shape[1] == 1 else np.sqrt(row_sums(Z * Z))


@dataclass(frozen=True)
class Penalty:
    grouped: bool

    def sizes(self, Z: Floats) -> Floats:
        """The size of every group, shaped to broadcast against Z."""
        return row_norms(Z)[:, None] if self.grouped else np.abs(Z)

    def row_sizes(self, Z: Floats) -> Floats:
        """The size of each row's largest group."""
        return row_norms(Z) if self.grouped else np.abs(Z.T, order="C").max(axis=0)

    def ceiling(self, C: Floats) -> float:
        """λ₀: the smallest penalty that makes the solution for the linear term C zero."""
        return float(self.sizes(C).max(initial=0.0))

    def shrink(self, C: Floats, level: Level, sizes: Floats | None = None) -> Floats:
        sizes = self.sizes(C) if sizes is None else sizes
        return C * (np.maximum(sizes - level, 0.0) / np.maximum(sizes, _TINY))

    def violation(self, residual: Floats, Z: Floats, level: Level) -> float:
        """How far the residual C − BZ is from the subdifferential at Z: zero at the optimum."""
        sizes = self.sizes(Z)
        distances = self.sizes(residual - Z * (level / np.maximum(sizes, _TINY)))
        return float((distances - level * (sizes == 0)).max(initial=0.0))


GROUP_LASSO = Penalty(grouped=True)
LASSO = Penalty(grouped=False)
