import numpy as np
import pandas as pd
import pytest
from scipy.stats import gmean
from sklearn.impute import SimpleImputer
from sklearn.utils.estimator_checks import check_estimator

from poi_core import InputError, Preprocessor
from tests.tables.files import said

X = np.random.default_rng(0).lognormal(size=(30, 6))
TRAINING, NEW = X[:20], X[20:]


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
    ],
)
def test_refusals_name_the_cause(options, message):
    with pytest.raises(InputError, match=message):
        Preprocessor(**options).fit(pd.DataFrame({"a": [1, 2], "b": [3, -4]}, index=["s1", "s2"]))


def test_scikit_learn_conventions():
    results = check_estimator(Preprocessor(), on_fail=None, on_skip=None)
    assert [result["check_name"] for result in results if result["status"] == "failed"] == []
