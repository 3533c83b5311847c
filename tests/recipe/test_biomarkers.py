"""From a study to a panel, as a page, its download and the command have it."""

import runpy

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import trapezoid

import poi_core as poi
from poi_core.exports.tables import result_tables
from poi_core.figures.path_views import shown_criteria
from poi_core.recipe.building import build
from poi_core.recipe.link import from_link, link_of
from poi_core.recipe.samples import SAMPLES, sample_data
from poi_core.recipe.setup import set_up
from poi_core.running.findings import all_findings, answered, is_intended, remedied
from poi_core.running.variable_tables import readable_table
from poi_core.running.worker import Worker
from poi_ui.commands import command
from tests.results.limma.studies import counts

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")


def written(path, X, **annotations):
    table = pd.DataFrame(annotations).join(pd.DataFrame(X).add_prefix("m"))
    table.rename(lambda row: f"s{row}").to_csv(path, index_label="sample")
    return path


def cohort(path, seed=0, n=40, effect=0.8):
    random, y = np.random.default_rng(seed), np.resize(["cancer", "healthy"], n)
    logs = np.linspace(5, 9, 60) + random.normal(0, 0.4, (n, 60)) + random.normal(0, 0.3, (n, 1))
    logs[y == "cancer", :3] += effect
    return written(path, np.exp(logs), state=y)


def recipe_of(path, **choices):
    return poi.Recipe.of("LDA", path, normalize="quotient", transformation="log", cv=4, **choices)


@pytest.mark.parametrize(("stated", "sign"), [({}, 1), ({"case": "healthy"}, -1)])
def test_plot_table_curve_and_download_have_one_direction(stated, sign, tmp_path):
    result = poi.run(recipe_of(cohort(tmp_path / "a.csv"), n_variables=3, **stated))
    case, reference = ["cancer", "healthy"][::sign]
    table = result_tables(result)["evidence"].loc["m0"]
    assert sign * table["log2_fold_change"] > 0.8
    assert table["comparison"] == f"'{case}' against '{reference}'"
    shown = readable_table(result, np.array([0]))[f"Fold change, {case} / {reference}"]
    assert_allclose(shown, 2 ** table["log2_fold_change"])
    volcano, roc = (poi.plot(result, view) for view in ("volcano", "roc"))
    assert f"{case} against {reference}" in volcano.layout.xaxis.title.text
    assert np.isclose(volcano.data[1].x, table["log2_fold_change"]).any()
    area = trapezoid(roc.data[0].y, roc.data[0].x)
    assert area == pytest.approx(result.assessment.measures[-1].value) and area > 0.9
    assert case in roc.layout.yaxis.title.text
    assert sign * result.analysis.loadings().loc["m0"].item() > 0


def test_three_samples_a_class_lead_with_the_evidence(tmp_path):
    X, known = counts(6)
    recipe = poi.Recipe.of("LDA", written(tmp_path / "reads.csv", X, group=known["y"]))
    (finding,) = poi.run(recipe.setting(n_variables=10)).findings
    result = poi.run(remedied(recipe, finding.remedy))
    passing = int((result.catalogue.evidence["fdr"] < 0.05).sum())
    assert finding.kind == "raw counts" and not result.findings and passing > 200
    assert result.verdict.level == "real"
    assert result.verdict.sentence.startswith(f"{passing} of ")
    drawn = np.concatenate([trace.customdata for trace in poi.plot(result, "volcano").data[:-1]])
    assert set(np.flatnonzero(result.catalogue.evidence["fdr"] < 0.05)) <= set(drawn)


def test_stating_what_the_values_are_gives_fold_changes(tmp_path):
    X = np.random.default_rng(0).normal(8, 1, (12, 30))
    recipe = poi.Recipe.of(
        "LDA", written(tmp_path / "a.csv", X, group=list("ab") * 6), n_variables=3
    )
    unknown, stated = (poi.run(recipe.setting(measured_as=it)) for it in ("auto", "log10"))
    change = stated.catalogue.evidence["log2_fold_change"]
    assert_allclose(change, unknown.catalogue.evidence["difference"] * np.log2(10))
    assert "difference" in poi.run(recipe.setting(variables="m0..m4")).catalogue.evidence
    assert "stated that the values are logarithms to base 10" in poi.methods_paragraph(stated)


