import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from poi_core import InputError, SparseLDA, SparsePCA, permutation_test
from poi_core.response import Response
from poi_core.selection.sample import Sample
from poi_core.validation.shuffles import Shuffler
from tests.results.data import estimator, noise, study

sizes = st.lists(st.integers(1, 4), min_size=2, max_size=8)


def shuffler_for(sizes, random, response):
    units = random.permutation(np.repeat(np.arange(len(sizes)), sizes))
    return Shuffler(Sample((np.zeros((len(units), 1)),), Response(response(units))), units), units


@settings(derandomize=True, max_examples=50, deadline=None)
@given(sizes, st.integers(0, 99))
def test_a_subjects_label_moves_as_one(sizes, seed):
    random = np.random.default_rng(seed)
    shuffler, units = shuffler_for(sizes, random, lambda units: units * 10)
    shuffled = shuffler.shuffled(shuffler.donors(random)).response.values
    assert len(set(zip(units, shuffled, strict=True))) == len(set(shuffled)) == len(sizes)


@settings(derandomize=True, max_examples=50, deadline=None)
@given(sizes, st.integers(0, 99))
def test_a_response_that_varies_within_subjects_moves_between_equal_groups(sizes, seed):
    random = np.random.default_rng(seed)
    shuffler, units = shuffler_for(sizes, random, lambda units: np.arange(len(units)))
    donors = shuffler.donors(random)
    assert sorted(donors) == list(range(len(units)))
    assert len(set(zip(units, units[donors], strict=True))) == len(sizes)


def test_every_allowed_shuffle_is_equally_likely():
    random = np.random.default_rng(0)
    shuffler, _ = shuffler_for([2, 2], random, lambda units: np.arange(4))
    counts = np.unique([shuffler.donors(random) for _ in range(2000)], axis=0, return_counts=True)[
        1
    ]
    assert len(counts) == 8 and counts.min() > 200


def test_a_paired_effect_is_found_despite_large_differences_between_subjects():
    groups, y = np.repeat(np.arange(15), 2), np.arange(30) % 2
    X = noise(0, 30, 20)[0] * 0.3 + noise(1, 15, 20)[0][groups]
    X[:, 0] += 4 * y
    test = permutation_test(SparseLDA(n_variables=2), X, y, groups=groups, n_permutations=19)
    assert test.p_value == 0.05 and "within each" in test.shuffling


@pytest.mark.parametrize("kind", ["LDA", "SIR", "CCA"])
def test_the_real_data_go_through_the_estimators_own_tuning(kind):
    model = estimator(kind, method="FastPOI-C", cv=3)
    test = permutation_test(model, *study(kind), n_permutations=2)
    chosen = model.fit(*study(kind)).cv_results_.query("chosen").iloc[0]
    expected = 1 - chosen["error_mean"] if kind == "LDA" else chosen[f"{model.criterion}_mean"]
    assert test.observed == pytest.approx(expected, abs=0.02)
    assert test.p_value == 1 / 3


def test_an_early_stop_is_the_start_of_the_full_test():
    model, data = SparseLDA(relative_penalty=0.5), noise(3, p=20)
    full = permutation_test(model, *data, n_permutations=30, stop_after=None)
    short = permutation_test(model, *data, n_permutations=30, stop_after=3)
    as_good = np.flatnonzero(full.shuffled >= full.observed - 1e-9)
    assert full.p_value == (len(as_good) + 1) / 31
    assert short.shuffled.tolist() == full.shuffled[: as_good[2] + 1].tolist()
    assert short.stopped_early and short.p_value == 3 / (as_good[2] + 1)


def test_progress_rises_and_can_stop_the_test():
    seen = []

    def progress(share):
        seen.append(share)
        if share > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        permutation_test(SparseLDA(), *noise(0, p=20), n_permutations=9, progress=progress)
    assert np.diff(seen).min() > -1e-12 and 0.2 < seen[-1] < 0.25


def test_pca_has_nothing_to_shuffle():
    with pytest.raises(InputError, match="LDA, SIR or CCA"):
        permutation_test(SparsePCA(), *noise(0))
