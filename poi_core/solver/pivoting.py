"""Active-set methods for the inner problem with one column.

The kept variables and their signs determine the solution by one linear system, which also gives
their refit without a penalty. In a short list they enter and leave one at a time, and the system's
inverse is updated. Unlike descent, that is not slowed by correlation, as in spectra.
"""

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.solver.compiled import compiled
from poi_core.solver.operators import Factored
from poi_core.solver.subspace import nonzero_rows

MOST_KEPT = 128
_MOST_SWAPS = 8
_NEAR = 0.75
"""Between two scans of all rows, only those within this share of the hardest pull may enter."""


def can_pivot(B: Factored, Z: Floats, support: Indices) -> bool:
    """Whether this start has one column, and a list too short for Newton's dual to be cheaper."""
    longest = min(max(B.depth, 0.6 * MOST_KEPT), 0.85 * MOST_KEPT)
    return B.has_factor and Z.shape[1] == 1 and B.ridge > 0 and len(support) < longest


def swap(
    B: Factored, C: Floats, level: float, rows: Indices, start: Floats
) -> tuple[Indices, Floats, Floats] | None:
    """For a long list and a close start on `rows`, all wrong rows enter or leave at once.

    Returns the kept rows, their Z beside their refit, and the residual; or None if it strays.
    """
    pulls = C - B.G @ (B.G.take(rows, 0).T @ start)
    signs, wrong = np.sign(pulls) * (np.abs(pulls) > level), len(C)
    for _ in range(_MOST_SWAPS):
        rows = nonzero_rows(signs)
        part, targets = B.restrict(rows), C[rows]
        both = part.solve(np.hstack([targets - level * signs[rows], targets]))
        pulls = C - B.G @ (part.G.T @ both[:, :1])
        earlier, signs = signs, np.sign(pulls) * (np.abs(pulls) > level)
        most, wrong = wrong, int(np.count_nonzero(signs != earlier))
        if not wrong:
            pulls[rows] -= B.ridge * both[:, :1]
            return rows, both, pulls
        if wrong > most:
            break
    return None


@compiled
def pivot(
    G: Floats,
    ridge: float,
    C: Floats,
    level: float,
    Z: Floats,
    residual: Floats,
    refit: Floats,
    tolerance: float,
) -> float:
    """Improve Z and its residual C − BZ in place, for B = GGᵀ + ridge·I, and fill in `refit`.

    Returns the KKT violation, or infinity if it gave up and the other two are out of date.
    """
    (p, n), most = G.shape, min(len(G), MOST_KEPT)
    rows, inverse, fit = np.zeros(most, np.intp), np.empty((most, most)), np.zeros(n)
    signs, gaps, moves = np.zeros(most), np.zeros(most), np.zeros(most)
    watched, n_watched = np.empty(p, np.intp), 0
    kept, next_row, worst, is_settled, is_scanned = 0, 0, 0.0, False, True

    def dot(matrix: Floats, row: int, vector: Floats, size: int) -> float:
        total = 0.0  # a view of the row would cost as much as the sum
        for i in range(size):
            total += matrix[row, i] * vector[i]
        return total

    for _ in range(20 * most + 100):
        # First the starting rows enter. After that, the one that pulls hardest, if any.
        while next_row < p and Z[next_row, 0] == 0:
            next_row += 1
        entering, pull = (next_row, Z[next_row, 0]) if next_row < p else (-1, 0.0)
        if next_row >= p and is_settled:
            for g in watched[:n_watched]:
                if Z[g, 0] == 0:
                    candidate = C[g, 0] - dot(G, g, fit, n)
                    if abs(candidate) > max(abs(pull), level + tolerance):
                        entering, pull = g, candidate
            if entering < 0:
                if not is_scanned:
                    fitted = G @ fit
                    for g in range(p):
                        residual[g, 0] = C[g, 0] - fitted[g] - ridge * Z[g, 0]
                hardest = 0.0
                for g in range(p):
                    if abs(residual[g, 0]) > hardest and Z[g, 0] == 0:
                        hardest = abs(residual[g, 0])
                if hardest <= level + tolerance and not is_scanned:
                    for a in range(kept):
                        gaps[a] = residual[rows[a], 0]
                    for a in range(kept):
                        refit[rows[a], 0] = Z[rows[a], 0] + dot(inverse, a, gaps, kept)
                    return max(worst, hardest - level)
                least, n_watched, is_scanned = max(2 * level - hardest, _NEAR * hardest), 0, False
                for g in range(p):
                    if abs(residual[g, 0]) >= least:
                        watched[n_watched] = g
                        n_watched += 1
                continue
        if entering >= 0:
            if kept == most:
                return np.inf
            newcomer = G[entering]
            rest = ridge + dot(G, entering, newcomer, n)
            for a in range(kept):
                gaps[a] = dot(G, rows[a], newcomer, n)
            for a in range(kept):
                moves[a] = dot(inverse, a, gaps, kept)
                rest -= gaps[a] * moves[a]
            if rest <= ridge / 2:  # it is at least the ridge, unless rounding has taken over
                return np.inf
            rows[kept], signs[kept], moves[kept] = entering, np.sign(pull), -1.0
            for a in range(kept + 1):
                inverse[a, kept] = inverse[kept, a] = 0.0
            kept += 1
            for a in range(kept):
                share = moves[a] / rest
                for b in range(kept):
                    inverse[a, b] += share * moves[b]
            if next_row < p:
                next_row += 1
                continue

        # A Newton step on the true residual, which also mends the inverse's rounding errors.
        fit[:] = 0.0
        for a in range(kept):
            g, weight = rows[a], Z[rows[a], 0]
            for i in range(n):
                fit[i] += weight * G[g, i]
        worst, length, leaving = 0.0, 1.0, -1
        for a in range(kept):
            g = rows[a]
            gaps[a] = C[g, 0] - dot(G, g, fit, n) - ridge * Z[g, 0] - level * signs[a]
            worst = max(worst, abs(gaps[a]))
        if worst <= tolerance and entering < 0:
            is_settled = True
            continue
        for a in range(kept):
            moves[a] = dot(inverse, a, gaps, kept)
            if signs[a] * (Z[rows[a], 0] + length * moves[a]) < 0:
                length, leaving = -Z[rows[a], 0] / moves[a], a
        for a in range(kept):
            Z[rows[a], 0] += length * moves[a]
        is_settled = False

        if leaving >= 0:
            Z[rows[leaving], 0] = 0.0
            for a in range(kept):
                moves[a] = inverse[leaving, a]
            for a in range(kept):
                share = moves[a] / moves[leaving]
                for b in range(kept):
                    inverse[a, b] -= share * moves[b]
            kept -= 1
            rows[leaving], signs[leaving] = rows[kept], signs[kept]
            for a in range(kept + 1):
                inverse[leaving, a] = inverse[kept, a]
            for a in range(kept + 1):
                inverse[a, leaving] = inverse[a, kept]
    return np.inf
