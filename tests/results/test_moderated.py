"""The moderated test against limma's recorded answers, and the choice of a test."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from poi_core import suggest_preprocessing, variable_evidence
from poi_core.preparing.per_sample import sample_sizes
from tests.results.limma.studies import COUNTS, LOGGED, logged

LIMMA = json.loads((Path(__file__).with_name("limma") / "answers.json").read_text())
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("name", LOGGED)
def test_logged_data_get_limma_s_answers(name):
    X, known = LOGGED[name][0]
    design = {
        "pairs": {"groups": known["subject"], "within_groups": True},
        "covariates": {"covariates": known[["batch", "age"]]},
        "contrast": {"case": "b", "reference": "a"},
    }.get(name, {})
    y = known["age" if name == "slope" else "y"]
    ours = variable_evidence(X, y, test="moderated", scale="log2", **design)
    columns = {"P.Value": "p", "logFC": "log2_fold_change", "CI.L": "lower"}
    for theirs, values in LIMMA[name].items():
        if name != "slope" or theirs == "P.Value":
            assert_allclose(ours[columns[theirs]], np.array(values, dtype=float), rtol=1e-6)


@pytest.mark.parametrize("name", COUNTS)
def test_counts_get_voom_s_genes_and_edger_s_depths(name):
    (X, known), theirs = COUNTS[name], LIMMA[name]
    steps = suggest_preprocessing(X).preprocess
    ours = variable_evidence(X, known["y"], preprocess=steps, test="auto")
    assert ours["p"].nsmallest(200).index.isin(theirs["top"]).mean() >= 0.8
    assert (ours["fdr"] < 0.05).sum() == pytest.approx(theirs["hits"], rel=0.15)
    assert "precision weights" in ours.attrs["method"]
    steps.fit(X)
    ratios = (
        sample_sizes(X.to_numpy(float), "tmm", steps.measured_, steps.reference_) / theirs["depths"]
    )
    assert_allclose(ratios, ratios.mean(), rtol=0.03)


def test_a_gene_that_one_class_lacks_is_found_with_three_samples():
    X, known = COUNTS["3 v 3"]
    X = X.assign(marker=[0, 500, 0, 610, 0, 380]).rename(columns=str)
    found = variable_evidence(X, known["y"], test="auto").loc["marker"]
    assert found["fdr"] < 0.05 and found["only_in"] == "b" and 5 < found["lower"] < np.inf


def test_amounts_are_moderated_as_logarithms():
    X, known = logged(6)
    amounts, logs = (variable_evidence(each, known["y"], test="moderated") for each in (2**X, X))
    assert_allclose(amounts[["p", "log2_fold_change"]], logs[["p", "difference"]])


@pytest.mark.parametrize(
    ("n", "p", "test"), [(6, 150, "moderated"), (60, 150, "ordinary"), (6, 20, "ordinary")]
)
def test_auto_shares_variances_where_that_is_better_and_says_so(n, p, test):
    X, known = logged(n, p=p)
    evidence = variable_evidence(X, known["y"], test="auto")
    assert evidence.attrs["test"] == test
    assert ("is the better test" in evidence.attrs["method"]) == (test == "moderated")
    assert_allclose(evidence["p"], variable_evidence(X, known["y"], test=test)["p"])
