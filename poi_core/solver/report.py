"""Turning the last iterate into a solution, with a sentence for everything a user should know."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from poi_core.solver.eigenpairs import (
    column_space,
    completed,
    eigenpairs,
    rotation_to_eigenvectors,
    signs,
)
from poi_core.solver.iteration import Iterate
from poi_core.solver.methods import Method
from poi_core.solver.problem import Problem
from poi_core.solver.relaxation import relax_on_pattern, relax_on_rows
from poi_core.solver.solution import Solution
from poi_core.solver.strength import Strength
from poi_core.solver.subspace import gram_schmidt, nonzero_rows
from poi_core.wording import counted


@dataclass(frozen=True)
class Report:
    """What was asked for, and how the iteration ended."""

    n_components: int
    method: Method
    strength: Strength
    relax: bool | str
    shift: float
    kkt_residual: float
    converged: bool


def report(problem: Problem, state: Iterate, facts: Report) -> Solution:
    step = state.step
    rows = nonzero_rows(step.Z)
    Z, Q = step.Z[rows], state.Q[rows]
    grouped = facts.method.penalty.grouped
    if facts.relax and len(rows):
        by_pattern = facts.relax == "pattern" and not grouped and not Z.all()
        Z = (relax_on_pattern if by_pattern else relax_on_rows)(problem.restrict(rows), Z)
        Q = gram_schmidt(Z)
    basis = column_space(Q)
    found = basis.shape[1]
    if facts.n_components > problem.rank and found:
        basis = completed(problem, rows, basis, facts.n_components - problem.rank)
    pairs = eigenpairs(problem, rows, basis)
    if grouped:
        Z = Z @ rotation_to_eigenvectors(Q, pairs.vectors[:, :found])
        basis = gram_schmidt(pairs.vectors)
    elif found:
        Z = Z[:, Q.any(axis=0)]
        Z, basis = Z * signs(Z), basis * signs(basis)
    return Solution(
        size=problem.size,
        rows=rows,
        basis_rows=basis,
        eigenvector_rows=pairs.vectors,
        loading_rows=Z[:, :found],
        eigenvalues=pairs.values,
        regression_eigenvalues=pairs.regression_values,
        penalty=step.level,
        relative_penalty=min(1.0, float(np.max(step.level)) / step.ceiling) if len(rows) else 1.0,
        ridge=problem.ridge,
        kkt_residual=facts.kkt_residual,
        converged=facts.converged,
        n_iterations=state.steps,
        notes=tuple(_notes(problem, facts, len(rows), found, basis.shape[1])),
    )


def _notes(problem: Problem, facts: Report, kept: int, found: int, rank: int) -> Iterator[str]:
    yield from problem.notes
    if problem.rank == 0:
        yield "There is nothing to find: A is zero, so no direction is better than another."
    elif kept == 0:
        yield "The penalty keeps no variable. Lower it, or state it as a number of variables."
    elif rank < facts.n_components:
        yield (
            f"Only {rank} of {facts.n_components} directions "
            f"{'remains' if rank == 1 else 'remain'} with {counted(kept, 'variable')}. "
            "Lower the penalty or ask for fewer components."
        )
    if rank > found:
        yield (
            f"The data determine only {counted(problem.rank, 'direction')}. The other "
            f"{rank - found}, with eigenvalue 0, only fill{'s' if rank - found == 1 else ''} out "
            "the selected variables along their greatest remaining spread."
        )
    wanted = facts.strength.value
    if facts.strength.kind == "n_variables" and 0 < kept < min(wanted, problem.size):
        yield f"Tied variables enter together, so {kept:,} are kept where {wanted:,} were asked for."
    if facts.shift:
        yield (
            f"A has large negative eigenvalues, so the iteration ran on A + {facts.shift:.3g}·B. "
            "The reported eigenvalues are those of A."
        )
    if not facts.converged:
        yield (
            f"The iteration did not converge (KKT residual {facts.kkt_residual:.1e}), so this fit is "
            "approximate. Try a nearby penalty, a larger ridge, fewer components or Fast POI."
        )
