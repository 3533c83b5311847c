import numpy as np
import pytest
from sklearn import metrics
from sklearn.base import clone
from sklearn.model_selection import KFold, LeaveOneOut, StratifiedKFold, cross_val_predict

from poi_core import Folds, InputError, SparseICS, SparseLDA, SparsePCA, SparseSIR, assess
from poi_core.selection.measures import Measure
from poi_core.simulations.regression import symmetric_model
from poi_core.validation.verdict import give_verdict
from tests.results.data import KINDS, estimator, noise, study


def weak_classes():
    X, _ = noise(1, 60, 30)
    y = np.where(np.arange(60) < 40, "common", "rare")
    X[40:, :3] += 1
    return X, y


def test_errors_equal_scikit_learns_nested_cross_validation():
    X, y = weak_classes()
    folds = StratifiedKFold(4, shuffle=True, random_state=0)
    model = SparseLDA(cv=folds, grid=(0.0, 0.4, 0.8))
    table = assess(model, X, y).table
    odds = cross_val_predict(model, X, y, cv=folds, method="predict_proba")[:, 1]
    predicted = np.where(odds > 0.5, "rare", "common")
    areas = [metrics.roc_auc_score(y[rows], odds[rows]) for _, rows in folds.split(X, y)]
    recall = metrics.recall_score(y, predicted, average=None)
    expected = [1 - recall.mean(), np.mean(predicted != y), *(1 - recall), np.mean(areas)]
    assert table["held_out"].tolist() == pytest.approx(expected)
    assert table["chance"].tolist() == pytest.approx([1 / 2, 1 / 3, 1 / 3, 2 / 3, 1 / 2])


def test_always_guessing_the_large_class_is_no_better_than_chance():
    X, _ = noise(0)
    assessment = assess(SparseLDA(penalty=1e6), X, np.arange(40) < 5)
    overall = assessment.table.loc["Overall error", ["held_out", "chance"]]
    assert overall.tolist() == pytest.approx([0.125, 0.125])
    assert assessment.verdict().sentence.startswith("No better than chance")


def test_variance_is_that_of_held_out_samples_about_the_training_mean():
    X, folds = study("PCA")[0].dropna().to_numpy(), KFold(3)
    explained = total = 0
    for train, test in folds.split(X):
        axes = np.linalg.svd(X[train] - X[train].mean(axis=0))[2][:2]
        centred = X[test] - X[train].mean(axis=0)
        explained, total = explained + np.sum((centred @ axes.T) ** 2), total + np.sum(centred**2)
    table = assess(SparsePCA(penalty=0, standardize=False, cv=folds), X).table
    assert table["held_out"].iloc[0] == pytest.approx(explained / total)
    assert table["held_out"].iloc[1:].sum() == pytest.approx(explained / total)


def test_canonical_correlations_equal_those_of_refitted_models():
    X, Y = study("CCA")
    model, each = estimator("CCA", relative_penalty=0.3, cv=KFold(3)), []
    for train, test in model.cv.split(X):
        U, V = clone(model).fit(X.iloc[train], Y.iloc[train]).transform(X.iloc[test], Y.iloc[test])
        each.append([np.corrcoef(U[:, k], V[:, k])[0, 1] for k in range(2)])
    table = assess(model, X, Y).table
    assert table["held_out"].tolist() == pytest.approx(np.mean(each, axis=0), abs=1e-4)
    normal_theory = (1 - table["held_out"] ** 2) / len(X) ** 0.5
    assert table["standard_error"].tolist() == pytest.approx(normal_theory.tolist(), rel=0.5)


@pytest.mark.parametrize("kind", KINDS[:4])
def test_real_structure_is_called_real(kind):
    assessment = assess(estimator(kind, grid=(0.2, 0.6), cv=Folds(3, 2)), *study(kind))
    assert assessment.verdict().level == "real"
    assert len(assessment.n_variables) == 6


def test_a_symmetric_link_is_credited_to_save_and_not_to_sir():
    X, y = symmetric_model(n=400, p=10, signal=3).training
    found = {
        kernel: assess(SparseSIR(1, kernel=kernel, relative_penalty=0.3), X, y).measures[0].value
        for kernel in ("SAVE", "SIR")
    }
    assert found["SAVE"] > 0.8 and found["SAVE"] > found["SIR"] + 0.3


def test_sir_on_classes_reports_errors():
    table = assess(estimator("SIR", relative_penalty=0.3), *study("LDA")).table
    assert table.loc["Balanced error", "held_out"] < 0.2


def test_ics_finds_heavy_tails():
    X = noise(0, 400, 5)[0]
    X[::20, 0] += 8
    assessment = assess(SparseICS(1, relative_penalty=0.3), X)
    assert assessment.measures[0].value > 8 and assessment.verdict().level == "real"


def test_leaving_one_out_still_gives_an_area():
    table = assess(SparseLDA(relative_penalty=0.5, cv=LeaveOneOut()), *weak_classes()).table
    assert 0.6 < table["held_out"].iloc[-1] <= 1


@pytest.mark.parametrize("kind", KINDS)
def test_a_penalty_that_keeps_nothing_is_no_better_than_chance(kind):
    assessment = assess(estimator(kind, penalty=1e9), *study(kind))
    assert assessment.verdict().level == "chance" and set(assessment.n_variables) == {0}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cv": [(np.arange(30), np.arange(30, 40))]}, "list of splits"),
        ({"method": "auto", "n_variables": 5}, "chooses the penalty too"),
    ],
)
def test_settings_that_cannot_be_nested_are_explained(settings, message):
    with pytest.raises(InputError, match=message):
        assess(SparseLDA(**settings), *noise(0))


def test_two_groups_are_too_few_to_nest():
    with pytest.raises(InputError, match="more groups"):
        assess(SparseLDA(), *noise(0), groups=np.arange(40) < 20)


@pytest.mark.parametrize(
    ("value", "p_value", "level"),
    [
        (0.5, None, "real"),
        (0.2, None, "unsure"),
        (0.1, None, "chance"),
        (-0.5, None, "chance"),
        (0.2, 0.01, "real"),
        (0.5, 0.2, "unsure"),
        (0.0, 0.01, "unsure"),
        (0.0, 0.6, "chance"),
    ],
)
def test_the_verdict_weighs_both_checks(value, p_value, level):
    assert give_verdict(Measure("Correlation", value, 0.0, null_sd=0.1), p_value).level == level
