"""A tall table's covariance is held as a matrix, and its folds' are found by subtraction."""

import numpy as np
import pandas as pd
import pytest

from poi_core import SparseLDA, SparsePCA, SparseSIR

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")


@pytest.mark.parametrize(
    "model",
    [
        SparseLDA(method="POI-R", grid=(0, 0.05, 0.4), priors="equal"),
        SparseLDA(grid=(0.1, 0.6), standardize=False),
        SparseSIR(1, method="POI-R", grid=(0.05, 0.4)),
        SparseSIR(1, grid=(0.3, 0.7), cv=2),
        SparsePCA(method="POI-R", grid=(0.05, 0.4), cv=2),
    ],
)
@pytest.mark.parametrize("has_copy", [False, True])
def test_the_matrix_gives_what_the_factor_does(monkeypatch, model, has_copy):
    random, y = np.random.default_rng(0), np.minimum(np.arange(200) % 4, 2)
    X = 100 + random.normal(size=(200, 30)) + random.normal(size=(200, 1))
    X[:, :4] += y[:, None] * [1, -1, 0.5, 2]
    X[:, 5], X[:, 6] = 1, X[:, 7] if has_copy else X[:, 6]
    table, components = model.fit(X, y).cv_results_, model.components_
    for module in ("solver.large_operators", "selection.sample"):
        monkeypatch.setattr(f"poi_core.{module}.FEW_VARIABLES", 10)
    pd.testing.assert_frame_equal(model.fit(X, y).cv_results_, table, atol=1e-3, rtol=1e-3)
    np.testing.assert_allclose(model.components_, components, atol=1e-6)
