"""The solutions along a range of penalties for bare matrices, which have no samples to fold."""

from dataclasses import dataclass

import numpy as np

from poi_core.arrays import Floats
from poi_core.selection.parallel import Progress
from poi_core.selection.stops import place_stops
from poi_core.solver.arguments import one_of, positive_count
from poi_core.solver.matrices import matrix_problem
from poi_core.solver.methods import paper_grid
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import Ridge
from poi_core.solver.solution import Solution
from poi_core.solver.solver import Solver
from poi_core.solver.stated_penalty import StatedPenalty
from poi_core.threads import one_blas_thread

_TIE = 1e-9


@dataclass(frozen=True)
class MatrixPath:
    """From the weakest penalty to the strongest. Each stop is what `sparse_eigh` gives there."""

    solver: Solver
    relax: bool | str
    kind: str
    values: list[float]
    solutions: list[Solution]
    notes: list[str]

    def at(self, kind: str, value: float) -> Solution:
        with one_blas_thread():
            return self.solver.solve(StatedPenalty.checked(kind, value), self.relax)


def matrix_path(
    A: Floats,
    B: Floats | None,
    n_components: int,
    *,
    method: str = "POI-C",
    relax: bool | str = False,
    ridge: Ridge = "auto",
    grid: str = "relative",
    progress: Progress | None = None,
) -> MatrixPath:
    is_paper = one_of(grid, "grid", ("relative", "paper")) == "paper"
    kind = "penalty" if is_paper else "relative_penalty"
    with one_blas_thread():
        problem = matrix_problem(A, B, ridge)
        count = min(positive_count(n_components, "n_components"), problem.size)
        solver = Solver(problem, count, method)
        values = (_paper_stops if is_paper else _relative_stops)(solver, progress)
        solutions = [solver.solve(StatedPenalty.checked(kind, value), relax) for value in values]
    return MatrixPath(solver, relax, kind, values, solutions, _indefinite_note(problem))


def best_stop(solutions: list[Solution], scores: Floats) -> int:
    """The highest score among the stops that keep something. Ties go to the sparser."""
    merits = np.where([len(each.rows) > 0 for each in solutions], scores, -np.inf)
    return int(np.flatnonzero(merits >= merits.max() - _TIE * abs(merits.max()))[-1])


def _relative_stops(solver: Solver, progress: Progress | None) -> list[float]:
    def count_at(value: float) -> int:
        return len(solver.outcome(StatedPenalty("relative_penalty", value)).rows)

    return place_stops(count_at, solver.n_components, progress)


def _paper_stops(solver: Solver, progress: Progress | None) -> list[float]:
    values = np.unique(paper_grid(solver.lambda_max)).tolist()
    for done, value in enumerate(values, start=1):
        solver.outcome(StatedPenalty("penalty", value))
        if progress:
            progress(done / len(values))
    return values


def _indefinite_note(problem: Problem) -> list[str]:
    values = problem.A.spectrum[0]
    if len(values) == 0 or values[-1] >= 0:
        return []
    return [
        f"A is not positive semidefinite: its eigenvalues run from {values[-1]:.3g} to "
        f"{values[0]:.3g}. The largest are sought all the same. If A is meant to hold covariances "
        "or correlations, rounding can explain a small negative value, and a typing error a large "
        "one."
    ]
