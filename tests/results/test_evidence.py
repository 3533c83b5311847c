import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from poi_core import FitWarning, InputError, Preprocessor, variable_evidence

pytestmark = pytest.mark.filterwarnings("error")


def study(n=40, p=12, classes="ab", missing=0.0, seed=0):
    random = np.random.default_rng(seed)
    y = pd.Series(np.resize(list(classes), n), [f"s{i}" for i in range(n)], name="class")
    values = random.standard_normal((n, p)) * random.uniform(0.5, 2, p)
    values[y == classes[-1], 0] += 3
    values[y == classes[0], 1] += 3
    values[random.random((n, p)) < missing] = np.nan
    return pd.DataFrame(values, y.index, [f"v{j}" for j in range(p)]), y


def by_least_squares(column, tested, nuisance):
    """The F test and the coefficients, from two plain regressions on the measured rows."""
    seen = column.notna().to_numpy()
    small = np.column_stack([np.ones(len(column)), nuisance])[seen]
    full, values = np.column_stack([tested[seen], small]), column[seen]
    fits = [np.linalg.lstsq(each, values, rcond=None) for each in (small, full)]
    before, after = (
        np.sum((values - each @ fit[0]) ** 2) for each, fit in zip((small, full), fits, strict=True)
    )
    gained, left = fits[1][2] - fits[0][2], len(values) - fits[1][2]
    return stats.f.sf((before - after) / gained / (after / left), gained, left), fits[1][0]


@pytest.mark.parametrize("missing", [0, 0.2])
def test_two_classes_get_welchs_test_and_cohens_d(missing):
    X, y = study(41, missing=missing)
    a, b = X[y == "a"], X[y == "b"]
    evidence = variable_evidence(X, y)
    p = stats.ttest_ind(b, a, equal_var=False, nan_policy="omit").pvalue
    assert_allclose(evidence["p"], p)
    assert_allclose(evidence["fdr"], stats.false_discovery_control(p))
    t = stats.ttest_ind(b, a, nan_policy="omit").statistic
    assert_allclose(evidence["effect_size"], t * np.sqrt(1 / a.count() + 1 / b.count()))
    assert list(evidence["higher_in"]) == list(np.where(b.mean() > a.mean(), "b", "a"))
    assert list(evidence["n"]) == list(X.count()) and "log2_fold_change" not in evidence


@pytest.mark.parametrize("missing", [0, 0.2])
def test_more_classes_get_analysis_of_variance(missing):
    X, y = study(45, classes="abcd", missing=missing)
    evidence, means = variable_evidence(X, y), X.groupby(y).mean()
    parts = [part for _, part in X.groupby(y)]
    assert_allclose(evidence["p"], stats.f_oneway(*parts, nan_policy="omit").pvalue)
    assert list(evidence["higher_in"]) == list(means.idxmax())
    assert list(evidence["lower_in"]) == list(means.idxmin())


def test_a_numeric_response_gets_correlations():
    X, _ = study(missing=0.1)
    y = (X["v0"].fillna(0) - X["v1"].fillna(0)).rename("dose")
    evidence = variable_evidence(X, y)
    expected = [stats.pearsonr(X[v].dropna(), y[X[v].notna()]) for v in X]
    assert_allclose(evidence[["correlation", "p"]], [tuple(each) for each in expected])
    assert list(evidence["higher_in"][:2]) == ["high dose", "low dose"]


@pytest.mark.parametrize("missing", [0, 0.15])
def test_pairs_get_the_paired_test(missing):
    X, y = study(missing=missing)
    subjects = np.arange(40) // 2
    X += 50 * np.random.default_rng(1).standard_normal((20, 12))[subjects]
    evidence = variable_evidence(X, y, groups=subjects, within_groups=True)
    expected = stats.ttest_rel(X[y == "b"], X[y == "a"], nan_policy="omit")
    assert_allclose(evidence["p"], expected.pvalue)
    assert list(evidence["higher_in"]) == list(np.where(expected.statistic > 0, "b", "a"))


def test_repeats_count_once():
    X, y = study(10)
    rows = np.repeat(range(10), [3, 1, 2, 4, 3, 3, 2, 1, 3, 3])
    copies = X.to_numpy()[rows] + np.random.default_rng(1).normal(0, 0.01, (len(rows), 12))
    means = pd.DataFrame(copies).groupby(rows).mean().to_numpy()
    expected = stats.ttest_ind(means[::2], means[1::2], equal_var=False).pvalue
    assert_allclose(variable_evidence(copies, y.to_numpy()[rows], groups=rows)["p"], expected)


@pytest.mark.parametrize(("classes", "missing"), [("ab", 0), ("ab", 0.2), ("abc", 0.2)])
def test_adjustment_is_the_linear_models(classes, missing):
    X, y = study(60, classes=classes, missing=missing)
    random = np.random.default_rng(2)
    covariates = pd.DataFrame(
        {"batch": random.choice(list("xyz"), 60), "age": random.normal(5e4, 1e3, 60)}, X.index
    )
    evidence = variable_evidence(X, y, covariates=covariates, scale="log2")
    nuisance = pd.get_dummies(covariates, dtype=float).to_numpy()
    tested = pd.get_dummies(y, drop_first=True, dtype=float).to_numpy()
    p, coefficients = zip(*(by_least_squares(X[v], tested, nuisance) for v in X), strict=True)
    assert_allclose(evidence["p"], p, rtol=1e-6)
    effects = np.pad(np.array(coefficients)[:, : tested.shape[1]], ((0, 0), (1, 0)))
    change = effects[:, 1] if classes == "ab" else np.ptp(effects, axis=1)
    assert_allclose(evidence["log2_fold_change"], change, rtol=1e-6)
    assert "adjusted for 'batch', 'age'" in evidence.attrs["method"]


