"""Locking a panel, and judging a model on a second cohort."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binomtest, gmean
from sklearn import metrics

from poi_core import (
    Analysis,
    FitWarning,
    InputError,
    Preprocessor,
    SparseLDA,
    SparsePCA,
    SparseSIR,
    load_analysis,
    lock_panel,
    save_analysis,
    validate_externally,
)

QUOTIENT = Preprocessor(normalize="quotient", transformation="log")


def cohort(n, seed=0, classes=("case", "control"), effect=0.5, dilution=0.5):
    """Intensities, of which four differ by class and five are steady."""
    random, y = np.random.default_rng(seed), pd.Series(np.resize(classes, n), name="state")
    logs = np.linspace(5, 9, 60) + random.normal(size=(n, 60)) * np.where(
        np.arange(60) < 55, 0.4, 0.05
    )
    logs[y == classes[0], :4] += effect
    logs[y == classes[-1], 4] += effect * (len(classes) > 2)
    return pd.DataFrame(np.exp(logs + random.normal(0, dilution, (n, 1)))).add_prefix("m"), y


def lda(**settings):
    return SparseLDA(method="POI-R", n_variables=4, **settings)


def test_a_panel_needs_only_its_own_columns_and_its_formula_is_the_model():
    (X, y), (new, truth) = cohort(80), cohort(2000, seed=1)
    panel = lock_panel(lda(preprocess=QUOTIENT), X, y, case="case")
    assert panel.variables == list(X.columns[lda(preprocess=QUOTIENT).fit(X, y).support_])
    assert sorted(panel.references) == list(X.columns[55:])
    few = new[panel.references + panel.variables]
    ratios = np.log(few[panel.variables].div(gmean(few[panel.references], axis=1), axis=0))
    score = ratios @ panel.coefficients["score"].iloc[:-1]
    assert list(np.where(score > panel.cutoff, "case", "control")) == list(panel.predict(few))
    loaded = load_analysis(save_analysis(panel.analysis))
    assert_allclose(
        loaded.project(1e3 * few).probabilities["case"], 1 / (1 + np.exp(panel.cutoff - score))
    )
    assert "ln(m0 / R)" in loaded.settings["panel"]
    fresh = validate_externally(panel, few, truth).table["value"]
    low, high = panel.assessment.intervals[0]
    assert low < fresh["Balanced error"] < high
    assert panel.sensitivity == 1 - panel.assessment.table["held_out"]["Error in class case"]


def test_a_panel_of_noise_is_no_better_than_chance():
    random = np.random.default_rng(0)
    panels = [
        lock_panel(SparseLDA(n_variables=15), random.normal(size=(40, 500)), np.arange(40) % 2)
        for _ in range(8)
    ]
    assert np.mean([each.assessment.measures[0].value for each in panels]) == pytest.approx(
        0.5, abs=0.1
    )
    new = random.normal(size=(200, 500))
    sure = [
        each.analysis.project(pd.DataFrame(new).add_prefix("x")).probabilities.max(axis=1)
        for each in panels
    ]
    assert np.mean(np.array(sure) > 0.99) < 0.02


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("steps", [{}, {"transformation": "snv"}, {"normalize": "median"}])
def test_the_formula_of_a_number_holds_with_any_steps_and_covariates(steps, paired):
    X = cohort(60, dilution=0.1)[0]
    y, groups = np.log(X["m0"] * X["m1"]).rename("dose"), np.arange(60) // 2
    known = pd.DataFrame({"run": np.resize(list("pqr"), 60), "age": np.sqrt(np.arange(60.0))})
    design = {"covariates": known, "groups": groups}
    model = SparseSIR(1, n_variables=3, preprocess=Preprocessor(**steps), within_groups=paired)
    panel = lock_panel(model, X, y, **design)
    terms, references = X[panel.variables], X[panel.references]
    if "transformation" in steps:
        terms = terms.sub(references.mean(axis=1), axis=0).div(references.std(axis=1), axis=0)
    elif steps:
        terms = terms.div(references.sum(axis=1), axis=0)
    terms = terms.join(pd.get_dummies(known, prefix_sep=" is ", dtype=float))
    terms = terms - terms.groupby(groups).transform("mean") if paired else terms
    by_hand = terms.assign(**{"(constant)": 1}) @ panel.coefficients["dose"]
    assert_allclose(by_hand, panel.predict(X, **design), rtol=1e-7)


def test_three_classes_have_a_score_each():
    X, y = cohort(60, classes=("a", "b", "c"), effect=1, dilution=0)
    panel = lock_panel(lda(), X, y)
    scores = X[panel.variables].assign(**{"(constant)": 1}) @ panel.coefficients
    assert list(scores.idxmax(axis=1).str[-1]) == list(panel.predict(X))
    assert panel.cutoff is None and not panel.references and panel.formula.count("\n") == 2


def test_classes_are_validated_as_scikit_learn_would():
    (X, y), (new, truth) = cohort(60), cohort(90, seed=1)
    model = lda(preprocess=QUOTIENT).fit(X, y)
    result = validate_externally(model, new, truth.mask(truth.index < 2, "blank"), case="case")
    new, truth = new[2:], truth[2:]
    predicted, shares = model.predict(new), model.predict_proba(new)[:, 0]
    assert (result.confusion == metrics.confusion_matrix(truth, predicted)).all(axis=None)
    area = metrics.roc_auc_score(truth == "case", shares)
    assert result.table.iloc[-1]["value"] == pytest.approx(area)
    assert metrics.auc(*result.roc.iloc[:, :2].T.to_numpy()) == pytest.approx(area)
    exact = binomtest(int((predicted != truth).sum()), 88).proportion_ci(method="wilson")
    assert_allclose(result.table.loc["Overall error", ["lower", "upper"]], exact, atol=1e-4)
    bins = result.calibration
    assert_allclose(bins["n"] @ bins[["probability", "observed"]], [shares.sum(), 44])
    assert "not 'blank'" in result.assessment.notes[0] and "On 88 new samples" in str(result)


def test_numbers_are_validated_with_their_bias():
    (X, _), (new, _) = cohort(60, dilution=0), cohort(50, seed=1, dilution=0)
    model, truth = SparseSIR(1, n_variables=3).fit(X, np.log(X["m0"])), np.log(new["m0"]) - 0.2
    table, predicted = validate_externally(model, new, truth).table, model.predict(new)
    expected = [
        metrics.r2_score(truth, predicted),
        metrics.root_mean_squared_error(truth, predicted),
        np.mean(predicted - truth),
    ]
    assert_allclose(table["value"][1:], expected)
    assert (table["lower"] < table["value"]).all() and table["lower"].iloc[-1] > 0


def test_a_cohort_of_one_class_has_no_curve():
    X, y = cohort(60)
    result = validate_externally(lda().fit(X, y), X[y == "case"], y[y == "case"])
    assert result.roc is None and "all of one class" in str(result)


def test_a_paired_model_says_nothing_of_unpaired_samples():
    (X, y), pairs = cohort(40, dilution=0), np.arange(40) // 2
    model = lda(within_groups=True).fit(X, y, groups=pairs)
    found = Analysis(model).project(X[:5], groups=pairs[:5])
    assert found.classes.isna().tolist() == [False] * 4 + [True]
    assert "1 sample without a partner" in found.doubts[-1]
    with pytest.raises(InputError, match="partner"):
        validate_externally(model, X[1::2], y[1::2], groups=pairs[1::2])
    with pytest.warns(FitWarning, match="without a partner"):
        model.predict(X[:1], groups=[0])


def test_an_unseen_batch_warns_in_a_bare_prediction():
    X, y = cohort(40, dilution=0)
    model = lda().fit(X, y, covariates=pd.Series(np.repeat(["p", "q"], 20), name="run"))
    with pytest.warns(FitWarning, match="no 'r' in 'run'"):
        model.predict(X[:2], covariates=pd.Series(["p", "r"], name="run"))


def test_bad_input_gets_a_message():
    X, y = cohort(30)
    for call, message in [
        (lambda: lock_panel(SparsePCA(), X, y), "predicts a response"),
        (lambda: lock_panel(SparseSIR(), X, y), "Use LDA"),
        (lambda: lock_panel(lda(), X, y, case="ill"), "'case', 'control'"),
        (lambda: validate_externally(SparsePCA(n_variables=3).fit(X), X, y), "that predicts"),
        (lambda: validate_externally(lda().fit(X, y), X, y.str.upper()), "but not 'CASE'"),
        (lambda: Preprocessor(normalize="sum", references=["gone"]).fit(X), "no 'gone'"),
        (lambda: Preprocessor(references=["m0"]).fit(X), "references serve"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
