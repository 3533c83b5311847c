"""The solver on bare matrices."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import eigh, subspace_angles

from poi_core import Factored, FitWarning, InputError, lambda_max, sparse_eigh
from poi_core.solver.methods import paper_grid
from poi_core.solver.subspace import projection_distance
from tests.core.oracles import METHODS, paper_step, random_pair, same_span

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")
PENALTIES = [{"relative_penalty": 0.3}, {"n_variables": 8}, {"penalty": 0.15}]


@pytest.mark.parametrize("method", ["POI-L", "POI-C"])
def test_no_penalty_is_the_plain_eigenproblem(random, method):
    A, B = random_pair(random)
    values, vectors = eigh(A, B)
    solution = sparse_eigh(A, B, 3, method=method, penalty=0)
    assert_allclose(solution.eigenvalues, values[:-4:-1])
    assert_allclose(solution.regression_eigenvalues, values[:-4:-1])
    assert_allclose(np.abs(solution.eigenvectors), np.abs(vectors[:, :-4:-1]), atol=1e-9)


@pytest.mark.parametrize("method", ["FastPOI-L", "FastPOI-C"])
@pytest.mark.parametrize(
    ("has_B", "d", "equal"), [(False, 2, True), (True, 4, True), (True, 2, False)]
)
def test_fast_poi_equals_poi_in_the_two_cases_only(random, method, has_B, d, equal):
    A, B = random_pair(random, rank=4)
    fast, full = (
        sparse_eigh(A, B if has_B else None, d, method=m, penalty=0) for m in (method, "POI-C")
    )
    assert same_span(fast.basis, full.basis) == equal


@pytest.mark.parametrize("method", ["POI-L", "POI-C"])
@pytest.mark.parametrize("stated", PENALTIES, ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_result_is_a_fixed_point_of_the_papers_iteration(seed, stated, method):
    A, B = random_pair(np.random.default_rng(seed))
    B = B if seed % 2 else np.eye(len(A))
    solution = sparse_eigh(A, B, 2, method=method, **stated)
    Z = paper_step(B, A @ solution.basis, solution.penalty, grouped=method == "POI-C")
    assert solution.converged
    assert same_span(Z, solution.basis)
    assert_array_equal(np.abs(Z).max(axis=1) > 1e-7, solution.support)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("count", [2, 5, 13, 19, 20])
def test_n_variables_keeps_that_many(random, method, count):
    A, B = random_pair(random)
    assert sparse_eigh(A, B, 2, method=method, n_variables=count).support.sum() == count


@pytest.mark.parametrize("method", ["FastPOI-L", "FastPOI-C"])
def test_relative_penalty_of_fast_poi_is_a_share_of_lambda_max(random, method):
    A, B = random_pair(random)
    solution = sparse_eigh(A, B, 2, method=method)
    assert solution.penalty == pytest.approx(0.5 * lambda_max(A, 2, method))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("relax", [False, True, "pattern", "rotated"])
def test_eigenvectors_diagonalise_both_matrices_and_zeros_are_exact(random, method, relax):
    A, B = random_pair(random)
    solution = sparse_eigh(A, B, 2, method=method, n_variables=9, relax=relax)
    U, Q = solution.eigenvectors, solution.basis
    assert_allclose(U.T @ B @ U, np.eye(2), atol=1e-10)
    assert_allclose(U.T @ A @ U, np.diag(solution.eigenvalues), atol=1e-9)
    assert_allclose(Q.T @ Q, np.eye(2), atol=1e-10)
    assert same_span(Q, solution.penalized_loadings)
    for matrix in (U, Q, solution.penalized_loadings):
        assert_array_equal(matrix.any(axis=1), solution.support)
    assert (U[np.abs(U).argmax(axis=0), [0, 1]] > 0).all()


def test_relaxing_solves_the_plain_problem_on_the_selection(random):
    A, B = random_pair(random)
    plain, relaxed = (sparse_eigh(A, B, 2, n_variables=7, relax=each) for each in (False, True))
    block = np.ix_(plain.support, plain.support)
    assert_array_equal(plain.support, relaxed.support)
    assert_allclose(relaxed.eigenvalues, eigh(A[block], B[block])[0][:-3:-1])


def test_rotating_recovers_blocks_that_the_eigenvectors_mix(random):
    blocks = np.kron(np.eye(6, 2), np.ones((4, 1))) / 2
    noise = random.normal(0, 0.02, (24, 24))
    A = blocks @ [[5.0, 2.0], [2.0, 5.0]] @ blocks.T + np.eye(24) + noise + noise.T
    Z = sparse_eigh(A, None, 2, relative_penalty=0.005, relax="rotated").penalized_loadings
    assert sorted(np.flatnonzero(column).tolist() for column in Z.T) == [[0, 1, 2, 3], [4, 5, 6, 7]]


def test_each_lasso_column_can_have_its_own_penalty(random):
    A, B = random_pair(random)
    solution = sparse_eigh(A, B, 2, method="POI-L", penalty=[3.0, 0.0])
    counts = np.count_nonzero(solution.penalized_loadings, axis=0)
    assert counts[0] < counts[1] == len(A)
    assert same_span(paper_step(B, A @ solution.basis, np.array([3, 0]), False), solution.basis)


@pytest.mark.parametrize("method", METHODS)
def test_factors_give_what_whole_matrices_give(random, method):
    F, G = random.standard_normal((3, 40)), random.standard_normal((15, 40)) / 4
    options = {"n_components": 2, "method": method, "relative_penalty": 0.4}
    factored = sparse_eigh(Factored(F), Factored(G, ridge=0.5), **options)
    whole = sparse_eigh(F.T @ F, G.T @ G + 0.5 * np.eye(40), **options)
    assert_allclose(factored.eigenvectors, whole.eigenvectors, atol=1e-6)
    assert lambda_max(Factored(F), 2, method) == pytest.approx(lambda_max(F.T @ F, 2, method))


@pytest.mark.parametrize("method", METHODS)
def test_wide_factors_never_become_square(random, method):
    p = 8000
    A, B = Factored(random.standard_normal((2, p))), Factored(random.standard_normal((10, p)))
    sparse_eigh(A, B, 2, method=method)  # compiling has its own appetite
    tracemalloc.start()
    solution = sparse_eigh(A, B, 2, method=method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert solution.converged
    assert peak < p * p * 8 / 20


def test_indefinite_a_gives_the_largest_eigenvalues_not_the_largest_in_size():
    A = np.diag([3.0, 2.0, 0.1, -0.2, -10.0]) + 0.05
    with pytest.warns(FitWarning, match="negative eigenvalues"):
        solution = sparse_eigh(A, None, 2, n_variables=2)
    assert solution.support.tolist() == [True, True, False, False, False]
    assert_allclose(solution.eigenvalues, np.linalg.eigvalsh(A[:2, :2])[::-1])


def test_singular_b_gets_a_ridge_and_says_so(random):
    A, G = random_pair(random)[0], random.standard_normal((6, 20))
    with pytest.warns(FitWarning, match="singular"):
        solution = sparse_eigh(A, G.T @ G, 2, penalty=0, ridge="paper")
    ridge = min(np.log(20) / 6, np.linalg.eigvalsh(G @ G.T)[0] / 2)
    assert solution.ridge == pytest.approx(ridge)
    assert_allclose(solution.eigenvalues, eigh(A, G.T @ G + ridge * np.eye(20))[0][:-3:-1])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("relax", [False, True, "rotated"])
def test_a_penalty_that_keeps_nothing_is_a_result(random, method, relax):
    A, B = random_pair(random)
    with pytest.warns(FitWarning, match="keeps no variable"):
        solution = sparse_eigh(A, B, 2, method=method, penalty=1e6, relax=relax)
    assert (solution.rank, solution.support.sum(), solution.basis.shape) == (0, 0, (20, 0))
    assert solution.converged
    assert solution.score(A, B) == 0


def test_lost_directions_are_reported_not_invented(random):
    with pytest.warns(FitWarning, match="Only 1 of 3 directions"):
        solution = sparse_eigh(*random_pair(random), 3, n_variables=1)
    assert solution.eigenvectors.shape == (20, 1)


@pytest.mark.parametrize("has_B", [False, True])
def test_directions_beyond_the_rank_fill_out_the_selection(random, has_B):
    A, B = random_pair(random, rank=1)
    with pytest.warns(FitWarning, match="eigenvalue 0"):
        solution = sparse_eigh(A, B if has_B else None, 3, n_variables=5)
    assert solution.rank == 3
    assert solution.eigenvalues[0] > 0
    assert solution.eigenvalues[1:].tolist() == [0, 0]
    assert solution.eigenvectors.any(axis=1).sum() == 5


def test_a_zero_matrix_has_no_directions():
    with pytest.warns(FitWarning, match="nothing to find"):
        assert sparse_eigh(np.zeros((3, 3)), np.diag([1.0, 2, 3]), 2).rank == 0


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_units_do_not_matter_to_a_relative_penalty(random, scale):
    A, B = random_pair(random)
    assert same_span(sparse_eigh(scale * A, B / scale, 2).basis, sparse_eigh(A, B, 2).basis)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"A": [[1, 2], [3, 1]]}, "not symmetric: row 1, column 2"),
        ({"A": np.ones((2, 3))}, "square"),
        ({"A": [[1, np.nan], [np.nan, 1]]}, "no finite number"),
        ({"A": [["a", "b"], ["b", "a"]]}, "real numbers"),
        ({"A": 1e200 * np.eye(2)}, "Change its units"),
        ({"B": np.eye(3)}, "2 × 2 but B is 3 × 3"),
        ({"B": np.diag([1, -1])}, "not positive semidefinite"),
        ({"B": np.ones((2, 2)), "ridge": 0}, "singular"),
        ({"ridge": -1}, "ridge must be"),
        ({"n_components": 3}, "only 2 variables"),
        ({"n_components": 0}, "whole number"),
        ({"method": "poi"}, "method must be one of"),
        ({"relax": "yes"}, "relax must be one of"),
        ({"penalty": -1}, "0 or more"),
        ({"penalty": [1, 2]}, "list of penalties"),
        ({"relative_penalty": 1}, "below 1"),
        ({"n_variables": 0.5}, "whole number"),
        ({"penalty": 1, "n_variables": 1}, "only one"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        sparse_eigh(**{"A": np.diag([2.0, 1.0]), **arguments})


def test_projection_distance_is_the_sine_of_the_largest_angle(random):
    first, second = random.standard_normal((9, 2)), random.standard_normal((9, 4))
    expected = np.sin(subspace_angles(first, second).max())
    assert projection_distance(first, second) == pytest.approx(expected)
    assert projection_distance(second, second[:, 0]) < 1e-12
    assert projection_distance(np.zeros((9, 2)), second) == 1


def test_the_papers_grid():
    assert_allclose(paper_grid(2.0), [0, *(2 * 0.75**i for i in range(31, -1, -1))])
