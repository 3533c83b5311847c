import numpy as np
import pytest
from scipy.stats import binomtest

from benchmarks.coverage import CASES, covers
from poi_core import Folds, SparseLDA, assess
from poi_core.selection.measures import Predictions, area_under_roc, class_errors
from tests.samples import load


def test_no_errors_on_khan_do_not_mean_certainty():
    row = assess(SparseLDA(n_variables=200), *load("khan_train")).table.loc["Overall error"]
    plain = binomtest(round(63 * row["held_out"]), 63).proportion_ci(method="wilson")
    assert row["held_out"] < 0.02 and row["standard_error"] > 0.01
    assert row["lower"] <= plain.low + 1e-9 and plain.high < row["upper"] < 2 * plain.high


def test_repeating_the_folds_or_the_rows_does_not_narrow_an_interval():
    X, y = CASES["LDA, clear effect"][1](np.random.default_rng(0), 60)
    rows = np.repeat(np.arange(60), 3)
    tables = [
        assess(SparseLDA(n_variables=5), X, y).table,
        assess(SparseLDA(n_variables=5, cv=Folds(5, 4)), X, y).table,
        assess(SparseLDA(n_variables=5), X[rows], y[rows], groups=rows).table,
    ]
    once, *others = ((table["upper"] - table["lower"]).tolist() for table in tables)
    assert others == [pytest.approx(once, rel=0.25)] * 2


@pytest.mark.parametrize("name", ["LDA, weak effect", "SIR", "CCA", "PCA"])
def test_intervals_cover_what_new_samples_give(name):
    estimator, draw, n = CASES[name]
    stated = type(estimator)(**estimator.get_params() | {"relative_penalty": 0.2})
    # An interval that covers 95% misses more than 4 times in 30 with probability 0.016.
    assert sum(covers(stated, draw, n, seed)[0] for seed in range(30)) >= 26


@pytest.mark.parametrize("paired", [False, True])
def test_luck_is_the_spread_of_guessing(paired):
    random, actual, draws = np.random.default_rng(0), np.arange(60) % 2, []
    units = np.arange(60) // (1 + paired)
    for _ in range(300):
        odds = random.normal(size=60)
        odds[1::2] = -odds[::2] if paired else odds[1::2]
        splits = [
            Predictions(units[rows], actual[rows], (odds[rows] > 0) * 1, odds[rows])
            for rows in np.split(np.arange(60), 5)
        ]
        draws.append(
            [class_errors("ab", [0, 1], splits)[0].z_score, area_under_roc(splits).z_score]
        )
    assert np.std(draws, axis=0) == pytest.approx([1, 1], abs=0.15)
