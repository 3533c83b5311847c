"""Adjustment, comparing within groups, priors, matching by ID, and tiny folds."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LinearRegression
from sklearn.metrics import balanced_accuracy_score
from sklearn.model_selection import LeaveOneOut, StratifiedKFold, cross_val_predict

from poi_core import (
    Analysis,
    FitWarning,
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
from poi_core.exports.script import write_script
from tests.core.oracles import labelled_data

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")


@pytest.fixture
def data(random):
    X, targets = labelled_data(random)
    ids = [f"s{i}" for i in range(90)]
    covariates = pd.DataFrame({"run": random.integers(1, 4, 90), "age": random.random(90)}, ids)
    X = pd.DataFrame(X, ids).add_prefix("v").add(covariates["run"] ** 2, axis=0)
    return X, pd.Series(targets["LDA"], ids), covariates


def test_adjusting_is_fitting_the_residuals_of_a_regression_on_the_training_samples(data):
    X, y, covariates = data
    design = pd.get_dummies(covariates, columns=["run"])
    left = X - LinearRegression().fit(design[:60], X[:60]).predict(design)
    model = SparseLDA(n_variables=5).fit(X[:60], y[:60], covariates=covariates[:60])
    expected = SparseLDA(n_variables=5).fit(left[:60], y[:60]).transform(left[60:])
    assert_allclose(model.transform(X[60:], covariates=covariates[60:]), expected, atol=1e-6)
    with pytest.raises(InputError, match="adjusted for 'run', 'age'"):
        model.predict(X)


def test_comparing_within_groups_is_fitting_the_deviations_from_their_means(data):
    X, y, _ = data
    subjects = np.arange(90) // 3
    within = X - X.groupby(subjects).transform("mean")
    model = SparseLDA(n_variables=5, within_groups=True)
    expected = SparseLDA(n_variables=5).fit_transform(within, y)
    assert_allclose(model.fit_transform(X, y, groups=subjects), expected, atol=1e-6)
    with pytest.raises(InputError, match="needs groups"):
        model.fit(X, y)
    with pytest.raises(InputError, match="same within each group"):
        model.fit(X, y, groups=np.arange(90) % 6)


def test_a_saved_analysis_and_a_script_carry_the_design_the_priors_and_the_labels(data, tmp_path):
    X, y, covariates = data
    design = {"groups": pd.Series(np.arange(90) // 3, X.index), "covariates": covariates}
    model = SparseLDA(method="POI-R", n_variables=5, within_groups=True, priors={0: 1, 1: 2, 2: 1})
    labels = pd.Series({"v0": "TNF-α", "v1": "TNF-α"})
    analysis = Analysis(model.fit(X, y, **design), labels=labels, **design)
    loaded = load_analysis(save_analysis(analysis))
    assert loaded.project(X, **design).table.equals(analysis.project(X, **design).table)
    assert loaded.labels[:3].tolist() == ["TNF-α", "TNF-α", "v2"]
    assert_allclose(clone(loaded.model).fit(X, y, **design).components_, model.components_)
    names = {"X": X, "y": y, "labels": labels, **design}
    exec(write_script(analysis, "").replace('"reproduced"', repr(str(tmp_path))), names)
    written = pd.read_csv(tmp_path / "selected_variables.csv", index_col=0)
    assert written["label"]["v0"] == "TNF-α"
    assert_allclose(names["analysis"].scores(X), analysis.scores(X))


def test_each_block_may_have_its_own_steps(data):
    X, Y = data[0].iloc[:, :6], np.exp(data[0].iloc[:, 6:])
    steps = Preprocessor(), Preprocessor(transformation="log")
    model = SparseCCA(n_variables=3, preprocess=steps).fit(X, Y)
    assert_allclose(model.correlations_, SparseCCA(n_variables=3).fit(X, np.log(Y)).correlations_)
    assert repr(load_analysis(save_analysis(Analysis(model))).model.preprocess) == repr(steps)


def test_given_priors_classify_as_scikit_learns_do(data):
    X, y, _ = data
    priors = [0.7, 0.2, 0.1]
    ours = SparseLDA(penalty=0, ridge=0, priors=priors).fit(X, y)
    theirs = LinearDiscriminantAnalysis(priors=priors).fit(X, y)
    assert np.mean(ours.predict(X) == theirs.predict(X)) > 0.98  # they divide by n − K
    with pytest.raises(InputError, match="a positive number for each of"):
        SparseLDA(priors=[0.5, 0.5]).fit(X, y)


def test_equal_priors_are_tuned_by_the_balanced_error(random):
    X, y = random.standard_normal((100, 20)), np.arange(100) < 20
    X[y, :3] += 1
    model = SparseLDA(priors="equal", grid=[0.3], cv=StratifiedKFold(5)).fit(X, y)
    stated = clone(model).set_params(relative_penalty=0.3)
    balanced = balanced_accuracy_score(y, cross_val_predict(stated, X, y, cv=model.cv))
    assert model.cv_results_["error_mean"].item() == pytest.approx(1 - balanced)


def test_pandas_inputs_are_matched_by_id_and_numbered_ones_are_warned_of(data):
    X, y, covariates = data
    expected = SparseLDA(n_variables=4).fit(X, y, covariates=covariates).components_
    with pytest.warns(FitWarning, match="matched by ID"):
        model = SparseLDA(n_variables=4).fit(X, y[::-1], covariates=covariates.sort_index())
    assert_array_equal(model.components_, expected)
    with pytest.warns(FitWarning, match="paired by position"):
        SparseLDA(n_variables=4).fit(X.reset_index(drop=True), y.reset_index(drop=True)[::-1])


def test_leaving_one_out_pools_the_held_out_scores(random):
    X, targets = labelled_data(random, n=40)
    Y, settings = targets["CCA"], {"grid": [0.3], "cv": LeaveOneOut()}
    stated, pairs = SparseCCA(1, relative_penalty=0.3, cv=LeaveOneOut()), []
    whole = clone(stated).fit(X, Y).components_[0]
    for train, test in LeaveOneOut().split(X):
        fold = clone(stated).fit(X[train], Y[train])
        pairs.append(
            np.ravel(fold.transform(X[test], Y[test])) * np.sign(fold.components_[0] @ whole)
        )
    pooled = np.corrcoef(np.transpose(pairs))[0, 1]
    curve = SparseCCA(1, **settings).fit(X, Y).cv_results_
    assert curve["correlation_mean"].item() == pytest.approx(pooled, abs=1e-3)
    assert 0.01 < curve["correlation_se"].item() < 0.25
    assert assess(stated, X, Y).measures[0].value == pytest.approx(pooled, abs=0.01)
    for model, y in (
        (SparseSIR(1), targets["SIR"]),
        (SparseLDA(), targets["LDA"]),
        (SparsePCA(), None),
    ):
        assert model.set_params(**settings).fit(X, y).cv_results_["score_mean"].item() > 0.5


def test_a_correlation_that_must_be_one_is_said_to_be(random):
    X, Y = random.standard_normal((2, 20, 12))
    with pytest.warns(FitWarning, match="must give a correlation of 1"):
        SparseCCA(1, penalty=0, ridge=0, covariance="full").fit(X, Y)
