"""Each variable's standard deviation, whatever its units."""

import numpy as np

from poi_core.arrays import Floats

_ROUNDING = 64 * np.finfo(float).eps


def deviations(centred: Floats, means: Floats) -> Floats:
    """With ddof=1, and zero for a variable that varies by rounding alone."""
    freedom = max(len(centred) - 1, 1)
    result = np.sqrt(np.einsum("ij,ij->j", centred, centred) / freedom)
    plain = (result > 1e-6 * np.abs(means)) & (result > 1e-140) & (result < 1e140)
    if not plain.all():
        # Squaring in units of the largest deviation neither overflows nor underflows.
        part = centred[:, ~plain]
        highest, lowest = part.max(axis=0), part.min(axis=0)
        reach = np.maximum(highest, -lowest)
        varies = (highest > lowest) & (reach > _ROUNDING * np.abs(means[~plain]))
        part /= np.where(varies, reach, 1.0)
        result[~plain] = varies * reach * np.sqrt(np.einsum("ij,ij->j", part, part) / freedom)
    return result
