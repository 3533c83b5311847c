"""Undoing the shrinkage of a penalised fit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from poi_core.arrays import Floats, Mask
from poi_core.solver.acceleration import Accelerator
from poi_core.solver.problem import Problem
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.subspace import column_space, gram_schmidt, nonzero_rows

RELAXATIONS = (False, True, "pattern", "rotated")

_MAX_SWEEPS = 300
_ROTATION_TOLERANCE = 1e-5
_SALIENT = 1 / 3
"""After rotation, a loading counts if it is this share of its component's largest."""


def relaxed(problem: Problem, raw: RawSolution, how: bool | str, tolerance: float) -> RawSolution:
    """Refit with no penalty, on the selected rows, on Z's own nonzero entries, or on the entries
    that remain large when the basis is rotated to simple structure.
    """
    if not how or len(raw.rows) == 0:
        return raw
    if raw.refit is not None:
        return replace(raw, Q=gram_schmidt(raw.refit))
    start = _simple_structure(column_space(raw.Q), tolerance) if how == "rotated" else raw.Z
    kept = nonzero_rows(start)
    rows, start = raw.rows[kept], start[kept]
    selected = problem if len(rows) == problem.size else problem.restrict(rows)
    if how in ("pattern", "rotated") and not start.all():
        Z, settled = _on_pattern(selected, start, tolerance)
    else:
        Z, settled = selected.eigenvectors(start.shape[1]), True
    converged = raw.converged and settled
    return replace(raw, rows=rows, Z=Z, Q=gram_schmidt(Z), converged=converged)


def _on_pattern(problem: Problem, Z: Floats, tolerance: float) -> tuple[Floats, bool]:
    """Orthogonal iteration with each column confined to its nonzero entries in Z."""
    solve = _confined_inverse(problem, Z != 0)
    Q, accelerator = gram_schmidt(Z), Accelerator()
    for _ in range(_MAX_SWEEPS):
        Z = solve(problem.A @ Q)
        image = gram_schmidt(Z)
        if np.linalg.norm(image - Q) <= 10 * tolerance:
            return Z, True
        Q = accelerator.propose(Q, image)
    return Z, False


def _simple_structure(Q: Floats, tolerance: float) -> Floats:
    """The varimax rotation of an orthonormal Q, with its small loadings set to zero."""
    rotated = Q
    for _ in range(_MAX_SWEEPS):
        left, _, right = np.linalg.svd(Q.T @ (rotated * rotated * rotated))
        previous, rotated = rotated, Q @ (left @ right)
        if np.linalg.norm(rotated - previous) <= max(tolerance, _ROTATION_TOLERANCE):
            break
    return rotated * (np.abs(rotated) >= _SALIENT * np.abs(rotated).max(axis=0))


def _confined_inverse(problem: Problem, pattern: Mask) -> Callable[[Floats], Floats]:
    if problem.B.is_scalar:
        return lambda C: C * pattern / problem.B.ridge
    columns = [np.flatnonzero(column) for column in pattern.T]
    metrics = [problem.B.restrict(rows) for rows in columns]

    def solve(C: Floats) -> Floats:
        Z = np.zeros_like(C)
        for j, (rows, metric) in enumerate(zip(columns, metrics, strict=True)):
            if len(rows):
                Z[rows, j] = metric.power(-1, C[rows, j : j + 1])[:, 0]
        return Z

    return solve
