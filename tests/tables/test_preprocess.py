import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gmean, zscore
from sklearn.impute import KNNImputer, SimpleImputer
from sklearn.utils.estimator_checks import check_estimator

from poi_core import InputError, Preprocessor
from poi_core.preparing.in_words import in_words
from poi_core.preparing.options import CHOICES
from poi_core.preparing.stored import describe_steps, rebuild_steps
from tests.tables.files import said

X = np.random.default_rng(0).lognormal(size=(30, 6))
TRAINING, NEW = X[:20], X[20:]


def log_cpm(values):
    prior = 2 / TRAINING.sum(axis=1).mean()
    return np.log2(1e6 * (values / values.sum(axis=1, keepdims=True) + prior))


def gappy(seed=0, shape=(30, 12)):
    random = np.random.default_rng(seed)
    return np.where(random.random(shape) < 0.15, np.nan, random.lognormal(size=shape))


def quotient(values):
    return values / np.median(values / np.median(TRAINING, axis=0), axis=1, keepdims=True)


@pytest.mark.parametrize(
    ("options", "step"),
    [
        ({"normalize": "sum"}, lambda v: v / v.sum(axis=1, keepdims=True)),
        ({"normalize": "median"}, lambda v: v / np.median(v, axis=1, keepdims=True)),
        ({"normalize": "quotient"}, quotient),
        ({"transformation": "log"}, np.log),
        ({"transformation": "clr"}, lambda v: np.log(v / gmean(v, axis=1, keepdims=True))),
        ({"transformation": "snv"}, lambda v: zscore(v, axis=1, ddof=1)),
        ({"transformation": "log-cpm"}, log_cpm),
    ],
)
@pytest.mark.parametrize(("scale", "power"), [("unit", 1), ("pareto", 0.5), ("none", 0)])
def test_new_samples_get_what_training_taught(options, step, scale, power):
    trained = step(TRAINING)
    expected = (step(NEW) - trained.mean(axis=0)) / trained.std(axis=0, ddof=1) ** power
    result = Preprocessor(scale=scale, **options).fit(TRAINING).transform(NEW)
    np.testing.assert_allclose(result, expected, atol=1e-12)


@pytest.mark.parametrize("impute", ["mean", "median", "half-minimum"])
def test_imputation_when_no_sample_is_complete(impute):
    holes = X.copy()
    holes[np.arange(30), np.arange(30) % 6] = np.nan
    strategy = impute if impute != "half-minimum" else lambda column: np.nanmin(column) / 2
    filled = SimpleImputer(strategy=strategy).fit_transform(holes)
    fitted = Preprocessor(impute=impute, scale="none").fit(holes)
    np.testing.assert_allclose(fitted.transform(holes), filled - filled.mean(axis=0), atol=1e-12)
    assert said(fitted.notes_, "30 missing cells")


@pytest.mark.parametrize("options", [{}, {"normalize": "sum"}, {"transformation": "clr"}])
def test_unusable_variables_are_exact_zeros(options):
    frame = pd.DataFrame(X).assign(flat=0.1, nothing=np.nan, zero=0.0).rename(columns=str)
    fitted = Preprocessor(**options).fit(frame)
    assert fitted.usable_.tolist() == [True] * 6 + [False] * 3
    assert not fitted.transform(frame.fillna(3.0))[:, 6:].any()
    assert said(fitted.notes_, "constant", "'flat'") and said(fitted.notes_, "missing", "'nothing'")


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_units_do_not_matter(unit):
    np.testing.assert_allclose(
        Preprocessor().fit_transform(X * unit), Preprocessor().fit_transform(X)
    )


def test_a_zero_is_replaced_aloud_before_the_logarithm():
    fitted = Preprocessor(transformation="log", scale="none").fit([[0.0], [2.0], [4.0]])
    np.testing.assert_allclose(fitted.transform([[0.0]]), [[-np.log(2)]])
    assert said(fitted.notes_, "1 zero")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"transformation": "log"}, "variable 'b' of sample 's2' is negative"),
        ({"normalize": "sum"}, "Sample 's2' cannot be normalised"),
        ({"impute": "half-minimum"}, "negative"),
        ({"scale": "auto"}, "scale must be one of"),
        ({"normalize": "rarefy"}, "variable 'b' of sample 's2' is not a whole number of zero"),
        ({"max_missing": 20}, "max_missing must be a share"),
        ({"drop_low_variance": 1}, "would leave no variable"),
        ({"transformation": "snv", "impute": "half-minimum"}, "minimum instead"),
    ],
)
def test_refusals_name_the_cause(options, message):
    with pytest.raises(InputError, match=message):
        Preprocessor(**options).fit(pd.DataFrame({"a": [1, 2], "b": [3, -4]}, index=["s1", "s2"]))


