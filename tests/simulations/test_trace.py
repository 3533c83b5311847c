import numpy as np
import pytest

from poi_core import sparse_eigh
from poi_core.simulations.trace import trace
from poi_core.solver.subspace import projection_distance


@pytest.mark.parametrize("method", ["POI-L", "POI-C"])
def test_every_stage_is_the_papers_formula_and_the_end_is_the_solvers_answer(method):
    steps = trace(method, 1.0)
    for each in steps.rounds:
        C = steps.A @ each.before
        sizes = np.abs(C) if method == "POI-L" else np.linalg.norm(C, axis=1, keepdims=True)
        np.testing.assert_allclose(each.product, C, atol=1e-12)
        np.testing.assert_allclose(each.thresholded, C * (1 - 1 / sizes).clip(0), atol=1e-12)
        np.testing.assert_allclose(each.after.T @ each.after, np.eye(2), atol=1e-12)
        assert projection_distance(each.after, each.thresholded) < 1e-9
    answer = sparse_eigh(steps.A, None, 2, method=method, penalty=1.0)
    assert steps.settled
    assert projection_distance(steps.rounds[-1].after, answer.basis) < 0.01


def test_orthogonalising_fills_in_single_zeros_as_the_lesson_says():
    first = trace("POI-L", 1.0).rounds[0]
    assert first.after[first.thresholded == 0].any()


@pytest.mark.parametrize("method", ["POI-L", "POI-C"])
def test_a_huge_penalty_ends_with_nothing(method):
    last = trace(method, 100.0).rounds[-1]
    assert not last.after.any()
    assert last.distance == 1
