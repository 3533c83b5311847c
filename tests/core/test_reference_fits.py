"""Agreement with 34 fits made by the authors' MATLAB routine (SparseEIG at 4a0f14b)."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from poi_core import lambda_max, sparse_eigh

PROBLEMS = json.loads((Path(__file__).parent / "fits.json").read_text())
CASES = [
    pytest.param(problem, fit, id=f"{problem['name']}-{fit['method']}-{fit['penalty']:.3f}")
    for problem in PROBLEMS
    for fit in problem["fits"]
]


def test_every_fit_is_covered():
    assert len(CASES) == 34


@pytest.mark.filterwarnings("ignore:Fast POI is only a rough guide")
@pytest.mark.parametrize(("problem", "fit"), CASES)
def test_reference_fit(problem, fit):
    A, B, d = np.array(problem["A"]), np.array(problem["B"]), problem["n_components"]
    solution = sparse_eigh(A, B, d, method=fit["method"], penalty=fit["penalty"])
    expected = np.array(fit["basis"])

    assert solution.converged
    assert solution.ridge == 0
    assert np.flatnonzero(solution.support).tolist() == fit["support"]
    assert_allclose(solution.basis @ solution.basis.T, expected @ expected.T, rtol=0, atol=1e-5)
    assert_allclose(solution.eigenvalues, fit["eigenvalues"], rtol=0, atol=1e-5)
    assert_allclose(
        solution.regression_eigenvalues, fit["regression_eigenvalues"], rtol=0, atol=1e-5
    )
    score = solution.score(problem["A_tuning"], problem["B_tuning"])
    assert score == pytest.approx(fit["tuning_score"], abs=1e-5)
    assert lambda_max(A, d, fit["method"]) == pytest.approx(fit["lambda_max"])