@pytest.mark.parametrize("normalize", ["sum", "median", "quotient"])
@pytest.mark.parametrize("impute", ["mean", "median", "half-minimum", "minimum"])
def test_cells_are_filled_after_the_measured_ones_are_normalised_and_logged(normalize, impute):
    frame = pd.DataFrame(gappy())
    ratios = frame / frame.median() if normalize == "quotient" else frame
    logs = np.log(frame.div(ratios.agg("sum" if normalize == "sum" else "median", axis=1), axis=0))
    lows = {"minimum": logs.min(), "half-minimum": logs.min() - np.log(2)}
    filled = logs.fillna(lows[impute] if impute in lows else logs.agg(impute))
    steps = Preprocessor(normalize=normalize, transformation="log", impute=impute)
    np.testing.assert_allclose(steps.fit_transform(frame), zscore(filled, ddof=1), atol=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_neighbours_fill_as_scikit_learn_s_do_on_standardised_data(seed):
    training, new = gappy(seed), gappy(seed + 10) * 1.2
    new[0] = np.nan
    centre, spread = np.nanmean(training, axis=0), np.nanstd(training, axis=0)
    peer = KNNImputer().fit((training - centre) / spread)
    steps = Preprocessor(impute="knn", scale="none").fit(training)
    for each in (training, new):
        expected = peer.transform((each - centre) / spread) * spread + centre
        np.testing.assert_allclose(steps.transform(each) + steps.mean_, expected)


def test_filtered_variables_are_named_and_do_not_count_towards_a_total():
    frame = pd.DataFrame(X).rename(columns=str)
    wider = frame.assign(gappy=[9e3, 1e3] + [np.nan] * 28, rare=[0] * 28 + [5e3, 1e3])
    steps = Preprocessor(max_missing=0.5, min_prevalence=0.1, normalize="sum")
    result = steps.fit_transform(wider)
    np.testing.assert_allclose(result[:, :6], Preprocessor(normalize="sum").fit_transform(frame))
    assert not result[:, 6:].any()
    assert said(steps.notes_, "50%", "'gappy'") and said(steps.notes_, "10%", "'rare'")
    assert "at most 50%" in in_words(steps) and "at least 10%" in in_words(steps)
    with pytest.raises(InputError, match="leave no variable"):
        Preprocessor(max_missing=0.0).fit(wider[["gappy"]])


def test_variance_is_judged_after_the_logarithm():
    amounts = np.exp(zscore(X) * [1, 2, 3, 4, 5, 6]) * [1e15, 1e15, 1, 1, 1, 1]
    steps = Preprocessor(transformation="log", drop_low_variance=1 / 3).fit(amounts)
    assert steps.usable_.tolist() == [False, False, True, True, True, True]


def test_rarefied_samples_are_draws_of_one_depth_from_their_own_counts():
    counts = np.random.default_rng(0).poisson(np.outer([1] * 5 + [8] * 200, [1, 5, 20, 70]))
    depth = counts.sum(axis=1).min()
    steps = Preprocessor(normalize="rarefy", scale="none")
    drawn = (steps.fit_transform(counts) + steps.mean_) * depth
    np.testing.assert_allclose(drawn, drawn.round(), atol=1e-9)
    np.testing.assert_allclose(drawn.sum(axis=1), depth)
    assert (drawn.round() <= counts).all()
    np.testing.assert_allclose(drawn.mean(axis=0) / depth, np.array([1, 5, 20, 70]) / 96, atol=0.01)


@pytest.mark.parametrize("seed", range(40))
def test_any_steps_treat_a_sample_alike_alone_in_company_and_when_stored(seed):
    random = np.random.default_rng(seed)
    options = {name: str(random.choice(choices)) for name, choices in CHOICES.items()}
    options |= {"max_missing": 0.25, "min_prevalence": 0.6, "drop_low_variance": 0.2 * (seed % 2)}
    if options["transformation"] == "snv":
        options["impute"] = options["impute"].removeprefix("half-")
    counts = np.floor(gappy(seed) * 6)
    counts[3], counts[:, 5] = np.nan, np.nan
    steps = Preprocessor(**options)
    together = steps.fit_transform(counts)
    assert np.isfinite(together).all()
    np.testing.assert_allclose(together.mean(axis=0), 0, atol=1e-12)
    text = json.dumps(describe_steps(steps), default=np.ndarray.tolist, allow_nan=False)
    loaded = rebuild_steps(json.loads(text), None)
    alone = np.vstack([loaded.transform(row[None]) for row in counts])
    np.testing.assert_allclose(alone, together, atol=1e-12)


def test_scikit_learn_conventions():
    results = check_estimator(Preprocessor(), on_fail=None, on_skip=None)
    assert [result["check_name"] for result in results if result["status"] == "failed"] == []
