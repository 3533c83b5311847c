"""The solutions along a range of penalties for bare matrices, which have no samples to fold."""

from dataclasses import dataclass

from poi_core.arrays import Floats
from poi_core.selection.parallel import Progress
from poi_core.selection.stops import find_stops, gap_notes, sparsest_within
from poi_core.solver.arguments import one_of, positive_count
from poi_core.solver.matrices import matrix_problem
from poi_core.solver.problem import Problem
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.ridge import Ridge
from poi_core.solver.solution import Solution
from poi_core.solver.solver import Solver
from poi_core.solver.stated_penalty import StatedPenalty
from poi_core.threads import one_blas_thread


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
    one_of(grid, "grid", ("relative", "paper"))
    with one_blas_thread():
        problem = matrix_problem(A, B, ridge)
        count = min(positive_count(n_components, "n_components"), problem.size)
        solver = Solver(problem, count, method)

        def solve(kind: str, value: float) -> list[RawSolution]:
            return [solver.raw_solution(StatedPenalty(kind, value))]

        stops = find_stops([solver], solve, grid, (None,), progress)
        values = list(stops.settings)
        solutions = [solver.solve(StatedPenalty(stops.kind, value), relax) for value in values]
    notes = _indefinite_note(problem) + gap_notes(stops, [len(each.rows) for each in solutions])
    return MatrixPath(solver, relax, stops.kind, values, solutions, notes)


def best_stop(solutions: list[Solution], scores: Floats) -> int:
    return sparsest_within(scores, [len(each.rows) for each in solutions])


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
