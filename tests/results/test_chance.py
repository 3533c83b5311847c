"""Noise must not look real, and real data must."""

import numpy as np
import pytest

from poi_core import SparseCCA, SparseLDA, SparsePCA, SparseSIR, assess, permutation_test
from poi_core.validation.procedure import SHORT_GRID
from tests.results.data import near_copies, noise
from tests.samples import load

SEEDS = range(20)
# An exact 5% test rejects more than 3 times in 20 with probability 0.016.
MOST_REJECTIONS = 3


def p_value(estimator, X, y, groups=None):
    """Stopping at the second tie is the least work that can still give p below 0.05."""
    test = permutation_test(estimator, X, y, groups=groups, n_permutations=39, stop_after=2)
    return test.p_value


def check_uniform(p_values):
    assert np.sum(np.array(p_values) <= 0.05) <= MOST_REJECTIONS
    assert np.mean(p_values) > 0.3


def test_random_labels_separate_in_training_but_not_when_held_out():
    assert SparseLDA(relative_penalty=0.3).fit(*noise(0)).score(*noise(0)) == 1
    assessments = [assess(SparseLDA(grid=SHORT_GRID), *noise(seed)) for seed in SEEDS]
    errors = [each.table.loc["Overall error", "held_out"] for each in assessments]
    assert np.mean(errors) == pytest.approx(0.5, abs=0.05)
    levels = [each.verdict().level for each in assessments]
    assert levels.count("real") <= 1 and levels.count("chance") >= 14


def test_random_labels_are_not_significant():
    check_uniform([p_value(SparseLDA(grid=SHORT_GRID), *noise(seed)) for seed in SEEDS])


def test_independent_blocks_are_not_correlated():
    estimator = SparseCCA(method="FastPOI-C", grid=SHORT_GRID[::2], cv=3)
    blocks = [(noise(seed)[0], noise(100 + seed, p=50)[0]) for seed in SEEDS]
    correlations = [assess(estimator, X, Y).table["held_out"] for X, Y in blocks]
    assert np.mean(correlations) == pytest.approx(0, abs=0.05)
    check_uniform([p_value(estimator, X, Y) for X, Y in blocks])


def test_near_copies_mislead_only_without_their_groups():
    estimator, cases = SparseLDA(grid=SHORT_GRID), [near_copies(seed) for seed in SEEDS]
    X, y, _ = cases[0]
    assert assess(estimator, X, y).table.loc["Overall error", "held_out"] < 0.25
    assert p_value(estimator, X, y) <= 0.05
    tables = [assess(estimator, X, y, groups=groups).table for X, y, groups in cases]
    errors = [table.loc["Overall error", "held_out"] for table in tables]
    assert np.mean(errors) == pytest.approx(0.5, abs=0.05)
    check_uniform([p_value(estimator, *case) for case in cases])


@pytest.mark.parametrize("estimator", [SparsePCA, SparseSIR])
def test_noise_of_unequal_spread_is_not_called_real(estimator):
    levels = []
    for seed in range(8):
        X = noise(seed, p=100)[0] * np.geomspace(1, 10, 100)
        model = estimator(method="FastPOI-C", relative_penalty=0.5, standardize=False)
        levels.append(assess(model, X, noise(100 + seed)[0][:, 0]).verdict().level)
    assert "real" not in levels and levels.count("chance") >= 5


def test_khan_has_the_smallest_possible_p():
    X, y = load("khan_train")
    estimator = SparseLDA(grid=SHORT_GRID)
    test = permutation_test(estimator, X, y, n_permutations=24)
    assert test.p_value == 1 / 25 and not test.stopped_early
    assert test.observed > test.shuffled.max() + 0.3
    verdict = assess(estimator, X, y).verdict(test)
    assert verdict.level == "real" and "75.0%" in verdict.sentence and "p = 0.04" in str(verdict)
