"""Tuned results that depend little on the folds, and say when they mislead."""

import numpy as np
import pytest

from poi_core import FitWarning, SparseCCA, SparseLDA, read_table
from poi_core.selection.folds import steady_folds


def steady(X, y):
    return SparseLDA(method="POI-R", rule="steady", cv=steady_folds(len(y))).fit(X, y)


def test_the_steady_count_hardly_depends_on_the_order_of_the_rows():
    random, y = np.random.default_rng(0), np.repeat(["a", "b"], 25)
    z, X = random.normal(size=50) + 2 * (y == "a"), random.normal(size=(50, 80))
    X[:, :6] += 0.7 * z[:, None]
    orders = [random.permutation(50) for _ in range(10)]
    counts = [steady(X[rows], y[rows]).support_.sum() for rows in orders]
    assert max(counts) < 3 * min(counts)


def test_the_steady_list_is_no_longer_than_one_that_makes_no_error():
    random, y = np.random.default_rng(0), np.arange(60) % 3
    X = random.normal(size=(60, 200))
    X[:, :60] += 3 * np.tile(np.eye(3)[y], 20)
    table = steady(X, y).cv_results_
    shortest = table.query("error_mean == 0")["n_variables"].min()
    assert table.query("chosen")["n_variables"].item() <= shortest < 30


@pytest.mark.parametrize("method", ["FastPOI-C", "POI-R"])
def test_a_stated_count_can_be_calibrated(method):
    X, y = np.random.default_rng(0).normal(size=(40, 500)), np.arange(40) % 2
    new = np.random.default_rng(1).normal(size=(500, 500))
    plain, calibrated = (
        SparseLDA(method=method, n_variables=20, calibrate=each).fit(X, y) for each in (False, True)
    )
    assert np.mean(calibrated.predict_proba(new).max(axis=1) > 0.99) < 0.01
    assert (plain.predict(new) == calibrated.predict(new)).all() and plain.sharpness_ is None


def test_folds_that_find_another_pair_are_noticed_and_passed_over():
    X, Y = (read_table(f"sample_data/nutrimouse_{n}.csv").variables for n in ("genes", "lipids"))
    model = SparseCCA(1, method="POI-R", relative_penalty=(None, 0.5))
    with pytest.warns(FitWarning, match="found another pair"):
        model.fit(X, Y)
    model.set_params(rule="steady").fit(X, Y)
    assert not any("another pair" in note for note in model.notes_)
    assert model.cv_results_.query("chosen")["correlation_mean"].item() < model.correlations_[0]
