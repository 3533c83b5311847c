"""Evidence where the usual tests fail, and its direction and intervals."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from poi_core import InputError, suggest_preprocessing, variable_evidence

rng = np.random.default_rng
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("test", ["ordinary", "moderated"])
def test_noise_seldom_has_a_hit(test):
    """Of 24 studies about one is due, and more than four come once in 150 times."""
    hits = 0
    for seed in range(6):
        random = rng(seed)
        for X, n_cases in [
            (random.normal(size=(33, 2000)), 3),
            (random.binomial(2, 0.1, (100, 600)), 10),
            (random.poisson(0.7, (6, 600)), 3),
            (random.poisson(5, (33, 600)), 3),
        ]:
            hits += (
                variable_evidence(X, np.arange(len(X)) < n_cases, test=test)["fdr"] < 0.05
            ).any()
    assert hits <= 4


def test_no_spread_is_no_stronger_evidence_than_resampling_allows():
    X = np.column_stack([[0, 0, 0, 1, 1, 1], np.log2([1, 1, 1, 3, 3, 3])])
    assert_allclose(variable_evidence(X, list("aaabbb"))["p"], 1 / 2**6, rtol=0.2)


def test_a_real_effect_in_genotypes_is_still_found():
    random, y = rng(0), np.arange(100) < 10
    X = random.binomial(2, np.where(np.outer(y, np.arange(300) < 3), 0.85, 0.1))
    assert list(np.flatnonzero(variable_evidence(X, y)["fdr"] < 0.05)) == [0, 1, 2]


@pytest.mark.parametrize("sizes", [(3, 3), (10, 15), (30, 90), (3, 30)])
def test_welch_s_values_stay_where_they_hold(sizes):
    a, b = (rng(size + k).normal(0, 1 + k, (size, 50)) for k, size in enumerate(sizes))
    welch, pooled = (stats.ttest_ind(b, a, equal_var=each) for each in (False, True))
    evidence = variable_evidence(np.vstack([a, b]), np.repeat([0, 1], sizes), scale="log2")
    if sizes == (3, 30):
        assert_allclose(evidence["p"], np.maximum(welch.pvalue, pooled.pvalue))
    else:
        assert_allclose(evidence["p"], welch.pvalue)
        assert_allclose(evidence[["lower", "upper"]].T, welch.confidence_interval())


@pytest.mark.parametrize("classes", ["ab", "abc"])
def test_the_interval_of_a_ratio_of_means_covers_it(classes):
    y = np.resize(list(classes), 45)
    X = 100 * rng(0).lognormal(0, 0.4, (45, 1000)) * np.where(y == "b", 4, 1)[:, None]
    evidence = variable_evidence(X, y, case="b", reference="a")
    assert ((evidence["lower"] < 2) & (evidence["upper"] > 2)).mean() == pytest.approx(
        0.95, abs=0.025
    )


def test_everything_follows_the_stated_direction_and_names_it():
    X, y = rng(0).normal(size=(12, 5)), np.resize(["case", "control"], 12)
    usual = variable_evidence(X, y, scale="log2")
    assert usual.attrs["direction"] == "'control' against 'case'"
    for stated in ({"case": "case"}, {"reference": "control"}):
        turned = variable_evidence(X, y, scale="log2", **stated)
        signed = ["log2_fold_change", "effect_size"]
        assert_allclose(turned[[*signed, "lower"]], -usual[[*signed, "upper"]])
        assert turned["higher_in"].equals(usual["higher_in"])
        assert "'case' against 'control'" in turned.attrs["method"]


def test_a_contrast_keeps_the_other_classes_for_the_variance():
    X, y = pd.DataFrame(rng(0).normal(size=(12, 5))), np.resize([1, 2, 3], 12)
    X.loc[y == 2, 4] = np.nan
    means, variance = X.groupby(y).mean(), X.groupby(y).var().mean()
    pair = variable_evidence(X, y, scale="log2", case="3", reference=1)
    t = (means.loc[3] - means.loc[1]) / np.sqrt(variance / 2)
    assert_allclose(pair["p"], 2 * stats.t.sf(t.abs(), [9, 9, 9, 9, 6]))
    rest = variable_evidence(X, y, scale="log2", case=3)
    assert_allclose(rest["log2_fold_change"], means.loc[3] - (means.loc[1] + means.loc[2]) / 2)
    assert rest.attrs["direction"] == "'3' against the mean of '1', '2'"
    for bad, message in [({"case": 4}, "no class '4'"), ({"case": 1, "reference": 1}, "different")]:
        with pytest.raises(InputError, match=message):
            variable_evidence(X, y, **bad)


@pytest.mark.parametrize("undetected", [0, np.nan])
def test_a_variable_that_one_class_lacks_is_only_in_the_other(undetected):
    random, y = rng(0), np.repeat(["a", "b"], 10)
    X = random.lognormal(0, 0.3, (20, 100)) * random.lognormal(12, 1.5, 100)
    X[:, 0] = np.where(y == "b", random.lognormal(14, 0.1, 20), undetected)
    steps = suggest_preprocessing(X).preprocess.set_params(impute="half-minimum")
    evidence = variable_evidence(X, y, preprocess=steps)
    assert evidence["only_in"].dropna().to_dict() == {0: "b"}
    assert evidence["log2_fold_change"][0] == np.inf and evidence["fdr"][0] < 0.05


def test_logged_counts_with_most_genes_silent_have_their_fold_change():
    random, y = rng(0), np.repeat([0, 1], 20)
    level = np.where(random.random(3000) < 0.7, 0.2, random.lognormal(6.5, 1.7, 3000))
    mean = np.tile(level, (40, 1))
    mean[:, :20] = 300 * 8 ** y[:, None]
    counts = random.negative_binomial(6, 6 / (6 + mean))
    evidence = variable_evidence(np.log2(counts / counts.sum(axis=1, keepdims=True) * 1e6 + 1), y)
    assert evidence["log2_fold_change"][:20].median() == pytest.approx(3, abs=0.15)


def test_the_paired_effect_size_is_cohen_s_d_z():
    X, y = rng(0).normal(size=(30, 4)), np.tile([0, 1], 15)
    evidence = variable_evidence(X, y, groups=np.arange(30) // 2, within_groups=True)
    change = X[1::2] - X[::2]
    assert_allclose(evidence["effect_size"], change.mean(axis=0) / change.std(axis=0, ddof=1))
    assert "d_z" in evidence.attrs["method"]


def test_a_thousand_batches_of_two_are_pairs():
    X, y = rng(0).normal(size=(2000, 20)), np.tile([0, 1], 1000)
    evidence = variable_evidence(X, y, covariates=(np.arange(2000) // 2).astype(str))
    assert_allclose(evidence["p"], stats.ttest_rel(X[1::2], X[::2]).pvalue)
