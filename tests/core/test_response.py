import numpy as np
import pandas as pd
import pytest

from poi_core import InputError, SparseLDA, variable_evidence
from poi_core.response import Response, can_be_classes, holds_classes, holds_numbers

CODES = np.arange(30) % 3


@pytest.mark.parametrize(
    ("y", "is_classes"),
    [
        (list("abcabc"), True),
        (CODES == 1, True),
        (pd.Categorical(np.arange(30) / 7), True),
        ([0.5, 1.5, 0.5], True),
        (CODES + 0.5, False),
        (np.arange(30), False),
        (np.arange(33) % 11, False),
        (pd.Series(pd.date_range("2024-01-01", periods=9)), False),
        ([0, 0, 1, 1, 2, 2, np.nan], True),
    ],
)
def test_the_rule(y, is_classes):
    assert holds_classes(y) == is_classes


@pytest.mark.parametrize(
    "dtype", [int, float, object, "Int64", "int64[pyarrow]", "double[pyarrow]"]
)
def test_the_storage_of_a_column_is_irrelevant(dtype):
    y = pd.Series(CODES, dtype=dtype)
    assert holds_classes(y) and holds_numbers(y) and can_be_classes(y)
    assert Response.of(y).sizes.tolist() == [10, 10, 10]
    assert Response.of(y, "numeric").targets.tolist() == CODES[:, None].tolist()


def test_classes_keep_their_order_and_their_codes():
    y = pd.Categorical(["low", "high", "low", "mid"], ["low", "mid", "high"], ordered=True)
    response = Response.of(y)
    assert response.take([0, 2]).shown_classes == ["low", "mid", "high"]
    assert response.classes[response.coded_alike(["mid", "low"]).values].tolist() == ["mid", "low"]
    with pytest.raises(InputError, match="'top' is not among"):
        response.coded_alike(["top"])


def test_arrow_columns_serve_as_response_and_as_batches():
    X, batch = np.random.default_rng(0).normal(size=(30, 5)), np.arange(30) // 8
    ours, plain = (
        variable_evidence(X, pd.Series(CODES, dtype=d), covariates=pd.Series(batch, dtype=d))
        for d in ("int64[pyarrow]", int)
    )
    pd.testing.assert_frame_equal(ours, plain, check_dtype=False)


@pytest.mark.parametrize("unit", ["datetime64[s]", "datetime64[ns]", "timestamp[ms][pyarrow]"])
def test_the_unit_that_stores_a_date_is_irrelevant(unit):
    y, days = np.arange(40) % 2, pd.DataFrame({"day": pd.date_range("2024-01-01", periods=40)})
    X = np.random.default_rng(0).normal(size=(40, 20)) + 4 * np.outer(y, np.arange(20) < 1)
    model = SparseLDA(n_variables=3).fit(X, y, covariates=days.astype("datetime64[us]"))
    scores = model.transform(X, covariates=days.astype(unit))
    np.testing.assert_allclose(scores, model.transform(X, covariates=days))
    assert model.score(X, y, covariates=days.astype(unit)) > 0.9
