"""What all estimators promise: scikit-learn's conventions, invariance, and care with bad data."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import poi_core
from poi_core import FitWarning, InputError, SparseCCA, SparseLDA, SparsePCA, SparseSIR
from tests.core.oracles import METHODS, labelled_data

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")
ANALYSES = ["PCA", "LDA", "SIR", "CCA", "ICS"]


def build(analysis, **settings):
    return getattr(poi_core, f"Sparse{analysis}")(**settings)


@parametrize_with_checks(
    [build(analysis, cv=3) for analysis in ANALYSES]
    + [build(analysis, method="POI-R", relative_penalty=0.1) for analysis in ANALYSES[:4]]
)
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize("analysis", ["PCA", "LDA", "SIR", "CCA"])
def test_in_a_pipeline_and_a_search(random, analysis):
    X, targets = labelled_data(random)
    pipeline = make_pipeline(build(analysis, n_components=1), LogisticRegression())
    grid = {f"sparse{analysis.lower()}__n_variables": [1, 4]}
    search = GridSearchCV(pipeline, grid, cv=3, error_score="raise").fit(X, targets["LDA"])
    count = search.best_estimator_[0].n_variables
    scores = build(analysis, n_components=1, n_variables=count).fit_transform(X, targets["LDA"])
    by_hand = LogisticRegression().fit(scores, targets["LDA"])
    assert_allclose(search.predict_proba(X), by_hand.predict_proba(scores))


def test_names_go_in_and_come_out(random):
    frame = pd.DataFrame(labelled_data(random)[0]).add_prefix("gene ")
    model = SparsePCA(n_variables=4).set_output(transform="pandas").fit(frame)
    assert list(model.feature_names_in_) == list(frame.columns)
    assert list(model.transform(frame).columns) == ["sparsepca0", "sparsepca1"]
    with pytest.raises(InputError, match="order"):
        model.transform(frame.iloc[:, ::-1])


@pytest.mark.parametrize("stated", [{"relative_penalty": 0.4}, {"n_variables": 5}], ids=str)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("analysis", ["PCA", "LDA", "SIR", "CCA"])
def test_order_of_columns_rows_and_class_names_changes_nothing(random, analysis, method, stated):
    X, targets = labelled_data(random, n=42, p=60)
    y, rows, columns = targets[analysis], random.permutation(42), random.permutation(60)
    renamed = np.array(["z", "a", "m"])[y] if analysis == "LDA" else y
    first = build(analysis, method=method, **stated).fit(X, y)
    second = build(analysis, method=method, **stated)
    second.fit(X[rows][:, columns], None if y is None else renamed[rows])
    assert_array_equal(first.support_[columns], second.support_)
    assert_allclose(first.components_[:, columns], second.components_, atol=1e-6)
    assert not first.components_[:, ~first.support_].any()


@pytest.mark.parametrize("analysis", ANALYSES)
def test_constant_columns_and_missing_cells_are_repaired_aloud(random, analysis):
    X, targets = labelled_data(random)
    frame = pd.DataFrame(X).add_prefix("v")
    frame.iloc[3, 5] = np.nan
    clean = build(analysis, n_variables=6).fit(frame.fillna(frame.mean()), targets[analysis])
    frame.insert(2, "flat", 7.0)
    with pytest.warns(FitWarning) as caught:
        model = build(analysis, n_variables=6).fit(frame, targets[analysis])
    said = " ".join(str(warning.message) for warning in caught)
    assert "flat" in said
    assert "1 missing cell" in said
    assert_allclose(model.components_, np.insert(clean.components_, 2, 0, axis=1), atol=1e-6)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_too_many_components_are_cut_down_aloud(random, analysis):
    X, targets = labelled_data(random)
    with pytest.warns(FitWarning, match="of the 50 components"):
        model = build(analysis, n_components=50, penalty=0).fit(X, targets[analysis])
    assert model.transform(X).shape[1] == {"LDA": 2, "CCA": 7}.get(analysis, 12)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_penalty_that_keeps_nothing_gives_zero_scores(random, analysis):
    X, targets = labelled_data(random)
    with pytest.warns(FitWarning, match="keeps no variable"):
        model = build(analysis, penalty=1e6).fit(X, targets[analysis])
    assert model.rank_ == 0
    assert_array_equal(model.transform(X), np.zeros((90, 2)))


def test_lda_without_variables_predicts_the_commonest_class(random):
    X, y = random.standard_normal((9, 4)), list("abbbbbaca")
    assert set(SparseLDA(penalty=9).fit(X, y).predict(X)) == {"b"}


def test_a_class_of_one_is_named_and_tuning_goes_on(random):
    X, targets = labelled_data(random)
    y = np.array(["a", "b", "c"], dtype=object)[targets["LDA"]]
    y[0] = "lone"
    with pytest.warns(FitWarning, match="Only 1 sample in class 'lone'"):
        assert SparseLDA().fit(X, y).score(X, y) > 0.75


def test_a_variable_that_never_varies_within_classes_is_found(random):
    y = np.arange(20) % 2
    X = np.column_stack([random.standard_normal((20, 5)), y])
    model = SparseLDA().fit(X, y)
    assert np.flatnonzero(model.support_).tolist() == [5]
    assert_array_equal(model.predict(X), y)


def test_explained_variance_is_that_of_the_projection(random):
    X = labelled_data(random)[0]
    model = SparsePCA(3, method="POI-L", n_variables=6, standardize=False).fit(X)
    centred = X - X.mean(axis=0)
    left = centred - model.transform(X) @ model.components_
    assert model.explained_variance_ratio_.sum() == pytest.approx(
        1 - (left**2).sum() / (centred**2).sum()
    )


def test_each_cca_block_has_its_own_penalty(random):
    X, targets = labelled_data(random)
    model = SparseCCA(n_variables=(6, 3)).fit(X, targets["CCA"])
    first, second = model.transform(X, targets["CCA"])
    assert (model.x_support_.sum(), model.y_support_.sum()) == (6, 3)
    assert_allclose(np.corrcoef(first.T, second.T)[:2, 2:], np.diag(model.correlations_), atol=1e-9)
    assert model.correlations_[0] >= model.correlations_[1] > 0


def test_refitting_forgets_the_earlier_fit_and_pickles(random):
    X = labelled_data(random)[0]
    model = SparsePCA().fit(X).set_params(n_variables=3).fit(X[:, :8])
    assert not hasattr(model, "cv_results_")
    assert_array_equal(pickle.loads(pickle.dumps(model)).components_, model.components_)


@pytest.mark.parametrize(
    ("model", "y", "message"),
    [
        (SparseLDA(), ["a"] * 6, "only one class"),
        (SparseLDA(), list("abcdef"), "column of IDs"),
        (SparseLDA(), np.linspace(0, 1, 6), "Use SIR"),
        (SparseLDA(), ["a", "b", None, "a", "b", "a"], "missing"),
        (SparseLDA(), list("abab"), "6 samples but the response has 4"),
        (SparseLDA(ridge=0, penalty=0), list("ababab"), "singular"),
        (SparseSIR(), np.ones(6), "in every sample"),
        (SparseSIR(n_slices=1), np.arange(6), "n_slices"),
        (SparseCCA(), np.ones((5, 2)), "6 samples but Y has 5"),
        (SparseCCA(), np.ones((6, 2)), "constant"),
        (SparsePCA(cv=1), None, "number of folds"),
        (SparsePCA(criterion="error"), None, "criterion"),
        (SparsePCA(method="auto", penalty=1), None, "chooses the penalty too"),
    ],
)
def test_bad_input_is_named(random, model, y, message):
    with pytest.raises(InputError, match=message):
        model.fit(random.standard_normal((6, 8)), y)


def test_hundreds_of_classes_suggest_sir_or_transposing(random):
    with pytest.raises(InputError, match=r"150 classes.*SIR.*transposed"):
        SparseLDA().fit(random.standard_normal((300, 3)), np.arange(300) // 2)


def test_text_among_the_variables_is_named():
    with pytest.raises(InputError, match="Column 'b' holds 'low'"):
        SparsePCA().fit(pd.DataFrame({"a": [1, 2, 3], "b": ["1", "low", "2"]}))


def test_importing_loads_no_dashboard_and_no_compiler():
    code = "import sys, poi_core; print({'streamlit', 'plotly', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
