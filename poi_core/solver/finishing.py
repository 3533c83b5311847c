"""Turning the last iterate into a solution, with a sentence for everything a user should know."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from poi_core.arrays import Floats
from poi_core.solver.eigenpairs import (
    Eigenpairs,
    completed,
    eigenpairs,
    rotation_to_eigenvectors,
    signs,
    small_eigenpairs,
)
from poi_core.solver.penalties import Penalty
from poi_core.solver.problem import Problem
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.relaxation import relaxed
from poi_core.solver.solution import Solution
from poi_core.solver.stated_penalty import StatedPenalty
from poi_core.solver.subspace import column_space, gram_schmidt
from poi_core.wording import counted


@dataclass(frozen=True)
class Request:
    n_components: int
    penalty: Penalty
    stated: StatedPenalty
    relax: bool | str
    shift: float
    tolerance: float
    ridge: float
    ignores_B: bool
    """Whether the method chose its aim from A alone, as Fast POI does."""


def finished(problem: Problem, penalized: RawSolution, request: Request) -> Solution:
    raw, basis, found = _subspace(problem, penalized, request)
    rows, Z = raw.rows, raw.Z
    pairs = eigenpairs(problem, rows, basis)
    if request.penalty.grouped and (request.relax != "rotated" or raw.refit is not None):
        Z = Z @ rotation_to_eigenvectors(raw.Q, pairs.vectors[:, :found])
        basis = gram_schmidt(pairs.vectors)
    elif found:  # single zeros would not survive a rotation
        Z = Z[:, gram_schmidt(Z).any(axis=0)]
        Z, basis = Z * signs(Z), basis * signs(basis)
    notes = (
        *problem.notes,
        *_shortfalls(problem, request, len(penalized.rows), found, basis.shape[1]),
        *_detours(problem, request, raw),
    )
    return _solution(problem, request, raw, basis, pairs, Z[:, :found], notes)


def briefly_finished(problem: Problem, penalized: RawSolution, request: Request) -> Solution:
    """With no products over all the variables: no regression eigenvalues, and any signs."""
    raw, basis, _ = _subspace(problem, penalized, request)
    A, B = (side.quadratic(raw.rows, basis) for side in (problem.A, problem.B))
    values, T = small_eigenpairs(A, B)
    values[problem.rank :] = 0.0
    pairs = Eigenpairs(basis @ T, values, values * np.nan)
    return _solution(problem, request, raw, basis, pairs, raw.Z, ())


def _subspace(
    problem: Problem, penalized: RawSolution, request: Request
) -> tuple[RawSolution, Floats, int]:
    """The relaxed solution, its basis with any spare directions, and how many are not spare."""
    raw = relaxed(problem, penalized, request.relax, request.tolerance)
    is_ready = raw.refit is not None and raw.Q.shape[1] == 1 and len(raw.rows) > 0
    basis = raw.Q if is_ready else column_space(raw.Q)
    found = basis.shape[1]
    if request.n_components > problem.rank and found and problem.fills_out:
        basis = completed(problem, raw.rows, basis, request.n_components - problem.rank)
    return raw, basis, found


def _solution(
    problem: Problem,
    request: Request,
    raw: RawSolution,
    basis: Floats,
    pairs: Eigenpairs,
    Z: Floats,
    notes: tuple[str, ...],
) -> Solution:
    return Solution(
        size=problem.size,
        rows=raw.rows,
        basis_rows=basis,
        eigenvector_rows=pairs.vectors,
        loading_rows=Z,
        eigenvalues=pairs.values,
        regression_eigenvalues=pairs.regression_values,
        penalty=raw.level,
        relative_penalty=raw.relative,
        ridge=request.ridge,
        kkt_residual=raw.kkt_residual,
        converged=raw.converged,
        n_iterations=raw.steps,
        notes=notes,
    )


def _shortfalls(
    problem: Problem, request: Request, kept: int, found: int, rank: int
) -> Iterator[str]:
    if problem.rank == 0:
        yield "There is nothing to find: A is zero, so no direction is better than another."
    elif kept == 0:
        yield "The penalty keeps no variable. Lower it, or state it as a number of variables."
    elif rank == problem.rank < request.n_components and not problem.fills_out:
        yield f"The data determine only {counted(rank, 'direction')}. Ask for fewer components."
    elif rank < request.n_components:
        yield (
            f"Only {rank} of {request.n_components} directions "
            f"{'remains' if rank == 1 else 'remain'} with {counted(kept, 'variable')}. "
            "Lower the penalty or ask for fewer components."
        )
    if rank > found:
        yield (
            f"The data determine only {counted(problem.rank, 'direction')}. The other "
            f"{rank - found}, with eigenvalue 0, only fill{'s' if rank - found == 1 else ''} out "
            "the selected variables along their greatest remaining spread."
        )
    wanted = request.stated.value
    if request.stated.kind == "n_variables" and 0 < kept < min(wanted, problem.size):
        yield f"Tied variables enter together, so only {kept:,} of the {wanted:,} are kept."


def _detours(problem: Problem, request: Request, raw: RawSolution) -> Iterator[str]:
    if request.ignores_B and not problem.B.is_scalar and request.n_components < problem.rank:
        yield (
            f"Fast POI is only a rough guide with {request.n_components} of {problem.rank} "
            "directions: it picks them without regard to B. POI does not take that shortcut."
        )
    if raw.held_axes and raw.converged:
        yield "The lasso's axes kept turning, so each step took the basis nearest to the last."
    if raw.broke_tie:
        yield (
            "More variables tie for first place than were asked for, as copies do, so the "
            "earliest are kept."
        )
    if request.shift:
        yield (
            f"A has large negative eigenvalues, so the iteration ran on A + {request.shift:.3g}·B. "
            "The reported eigenvalues are those of A."
        )
    if raw.unsettled_turns:
        yield (
            f"The blocks' variates were still moving after {raw.unsettled_turns} turns, so the "
            "fit is approximate. Try a nearby penalty, a larger ridge or a larger max_iter."
        )
    elif not raw.converged:
        yield (
            f"The iteration did not converge (KKT residual {raw.kkt_residual:.1e}), so the "
            "fit is approximate. Try a nearby penalty, a larger ridge or max_iter, or fewer "
            "components."
        )