@pytest.mark.parametrize("names", [list("xyxy"), [2, 1, 2, 3]], ids=["text", "numbered"])
def test_a_batch_effect_is_found_until_it_is_adjusted_for(names):
    random = np.random.default_rng(3)
    y, batch = np.repeat(["case", "control"], 20), np.repeat(names, [17, 3, 3, 17])
    X = random.standard_normal((40, 400)) + 3 * (batch == names[0])[:, None]
    assert (variable_evidence(X, y)["fdr"] < 0.05).mean() > 0.9
    adjusted = variable_evidence(X, y, covariates=batch)
    assert stats.kstest(adjusted["p"], "uniform").pvalue > 0.01


def test_the_fold_change_suits_the_scale():
    logs, y = study()
    amounts = 100 * np.exp(logs)
    ratio = amounts[y == "b"].mean() / amounts[y == "a"].mean()
    assert_allclose(2 ** variable_evidence(amounts, y)["log2_fold_change"], ratio)
    geometric = stats.gmean(amounts[y == "b"]) / stats.gmean(amounts[y == "a"])
    for evidence in (
        variable_evidence(amounts, y, preprocess=Preprocessor(transformation="log")),
        variable_evidence(np.log10(amounts), y, scale="log10"),
        variable_evidence(logs, y, scale="ln"),
    ):
        assert_allclose(2 ** evidence["log2_fold_change"], geometric)
        assert_allclose(evidence["p"], variable_evidence(logs, y)["p"])
    assert "log2_fold_change" not in variable_evidence(logs + 12, y)


def test_logarithms_to_an_unknown_base_get_the_difference_of_their_means():
    X, y = pd.DataFrame(np.random.default_rng(0).normal(8, size=(20, 30))), np.arange(20) < 10
    assert_allclose(variable_evidence(X, y)["difference"], X[y].mean() - X[~y].mean())


def test_filled_cells_are_tested_only_if_they_are_known_to_be_low():
    X, y = study()
    X = np.exp(X).assign(v2=lambda X: X["v2"].where(y == "b"))
    unknown = variable_evidence(X, y, preprocess=Preprocessor()).loc["v2"]
    assert unknown[["higher_in", "log2_fold_change", "p", "fdr"]].isna().all()
    low = variable_evidence(X, y, preprocess=Preprocessor(impute="half-minimum")).loc["v2"]
    assert (low["higher_in"], low["n"]) == ("b", 40) and low["p"] < 0.01


def test_variables_that_cannot_be_tested_do_not_count():
    X, y = study()
    wider = variable_evidence(X.assign(constant=0.1, empty=np.nan), y)
    assert wider.loc[["constant", "empty"], ["higher_in", "p", "fdr"]].isna().all(axis=None)
    assert_allclose(wider["fdr"][:-2], variable_evidence(X, y)["fdr"])


def test_samples_are_matched_by_id_and_a_categorical_keeps_its_order():
    X, y = study()
    expected = variable_evidence(X, y)
    with pytest.warns(FitWarning, match="matched by ID"):
        shuffled = variable_evidence(X, y.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(shuffled, expected)
    numbered = y.set_axis(range(39, -1, -1))
    assert_allclose(variable_evidence(X.to_numpy(), numbered)["p"], expected["p"])
    turned = variable_evidence(X, y.astype(pd.CategoricalDtype(["unused", "b", "a"])))
    assert_allclose(turned["effect_size"], -expected["effect_size"])
    assert list(turned["higher_in"]) == list(expected["higher_in"])
    assert_allclose(
        variable_evidence(X, y.mask(y.index == "s0"))["p"], variable_evidence(X[1:], y[1:])["p"]
    )


def test_whole_numbers_are_classes_unless_told_otherwise():
    X, codes = study(42)[0], np.arange(42) % 3
    assert set(variable_evidence(X, codes)["higher_in"]) <= {0, 1, 2}
    assert "correlation" in variable_evidence(X, codes, response="numeric")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"y": ["a"] * 40}, "two different values"),
        ({"y": ["a", "b"]}, "each of the 40 samples"),
        ({"y": [f"id{i}" for i in range(40)]}, "its own"),
        ({"within_groups": True}, "needs groups"),
        ({"covariates": ["x", "y"] * 20}, "cannot be told apart"),
        ({"groups": np.arange(40) % 4, "within_groups": True}, "cannot be told apart"),
        ({"groups": np.arange(40) % 2}, "too few"),
        ({"covariates": [np.nan, *range(39)]}, "no usable value"),
        ({"scale": "log"}, "scale must be"),
        ({"response": "numeric"}, "not numeric"),
    ],
)
def test_bad_input_gets_a_message(changes, message):
    X, y = study()
    with pytest.raises(InputError, match=message):
        variable_evidence(X, **{"y": y} | changes)
