"""The convex inner problem, by each route, against its optimality conditions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import ElasticNet, MultiTaskLasso, Ridge

from poi_core import Factored
from poi_core.solver.descent import descend
from poi_core.solver.inner import InnerSolution, solve_from_near, solve_groups, solve_inner
from poi_core.solver.newton import newton
from poi_core.solver.penalties import GROUP_LASSO, LASSO
from poi_core.solver.pivoting import MOST_KEPT, pivot, swap
from poi_core.solver.problem import Problem
from poi_core.solver.products import contract, expand
from poi_core.solver.regression import Regression, RegressionSolver
from poi_core.solver.reweighting import reweighted
from poi_core.solver.stated_penalty import StatedPenalty
from tests.core.oracles import kkt_violation


def problem(random, n, p, d):
    factor = (random.standard_normal((n, p)) + random.standard_normal((n, 1))) / np.sqrt(n)
    return factor, random.standard_normal((p, d))


@pytest.mark.parametrize("penalty", [GROUP_LASSO, LASSO], ids=["group", "lasso"])
@pytest.mark.parametrize("seed", range(12))
def test_solution_is_optimal(seed, penalty):
    random = np.random.default_rng(seed)
    n, p, d = random.integers(5, 60), random.choice([8, 60, 500]), random.integers(1, 5)
    ridge, share = 10 ** random.uniform(-4, 0), random.uniform(0.02, 0.9)
    factor, C = problem(random, n, p, d)
    level = share * penalty.ceiling(C)
    Z = solve_inner(Factored(factor, ridge), C, penalty, level, np.zeros_like(C), 1e-9)
    B = factor.T @ factor + ridge * np.eye(p)
    assert kkt_violation(B, C, Z, level, penalty.grouped) < 1e-7


def test_descent_newton_and_scikit_learn_agree(random):
    (factor, _), Y = problem(random, 40, 15, 3), random.standard_normal((40, 3))
    G, C, level = np.ascontiguousarray(factor.T), factor.T @ Y, 1.5
    expected = MultiTaskLasso(level / 40, fit_intercept=False, tol=1e-14).fit(factor, Y).coef_.T
    by_descent = np.zeros_like(C)

    assert descend(G, 0.0, C, level, by_descent, 1e-12, 10_000)
    assert 0 < expected.any(axis=1).sum() < 15
    assert_allclose(by_descent, expected, atol=1e-8)
    assert_allclose(newton(G, 0.0, C, level, np.zeros_like(C), 1e-10), expected, atol=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_pivoting_follows_a_path_over_smooth_spectra_in_either_direction(seed):
    random = np.random.default_rng(seed)
    factor = random.standard_normal((50, 90)).cumsum(axis=1).cumsum(axis=1) / 1000
    G, C = np.ascontiguousarray(factor.T), factor.T @ random.standard_normal((50, 1))
    B, Z, residual = G @ G.T + 1e-4 * np.eye(90), np.zeros_like(C), C.copy()
    for level in np.abs(C).max() * np.array([0.5, 1e-2, 1e-5, 1e-3, 0.9, 1.1]):
        assert pivot(G, 1e-4, C, level, Z, residual, C.copy(), 1e-9) <= 1e-9
        assert_allclose(residual, C - B @ Z, atol=1e-10)
        assert kkt_violation(B, C, Z, level, True) < 1e-8
    assert not Z.any()


def test_pivoting_is_the_elastic_net_and_gives_up_on_a_long_list(random):
    (factor, _), y = problem(random, 30, 400, 1), random.standard_normal(30)
    G, C, Z = np.ascontiguousarray(factor.T), factor.T @ y[:, None], np.zeros((400, 1))
    net = ElasticNet(2 / 30, l1_ratio=0.5, fit_intercept=False, tol=1e-14, max_iter=10**5)
    residual = C.copy()
    assert pivot(G, 1.0, C, 1.0, Z, residual, C.copy(), 1e-12) <= 1e-12
    assert_allclose(Z[:, 0], net.fit(factor, y).coef_, atol=1e-8)
    assert pivot(G, 1.0, C, 1e-4, Z, residual, C.copy(), 1e-12) == np.inf
    assert np.count_nonzero(Z) == MOST_KEPT


@pytest.mark.parametrize("seed", range(4))
def test_swapping_finds_a_long_list_from_a_close_start_and_a_far_one_is_solved_too(seed):
    random = np.random.default_rng(seed)
    (factor, _), y = problem(random, 30, 600, 1), random.standard_normal(30)
    B, C = Factored(factor, 1.0), factor.T @ y[:, None]
    net = ElasticNet(1.02 / 30, l1_ratio=0.02 / 1.02, fit_intercept=False, tol=1e-11)
    expected = net.set_params(max_iter=10**5).fit(factor, y).coef_
    near = solve_groups(B, C, 0.022, InnerSolution(0 * C), 1e-10)

    rows, both, residual = swap(B, C, 0.02, near.support, near.Z[near.support])
    assert len(rows) > len(near.support) > 30
    assert rows.tolist() == np.flatnonzero(expected).tolist()
    assert_allclose(both[:, 0], expected[rows], atol=1e-9)
    assert_allclose(both[:, 1], Ridge(1.0, fit_intercept=False).fit(factor[:, rows], y).coef_)
    assert_allclose(residual[:, 0], (C - B @ expected[:, None])[:, 0], atol=1e-8)

    far = solve_from_near(B, C, 0.02, np.arange(100), random.standard_normal((100, 1)), 1e-10)
    assert_allclose(far.Z[:, 0], expected, atol=1e-8)


@pytest.mark.parametrize("ridge", [1e-1, 1e-3, 1e-6, 1e-8])
def test_a_refit_along_a_path_is_the_ridge_regression_even_on_near_copies(random, ridge):
    (factor, _), y = problem(random, 40, 300, 1), random.standard_normal(40)
    factor[:, 1:100:2] = factor[:, :100:2] + 1e-7 * random.standard_normal((40, 50))
    B, C = Factored(factor, ridge), factor.T @ y[:, None]
    solver = RegressionSolver(Problem(Factored(C.T), B), 1, Regression(B, C))
    for share in np.geomspace(0.9, 1e-5, 20):
        raw = solver.raw_solution(StatedPenalty("relative_penalty", share))
        peer = Ridge(ridge, fit_intercept=False, solver="svd").fit(factor[:, raw.rows], y)
        assert_allclose(raw.refit[:, 0], peer.coef_, atol=1e-5 * np.abs(peer.coef_).max())


def test_blocked_products_equal_plain_ones(random):
    G, W, Z = (random.standard_normal(shape) for shape in [(9001, 70), (70, 3), (9001, 3)])
    assert_allclose(expand(G, W), G @ W, atol=1e-10)
    assert_allclose(contract(G, Z), G.T @ Z, atol=1e-10)


def test_descent_gives_up_when_it_would_crawl(random):
    factor, C = problem(random, 10, 200, 2)
    G = np.ascontiguousarray(factor.T)
    assert not descend(G, 1e-4, C, 0.01, np.zeros_like(C), 1e-10, 50)


@pytest.mark.parametrize("seed", range(6))
def test_reweighting_meets_the_optimality_conditions_without_a_ridge(seed):
    random = np.random.default_rng(seed)
    X = random.normal(size=(120, 40)) + 5 * random.normal(size=(120, 1))
    B, C = X.T @ X / 120, X.T @ random.normal(size=(120, 1 + seed % 3)) / 120
    level = 0.05 * np.linalg.norm(C, axis=1).max()
    Z = reweighted(B, C, level, np.zeros_like(C), 1e-10)
    residual, lengths = C - B @ Z, np.linalg.norm(Z, axis=1, keepdims=True)
    kept = lengths[:, 0] > 0
    np.testing.assert_allclose(residual[kept], level * Z[kept] / lengths[kept], atol=1e-9)
    assert 0 < kept.sum() < 40 and np.linalg.norm(residual[~kept], axis=1).max() <= level + 1e-9
