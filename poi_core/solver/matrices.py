"""The public face of the solver, for those who bring their own matrices."""

import warnings
from dataclasses import replace

from numpy.typing import ArrayLike

from poi_core.errors import FitWarning, InputError
from poi_core.solver.arguments import as_operator, as_semidefinite, checked_limits, positive_count
from poi_core.solver.base import MAX_STEPS, TOLERANCE
from poi_core.solver.methods import method_named, paper_lambda_max
from poi_core.solver.operators import Factored, Operator
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import Ridge, regularized
from poi_core.solver.solution import Solution
from poi_core.solver.solver import Solver
from poi_core.solver.stated_penalty import StatedPenalty, stated_penalty
from poi_core.threads import one_blas_thread

Matrix = ArrayLike | Factored


def sparse_eigh(
    A: Matrix,
    B: Matrix | None = None,
    n_components: int = 1,
    *,
    method: str = "POI-C",
    penalty: ArrayLike | None = None,
    relative_penalty: float | None = None,
    n_variables: int | None = None,
    relax: bool | str = False,
    ridge: Ridge = "auto",
    tol: float = TOLERANCE,
    max_iter: int = MAX_STEPS,
) -> Solution:
    """Sparse leading eigenvectors of A u = λ B u.

    Parameters
    ----------
    A : array or Factored of shape (p, p)
        Symmetric.
    B : array or Factored of shape (p, p), optional
        Positive semidefinite; the identity if omitted.
    n_components : int, default 1
    method : {"POI-C", "POI-L", "FastPOI-C", "FastPOI-L"}, default "POI-C"
    penalty, relative_penalty, n_variables : optional
        At most one: the absolute λ, a share of the λ that would keep nothing, or how many
        variables to keep. With none, `relative_penalty` is 0.5.
    relax : bool or str, default False
        As in the estimators.
    ridge : {"auto", "paper"} or float, default "auto"
        Added to B's diagonal; by the two rules, only if B is singular.
    tol, max_iter : default 1e-9 and 800
        As in the estimators.

    Returns
    -------
    Solution
        With `basis`, `eigenvectors` and `penalized_loadings`, of `rank` columns each;
        `eigenvalues`, `regression_eigenvalues`, `support`, `penalty`, `relative_penalty`,
        `ridge`, `kkt_residual`, `converged` and `notes`; and ``score(A_tuning, B_tuning)``.

    Examples
    --------
    >>> from poi_core import sparse_eigh
    >>> solution = sparse_eigh([[2, 1, 0.1], [1, 2, 0], [0.1, 0, 1]], n_variables=2, relax=True)
    >>> solution.support.tolist(), solution.eigenvalues.round(3).tolist()
    ([True, True, False], [3.0])
    """
    settings = {"penalty": penalty, "relative_penalty": relative_penalty}
    stated = stated_penalty({**settings, "n_variables": n_variables})
    at = StatedPenalty.checked(*(stated or ("relative_penalty", 0.5)))
    problem = matrix_problem(A, B, ridge)
    if positive_count(n_components, "n_components") > problem.size:
        raise InputError(
            f"n_components is {n_components} but A has only {problem.size} variables. "
            f"Ask for {problem.size} or fewer."
        )
    with one_blas_thread():
        solver = Solver(problem, n_components, method, *checked_limits(tol, max_iter))
        solution = solver.solve(at, relax)
    for note in solution.notes:
        warnings.warn(note, FitWarning, stacklevel=2)
    return solution


def lambda_max(A: Matrix, n_components: int = 1, method: str = "POI-C") -> float:
    """The top of the paper's grid. On correlated data POI can keep many variables at it.

    Parameters
    ----------
    A, n_components, method
        As in `sparse_eigh`.

    Returns
    -------
    float

    Examples
    --------
    >>> from poi_core import lambda_max
    >>> lambda_max([[2, 1], [1, 3]])
    3.0
    """
    count = positive_count(n_components, "n_components")
    return paper_lambda_max(_left_side(A), count, method_named(method))


def matrix_problem(A: Matrix, B: Matrix | None = None, ridge: Ridge = "auto") -> Problem:
    left = _left_side(A)
    right = Factored.identity(left.size) if B is None else as_semidefinite(B, "B")
    if left.size != right.size:
        raise InputError(
            f"A is {left.size} × {left.size} but B is {right.size} × {right.size}. "
            "Give matrices over the same variables."
        )
    problem = regularized(left, right, ridge)
    if problem.ridge and isinstance(ridge, str):
        note = f"B is singular, so a ridge of {problem.ridge:.3g} was added to its diagonal."
        return replace(problem, notes=(note,))
    return problem


def _left_side(A: Matrix) -> Operator:
    operator = as_operator(A, "A")
    if isinstance(operator, Factored) and operator.ridge:
        raise InputError("A in factor form takes no ridge. Give it as Factored(factor).")
    return operator