def test_a_list_from_the_same_samples_earns_no_green_verdict(tmp_path):
    X = np.random.default_rng(0).normal(size=(40, 600))
    recipe = poi.Recipe.of(
        "LDA", written(tmp_path / "a.csv", X, group=list("ab") * 20), n_variables=15
    )
    first = poi.run(recipe)
    recipe = recipe.setting(variables=list(first.analysis.selected().index))
    circular = poi.run(recipe)
    assert circular.assessment.verdict().level == "real" != circular.verdict.level
    over_all = first.catalogue.evidence["fdr"].iloc[np.sort(first.selected)].to_numpy()
    assert (circular.catalogue.evidence["fdr"] >= over_all - 1e-12).all()
    stated = answered(recipe, circular.findings[0])
    assert poi.run(stated).verdict.level == "real"
    assert "did not come from these data" in poi.methods_paragraph(poi.run(stated))
    assert poi.run(stated.setting(variables="m1, m2")).findings
    assert not poi.run(recipe.setting(variables="m1*")).findings


def test_a_typed_count_is_the_one_that_is_judged(tmp_path):
    result = poi.run(recipe_of(cohort(tmp_path / "a.csv"), n_variables=1))
    assert set(result.assessment.n_variables) == {1}
    assert (
        "at that penalty" in (text := poi.methods_paragraph(result)) and "1 variable kept" in text
    )


def test_the_curve_on_show_is_the_one_that_chose(tmp_path):
    clear, faint = (poi.run(recipe_of(cohort(tmp_path / "a.csv", effect=it))) for it in (3, 0.4))
    assert [shown_criteria(it)[0] for it in (clear, faint)] == ["error", "squared_error"]
    assert "misclassified less than one" in poi.methods_paragraph(clear)


def test_a_locked_panel_is_validated_on_its_own_columns(tmp_path, monkeypatch, capsys):
    recipe = recipe_of(cohort(tmp_path / "first.csv"), n_variables=3, locked=True, stability=True)
    assert from_link(poi.Recipe("LDA", recipe.data), link_of(recipe))[0].locked
    result = poi.run(recipe)
    poi.write_results(result, tmp_path / "out")
    report = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "The locked panel needs 3 variables" in report and "variables are reliable" in report
    second = pd.read_csv(cohort(tmp_path / "second.csv", seed=1))
    columns = ["sample", "state", *result.panel.variables, *result.panel.references]
    second[columns].to_csv(tmp_path / "second.csv", index=False)
    command(
        [
            "predict",
            *map(
                str, [tmp_path / "out" / "panel.json", tmp_path / "second.csv", "--out", tmp_path]
            ),
        ]
    )
    table = pd.read_csv(tmp_path / "validation.csv", index_col=0)
    assert_allclose(
        table, poi.validate_externally(result.panel, second[columns[2:]], second["state"]).table
    )
    assert set(pd.read_csv(tmp_path / "validation_roc.csv")["class"]) == {"cancer"}
    assert "On 40 new samples" in capsys.readouterr().out
    monkeypatch.chdir(tmp_path / "out" / "script")
    runpy.run_path("reproduce.py")
    assert str(result.panel) in capsys.readouterr().out


def test_qc_samples_stay_in_a_pca_and_in_nothing_else(tmp_path):
    X = np.random.default_rng(0).lognormal(5, 0.1, (16, 20))
    path = written(tmp_path / "a.csv", X, kind=["a", "b"] * 6 + ["QC"] * 4)
    choices = {"qc_samples": ("kind", "QC"), "keep_qc": True, "n_variables": 3}
    pca, lda = (poi.run(poi.Recipe.of(kind, path, **choices)) for kind in ("PCA", "LDA"))
    assert (len(pca.X), len(lda.X), list(lda.model.classes_)) == (16, 12, ["a", "b"])


def test_an_answer_settles_a_finding_and_is_recorded():
    recipe = poi.Recipe("SIR", sample_data("tecator").replace(sample=None), response="fat")
    result = poi.run(recipe.setting(n_variables=5, cv=2))
    for finding in result.findings:
        recipe = answered(recipe, finding, "outcome" if finding.roles else None)
    result = poi.run(recipe.setting(n_variables=5, cv=2))
    assert not (result.findings or result.recipe.covariates)
    assert "'protein' was taken to be another outcome" in poi.methods_paragraph(result)


@pytest.mark.parametrize("key", SAMPLES)
def test_no_sample_opens_on_a_warning(key):
    kinds = ["PCA", "SIR" if key in ("tecator", "diabetes") else "LDA"]
    for kind in kinds + ["CCA"] * (SAMPLES[key].n_blocks > 1):
        data = sample_data(key)
        setup = set_up(poi.Recipe(kind, data), build(data, 2 if kind == "CCA" else 1))
        found = all_findings(setup.dataset, setup.inputs, setup.estimator, data, Worker(), "")
        assert [str(each) for each in found if not is_intended(each, data)] == []


def test_the_verdict_does_not_vouch_for_a_pair_that_the_folds_did_not_find():
    result = poi.run(poi.Recipe("CCA", sample_data("nutrimouse")).setting(n_variables=1, cv=5))
    assert result.assessment.verdict().level == "real" and result.verdict.level == "suspect"
    assert "found another pair" in poi.methods_paragraph(result)
