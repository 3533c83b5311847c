"""What a scikit-learn user tries first."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.special import softmax
from sklearn import config_context
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.feature_selection import SelectKBest
from sklearn.model_selection import GridSearchCV, KFold, cross_val_predict, cross_val_score
from sklearn.pipeline import make_pipeline

import poi_core
from poi_core import (
    Analysis,
    Folds,
    InputError,
    Preprocessor,
    SparseCCA,
    SparseLDA,
    SparsePCA,
    SparseSIR,
    assess,
    load_analysis,
    save_analysis,
)
from tests.core.oracles import METHODS, labelled_data

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")


@pytest.mark.parametrize("analysis", ["PCA", "LDA", "SIR", "CCA"])
def test_a_search_on_our_folds_prefers_enough_variables(random, analysis):
    X, targets = labelled_data(random)
    model = getattr(poi_core, f"Sparse{analysis}")(2)
    search = GridSearchCV(model, {"n_variables": [1, 4]}, cv=Folds(3), error_score="raise")
    assert search.fit(X, targets[analysis]).best_params_ == {"n_variables": 4}


def test_folds_keep_groups_whole_in_scikit_learn(random):
    X, targets = labelled_data(random)
    folds, groups = Folds(3, repeats=2), np.arange(90) // 6
    scores = cross_val_score(SparseLDA(n_variables=3), X, targets["LDA"], groups=groups, cv=folds)
    assert len(scores) == folds.get_n_splits() == 6
    assert not any(set(groups[a]) & set(groups[b]) for a, b in folds.split(X, None, groups))


def test_the_second_block_goes_by_either_name(random):
    X, targets = labelled_data(random)
    Y, model = targets["CCA"], SparseCCA(n_variables=3)
    first, second = model.fit(X, y=Y).transform(X, y=Y)
    assert_array_equal(model.fit(X, Y=Y).transform(X, Y=Y), (first, second))
    assert model.score(X, Y) == pytest.approx(np.diag(np.corrcoef(first.T, second.T), 2).mean())


@pytest.mark.parametrize("method", ["POI-C", "POI-R"])
def test_without_a_penalty_pca_is_undone_as_scikit_learns_is(random, method):
    X = labelled_data(random)[0] + 5
    ours, theirs = SparsePCA(3, method=method, penalty=0, standardize=False).fit(X), PCA(3).fit(X)
    expected = theirs.inverse_transform(theirs.transform(X))
    assert_allclose(ours.inverse_transform(ours.transform(X)), expected, atol=1e-8)
    amounts = np.exp(X[:, :4])
    logged = SparsePCA(4, method=method, penalty=0, preprocess=Preprocessor(transformation="log"))
    assert_allclose(logged.inverse_transform(logged.fit_transform(amounts)), amounts)


@pytest.mark.parametrize("n_classes", [2, 3])
def test_the_decision_function_gives_the_probabilities(random, n_classes):
    X, targets = labelled_data(random)
    model = SparseLDA().fit(X, targets["LDA"] % n_classes)
    decision = model.decision_function(X)
    decision = np.column_stack([0 * decision, decision]) if n_classes == 2 else decision
    assert_allclose(softmax(decision, axis=1), model.predict_proba(X))


def test_a_grid_may_be_an_array(random):
    model = SparsePCA(grid=np.linspace(0, 0.8, 3)).fit(labelled_data(random)[0])
    assert model.cv_results_["relative_penalty"].tolist() == [0, 0.4, 0.8]
    assert load_analysis(save_analysis(Analysis(model))).model.grid == (0, 0.4, 0.8)


def test_a_pipelines_earlier_steps_are_learnt_in_each_fold(random):
    X, y = random.standard_normal((60, 500)), np.arange(60) % 2
    pipeline = make_pipeline(SelectKBest(k=10), SparseLDA(relative_penalty=0.2, cv=KFold(3)))
    error = np.mean(cross_val_predict(pipeline, X, y, cv=KFold(3)) != y)
    assert assess(pipeline, X, y).table["held_out"]["Overall error"] == pytest.approx(error)
    assert error > 0.3  # selecting on all samples first would give about 0.1


def test_a_loaded_analysis_projects_when_scikit_learn_returns_frames(random):
    X, targets = labelled_data(random)
    X = pd.DataFrame(X).add_prefix("v")
    analysis = Analysis(SparseLDA(n_variables=4).fit(X, targets["LDA"]))
    with config_context(transform_output="pandas"):
        table = load_analysis(save_analysis(analysis)).project(X).table
    pd.testing.assert_frame_equal(table, analysis.project(X).table)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda X: SparseCCA().fit([X, X, X]), "SparseCCA relates two blocks"),
        (lambda X: SparseCCA().fit(X, [X, X[:, :2]]), "SparseCCA relates two blocks"),
        (lambda X: SparseCCA().fit(X, X, X), "SparseCCA relates two blocks"),
        (lambda X: SparseSIR().fit(X, X[:, :2]), "one response at a time"),
        (lambda X: SparseLDA().fit(X, pd.DataFrame(X[:, :2] > 0)), "one response at a time"),
        (lambda X: SparsePCA().fit(sparse.csr_array(X * 1j)), "needs real numbers"),
        (lambda X: Analysis(PCA().fit(X)), "PCA is not one of our estimators"),
        (lambda X: assess(PCA(), X), "PCA is not one of our estimators"),
    ],
)
def test_what_we_cannot_take_is_refused_with_a_remedy(random, call, message):
    with pytest.raises(InputError, match=message):
        call(labelled_data(random)[0])


def test_an_ordered_categorical_keeps_its_order_in_tables(random):
    X, targets = labelled_data(random)
    X, doses = pd.DataFrame(X).add_prefix("v"), ["low", "mid", "high"]
    y = pd.Series(pd.Categorical.from_codes(targets["LDA"], doses, ordered=True))
    model = SparseLDA(n_variables=4).fit(X, y)
    shares = load_analysis(save_analysis(Analysis(model))).project(X).probabilities
    assert list(shares) == doses and list(shares.idxmax(axis=1)) == list(model.predict(X))
    assert list(assess(model, X, y).table.index[2:]) == [f"Error in class {d}" for d in doses]


@pytest.mark.parametrize("method", [*METHODS, "POI-R"])
@pytest.mark.parametrize("analysis", ["PCA", "LDA", "SIR", "CCA"])
def test_copies_of_the_strongest_variable_do_not_empty_the_model(random, analysis, method):
    X, targets = labelled_data(random)
    model = getattr(poi_core, f"Sparse{analysis}")(1, method=method, n_variables=1)
    X = np.hstack([X, X, -X])
    assert model.fit(X, targets[analysis]).support_.sum() == model.rank_ == 1


def test_the_default_criterion_follows_the_method_through_a_clone():
    model = SparseLDA()
    assert (model.criterion, model.get_params()["criterion"]) == ("error", None)
    assert clone(model).set_params(method="POI-R").criterion == "squared_error"
    assert SparseLDA(method="POI-R", criterion="error").criterion == "error"
