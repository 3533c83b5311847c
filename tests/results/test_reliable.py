import numpy as np
import pandas as pd
import pytest

from poi_core import InputError, SparseCCA, SparseLDA, SparsePCA, SparseSIR, reliable_variables

rng = np.random.default_rng
QUICK = {"n_resamples": 16, "n_permutations": 6}


def listed(table):
    return set(np.flatnonzero(table["fdr"] <= 0.1))


@pytest.mark.parametrize("kind", ["LDA", "SIR", "CCA"])
def test_planted_variables_are_listed_and_little_else(kind):
    random = rng(0)
    z, X = random.normal(size=120), random.normal(size=(120, 40))
    z = np.sign(z) if kind == "LDA" else z
    X[:, :4] += 0.8 * z[:, None]
    X[:, 9] = 1
    if kind == "CCA":
        Y = random.normal(size=(120, 10)) + np.outer(z, np.arange(10) < 4)
        table = reliable_variables(SparseCCA(1), X, Y, n_resamples=10, n_permutations=6)
        assert {0, 1, 2, 3} <= listed(table.loc["second"])
        table = table.loc["first"]
    else:
        table = reliable_variables(SparseLDA() if kind == "LDA" else SparseSIR(1), X, z, **QUICK)
    assert {0, 1, 2, 3} <= listed(table) and len(listed(table)) <= 6
    assert list(table.index) == [f"x{k}" for k in range(40)]
    assert table.iloc[9][["frequency", "fdr"]].tolist() == [0, 1]
    assert table.sort_values("frequency")["fdr"].is_monotonic_decreasing


def test_repeats_and_batches_make_a_list_only_until_they_are_named():
    random, y, subject = rng(0), np.arange(64) // 32, np.arange(64) // 8
    batch = np.where(np.arange(64) % 8 == 0, 1 - y, y)
    noise, shifts = random.normal(size=(64, 300)), 3.0 * (np.arange(300) < 20)
    for X, design in [
        (noise + np.outer(batch, shifts), {"covariates": pd.Series(batch)}),
        (noise + (random.normal(size=(8, 300)) * shifts)[subject], {"groups": subject}),
    ]:
        assert len(listed(reliable_variables(SparseLDA(), X, y, **QUICK))) >= 3
        assert not listed(reliable_variables(SparseLDA(), X, y, **QUICK, **design))


def test_a_module_is_sure_although_its_members_take_turns():
    random, y = rng(0), np.arange(60) % 2
    X = random.normal(size=(60, 600))
    X[:, :100] = 0.5 * X[:, :100] + (random.normal(size=60) + 1.2 * y)[:, None]
    table = reliable_variables(SparseLDA(), X, y, n_resamples=20)
    module = table[table["module_fdr"] <= 0.1]
    assert list(module.index) == list(table.index[:100]) and module["module"].nunique() == 1
    assert module["frequency"].median() < 0.3 < 0.9 < module["module_frequency"].iloc[0]


def test_workers_change_nothing():
    from joblib import parallel_config

    X, y = rng(0).normal(size=(20, 10)), np.arange(20) % 2
    with parallel_config("threading"):
        one, two = (
            reliable_variables(SparseLDA(n_jobs=n), X, y, n_resamples=4, n_permutations=2)
            for n in (1, 2)
        )
    pd.testing.assert_frame_equal(one, two)


def test_what_cannot_be_judged_is_refused():
    X = rng(0).normal(size=(6, 10))
    with pytest.raises(InputError, match="Use LDA, SIR or CCA"):
        reliable_variables(SparsePCA(), X, None)
    with pytest.raises(InputError, match="too few to halve"):
        reliable_variables(SparseLDA(), X, list("aaabbb"))
