"""The parts of the outer iteration: the nearest basis and the accelerator."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import orth, polar

from poi_core.solver.acceleration import Accelerator
from poi_core.solver.subspace import nearest_basis


@pytest.mark.parametrize("condition", [1, 30, 99, 101, 1e4, 1e6])
def test_nearest_basis_is_the_polar_factor_of_the_projected_target(condition):
    random = np.random.default_rng(0)
    span, turn = orth(random.normal(size=(40, 3))), orth(random.normal(size=(3, 3)))
    span = np.vstack([span, np.zeros((5, 3))])
    target = orth(random.normal(size=(45, 3)))
    Q = nearest_basis(span * np.geomspace(1, condition, 3) @ turn, target)
    assert_allclose(Q, polar(span @ span.T @ target)[0], atol=1e-8)
    assert_allclose(Q.T @ Q, np.eye(3), atol=1e-11)
    assert not Q[40:].any()


def test_nearest_basis_keeps_a_lost_direction_lost():
    random = np.random.default_rng(0)
    Z = random.normal(size=(20, 2)) @ random.normal(size=(2, 3))
    Q = nearest_basis(Z, orth(random.normal(size=(20, 3))))
    assert_allclose(Q @ Q.T, orth(Z) @ orth(Z).T, atol=1e-10)


@pytest.mark.parametrize("seed", range(5))
def test_accelerator_reaches_the_fixed_point_of_a_slow_map(seed):
    random = np.random.default_rng(seed)
    rates, goal = random.uniform(0, 0.99, (30, 2)), random.normal(size=(30, 2))
    rates[0, 0] = 0.99  # 200 plain steps would leave an eighth of this error
    point, accelerator = goal + 0.01, Accelerator()
    for _ in range(200):
        point = accelerator.propose(point, goal + rates * (point - goal))
    assert_allclose(point, goal, atol=1e-7, rtol=0)
