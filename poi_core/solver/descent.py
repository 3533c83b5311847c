"""Block coordinate descent for the inner problem. With one column it is coordinate descent."""

import numpy as np

from poi_core.arrays import Floats
from poi_core.solver.compiled import compiled

_SWEEPS_PER_CHECK = 4


@compiled
def descend(
    G: Floats, ridge: float, C: Floats, level: float, Z: Floats, tolerance: float, max_sweeps: int
) -> bool:
    """Improve Z in place for B = GGᵀ + ridge·I. False if it would need more than `max_sweeps`."""
    (p, n), d = G.shape, Z.shape[1]
    W, diagonal, target = np.zeros((d, n)), np.zeros(p), np.zeros(d)  # W is (GᵀZ)ᵀ throughout
    for g in range(p):
        for i in range(n):
            diagonal[g] += G[g, i] * G[g, i]
        for j in range(d):
            for i in range(n):
                W[j, i] += Z[g, j] * G[g, i]
    earlier = np.inf
    for sweep in range(1, max_sweeps + 1):
        moved = 0.0
        for g in range(p):
            size = 0.0
            for j in range(d):
                fitted = 0.0
                for i in range(n):
                    fitted += G[g, i] * W[j, i]
                target[j] = C[g, j] - fitted + diagonal[g] * Z[g, j]
                size += target[j] * target[j]
            size = np.sqrt(size)
            gain = (1 - level / size) / (diagonal[g] + ridge) if size > level else 0.0
            for j in range(d):
                step = gain * target[j] - Z[g, j]
                if step != 0.0:
                    Z[g, j] = gain * target[j]
                    moved += (step * (diagonal[g] + ridge)) ** 2
                    for i in range(n):
                        W[j, i] += step * G[g, i]
        moved = np.sqrt(moved)
        if moved <= tolerance:
            return True
        if sweep % _SWEEPS_PER_CHECK == 0:
            checks_left = (max_sweeps - sweep) / _SWEEPS_PER_CHECK
            if moved * (moved / earlier) ** checks_left > tolerance:
                return False
            earlier = moved
    return False
