"""The sections below the panel, without a browser."""

import io
import json
import runpy
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import poi_core as poi
from poi_core.exports.archive import archive
from poi_core.exports.script import script_of
from poi_core.exports.tables import result_tables
from poi_core.figures.scatter_view import classes_of
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_ui.analysis.picks import Picker
from poi_ui.common.locations import APP_ROOT
from tests.ui.pages import click, go_to, labelled, move_slider, store_of, text, upload, visit

REAL, MEANING, AWAY = "Is it real?", "What does it mean?", "Take it away"
TABS = {REAL: "checks", MEANING: "views", AWAY: "takeaway"}
FAST = {"method": "FastPOI-C", "folds": "3"}


def open_tab(app, page, section, tab=None):
    app.session_state[f"{page}.{section}"] = True
    if tab:
        app.session_state[f"{page}.{TABS[section]}"] = tab
    assert not app.run().exception
    return app


def figures(app):
    shown = [each.proto for each in app.get("bidi_component")]
    return [json.loads(each.json)["figure"] for each in shown if each.component_name == "poi_chart"]


def charts(app):
    return len(figures(app))


@pytest.mark.parametrize(
    ("page", "query", "prepare"),
    [
        ("PCA", {"data": "wine", "method": "POI-L", "n_variables": "7"}, {"transformation": "clr"}),
        (
            "LDA",
            {"data": "nutrimouse", "relative_penalty": "0.7", "relax": "variables"},
            {"scale": "pareto", "drop_classes": {"diet": ["sun"]}},
        ),
        (
            "SIR",
            {"data": "wine", "response": "alcohol", "penalty": "0.05", "slices": "6"},
            {"transformation": "log", "normalize": "quotient"},
        ),
        (
            "CCA",
            {"data": "nutrimouse", "linked": "false", "relative_penalty": "0.8"},
            {"scale": "pareto", "drop_variables": "CYP*"},
        ),
    ],
)
def test_the_page_its_script_and_its_saved_file_agree(
    page, query, prepare, results, tmp_path, monkeypatch
):
    app = visit(page, **query, folds="3", prepare=json.dumps(prepare))
    result = results[-1]
    download = zipfile.ZipFile(io.BytesIO(archive(result, has_data=True)))
    download.extractall(tmp_path)
    monkeypatch.chdir(tmp_path / "script")
    runpy.run_path("reproduce.py")
    blocks = np.array(result.model.transform(*result.inputs.blocks), ndmin=3)
    shown = np.hstack(result.slider.stop.fit.alignment.of(blocks))
    for folder in (tmp_path, tmp_path / "script" / "reproduced"):
        selected = pd.read_csv(folder / "selected_variables.csv")["variable"]
        assert selected.tolist() == app.main.dataframe[0].value["Variable"].tolist()
        scores = pd.read_csv(folder / "scores.csv", index_col=0).to_numpy()
        assert scores == pytest.approx(shown, abs=1e-6)
    assert 0 < len(selected) < len(result.analysis.loadings())
    for path in poi.write_results(poi.run(tmp_path / "analysis.json"), tmp_path / "again"):
        assert path.read_bytes() == download.read(path.relative_to(tmp_path / "again").as_posix())


def test_blocks_say_what_each_adds_and_place_test_samples_that_lack_one(results):
    app = open_tab(visit("Blocks", n_variables="10", folds="3"), "Blocks", AWAY, "New samples")
    together = f"{results[-1].assessment.measures[0].value:.1%}"
    assert text(app.markdown).count(f"the balanced error is {together} with it") == 3
    open_tab(click(app, "Try the study's test samples"), "Blocks", AWAY, "New samples")
    assert "Did without block 'protein' for 70 samples" in text(app.caption)
    assert "On 70 new samples" in text(app.markdown)
    app.session_state["memory"]["pick"] = Picker.of(results[-1]).identity, {"variable": 400}
    assert "In the fit" in text(open_tab(app, "Blocks", REAL, "Reliable variables").markdown)
    assert not app.error
    labelled(app.selectbox, "Response").select("").run()
    assert not app.exception and not app.error and results[-1].y is None


def test_the_verdict_is_that_of_the_fit_on_the_screen():
    app = open_tab(visit("LDA", data="wine", penalty="1e6", **FAST), "LDA", REAL)
    assert not app.success and "the balanced error is 66.7%" in text(app.error)
    assert "at the slider's penalty (0 variables kept)" in text(app.error)


def test_a_choice_of_shuffles_that_arrives_with_the_click_counts(results):
    app = open_tab(visit("LDA", data="wine", **FAST), "LDA", REAL, "Permutation test")
    app.selectbox(key="shuffles").select(19)
    next(each for each in app.button if each.label == "Run the test").click()
    open_tab(app, "LDA", REAL, "Permutation test")
    assert len(results[-1].permutations.shuffled) == 19


def test_reliability_reaches_the_table_and_the_download(results):
    app = open_tab(visit("LDA", data="wine", **FAST), "LDA", REAL, "Reliable variables")
    shares = app.main.dataframe[0].value["Share of resamples"]
    assert shares.tolist() == result_tables(results[-1])["selected_variables"]["frequency"].tolist()
    assert "✓ yes" in app.main.dataframe[0].value["Reliable"].tolist()
    assert shares.max() == 1 and charts(app) == 1


@pytest.mark.parametrize(
    ("page", "query", "expected"),
    [
        (
            "CCA",
            {"data": "nutrimouse", "components": "3"},
            {"Between the blocks": 1, "Clustered heatmap": 1, "Top loadings": 2, "Biplot": 2}
            | {"Correlation circle": 1, "3-D": 1},
        ),
        (
            "SIR",
            {"data": "diabetes", "components": "1"},
            {"Volcano plot": 1, "Clustered heatmap": 1},
        ),
        (
            "LDA",
            {"data": "nutrimouse", "response": "genotype"},
            {"Volcano plot": 1, "ROC curve": 1, "Clustered heatmap": 1},
        ),
        (
            "Blocks",
            {"data": "nutrimouse", "components": "2"},
            {"Volcano plot": 1, "Between the blocks": 1, "Clustered heatmap": 1}
            | {"Top loadings": 2, "Biplot": 2, "Correlation circle": 1},
        ),
        ("LDA", {"data": "wine", "penalty": "1e6"}, {"Volcano plot": 1}),
    ],
)
def test_only_the_views_that_apply_are_offered_and_each_draws(page, query, expected, results):
    app = open_tab(visit(page, **query, **FAST), page, MEANING)
    offered = [tab.label for tab in app.tabs]
    assert offered[: offered.index("Compare methods")] == list(expected)
    for view, count in expected.items():
        assert charts(open_tab(app, page, MEANING, view)) == count
    assert "report.html" in zipfile.ZipFile(io.BytesIO(archive(results[-1], False))).namelist()


def test_methods_and_components_are_compared():
    app = open_tab(visit("LDA", data="wine", **FAST), "LDA", MEANING, "How many components?")
    assert "Use 2 components" in text(app.markdown)
    open_tab(app, "LDA", MEANING, "Compare methods")
    assert app.main.dataframe[1].value["Method"].nunique() == 4


def load(app, content, name="saved.json"):
    open_tab(app, "LDA", AWAY, "Save and load")
    labelled(app.file_uploader, "A saved analysis").set_value((name, content, "text/plain"))
    return open_tab(app, "LDA", AWAY, "Save and load")


def new_samples(app, frame):
    open_tab(app, "LDA", AWAY, "New samples")
    file = "new.csv", frame.to_csv(index=False).encode(), "text/csv"
    labelled(app.file_uploader, "new samples").set_value(file)
    return open_tab(app, "LDA", AWAY, "New samples")


def test_a_saved_analysis_of_a_sample_restores_its_data_settings_and_stop(results):
    prepare = json.dumps({"transformation": "log"})
    visit("LDA", data="wine", n_variables="4", components="1", prepare=prepare, **FAST)
    saved = results[-1].analysis
    app = load(visit("LDA", data="nutrimouse", **FAST), poi.save_analysis(saved))
    pd.testing.assert_frame_equal(results[-1].analysis.selected(), saved.selected())
    assert "damaged" in text(load(app, poi.save_analysis(saved)[:-9]).error)
    assert len(results[-1].analysis.selected()) == 4


def own_study(seed):
    frame = pd.DataFrame(np.random.default_rng(seed).normal(size=(20, 6))).add_prefix("v")
    frame["v0"] += 6 * (frame.index % 2)
    return frame.assign(sample=frame.index.map("s{}".format), kind=["a", "b"] * 10)


@pytest.fixture
def own_result(results):
    app = upload(visit("LDA", data="wine", **FAST), own_study(0).to_csv(index=False).encode())
    store_of(app).ask(lambda data: data.leaving_out(["s3"]))
    move_slider(app.run(), "LDA", ("n_variables", 2))
    return results[-1]


def test_loading_changes_no_upload_until_apply_is_pressed(own_result, results):
    other = own_study(1).to_csv(index=False).encode()
    app = upload(visit("LDA", data="wine", **FAST), other, "other.csv")
    load(app, poi.save_analysis(own_result.analysis))
    assert len(results[-1].X) == 20 and "add 'mine.csv'" in text(app.info)
    click(app, "Apply the saved settings")
    assert (len(results[-1].X), len(results[-1].selected)) == (19, 2)
    assert results[-1].dataset.name == "other.csv"


def test_new_samples_go_by_the_loaded_model(own_result):
    app = load(visit("LDA", data="wine", **FAST), poi.save_analysis(own_result.analysis))
    assert "20 new samples, 20 are classified correctly" in text(
        new_samples(app, own_study(1)).markdown
    )


def test_a_download_opens_whole_by_one_upload_on_any_page(own_result, results):
    app = upload(visit("Data", data="wine"), archive(own_result, has_data=True), "sparse_lda.zip")
    go_to(app, "LDA")
    assert results[-1] is not own_result and results[-1].recipe == own_result.recipe
    assert poi.methods_paragraph(results[-1]) == poi.methods_paragraph(own_result)


def test_new_samples_are_classified_or_their_missing_columns_named():
    wine = pd.read_csv(APP_ROOT / "sample_data" / "wine.csv").iloc[::30, ::-1]
    app = new_samples(visit("LDA", data="wine", n_variables="8", **FAST), wine)
    assert "6 new samples, 6 are classified correctly" in text(app.markdown)
    assert "'flavanoids'" in text(new_samples(app, wine.drop(columns="flavanoids")).error)


def pick(app, results, **picked):
    result = results[-1]
    app.session_state["memory"]["pick"] = Picker.of(result).identity, picked
    assert not app.run().exception
    return app


def test_the_table_has_evidence_whose_fdr_is_over_all_variables(results):
    app = visit("LDA", data="nutrimouse", response="genotype", n_variables="5", **FAST)
    result, shown = results[-1], app.main.dataframe[0].value.set_index("Variable")
    parts = [part for _, part in result.X.groupby(result.y)]
    p = stats.ttest_ind(*parts, equal_var=False).pvalue
    expected = pd.Series(stats.false_discovery_control(p), result.X.columns)
    assert len(shown) == 5 and list(shown["FDR"]) == pytest.approx(list(expected[shown.index]))
    assert list(shown["Higher in"]) == list(result.X[shown.index].groupby(result.y).mean().idxmax())
    assert "tested one at a time" in text(app.caption)
    assert list(result_tables(results[-1])["evidence"]["fdr"]) == pytest.approx(list(expected))


@pytest.mark.parametrize(
    ("page", "data", "place"),
    [("CCA", "nutrimouse", 125), ("SIR", "diabetes", 2), ("ICS", "wine", 0)],
)
def test_the_drawer_opens_for_a_variable_and_for_samples(page, data, place, results):
    app = visit(page, data=data, **FAST)
    pick(app, results, variable=place)
    assert charts(app) == 2 and ("of refits" in text(app.markdown)) == (page == "ICS")
    pick(app, results, samples=[0, 3])
    assert "What sets them apart" in text(app.markdown)


def test_any_variable_is_found_by_its_label_or_description(results):
    ids = poi.read_table(APP_ROOT / "sample_data" / "wine.csv").variables.columns
    columns = {
        "symbol": [f"Twin {j // 2}" for j in range(13)],
        "role": ["dry", "sour"] + ["dry"] * 11,
    }
    sheet = pd.DataFrame(columns, ids).to_csv(index_label="variable").encode()
    app = go_to(upload(visit("Data", data="wine"), sheet, label="sample sheet"), "LDA")
    move_slider(app, "LDA", ("n_variables", 3))
    assert all(name.startswith("Twin") for name in app.main.dataframe[0].value["Variable"])
    for view in (
        "Volcano plot",
        "Clustered heatmap",
        "Top loadings",
        "Biplot",
        "Correlation circle",
    ):
        (figure,) = figures(open_tab(app, "LDA", MEANING, view))
        assert "Twin" in figure and "flavanoids" not in figure
    assert "Loadings" in (report := poi.html_report(results[-1])) and "<td>Twin" in report
    app.text_input("LDA.find").set_value("twin 0").run()
    assert list(app.main.dataframe[0].value["ID"]) == ["alcohol", "malic_acid"]
    app.text_input("LDA.find").set_value("SOUR").run()
    assert "ID: malic_acid" in text(app.caption)


def test_a_class_keeps_its_colour_when_another_is_left_out(results):
    prepare = json.dumps({"drop_classes": {"diet": ["coc"]}})
    visit("LDA", data="nutrimouse", response="diet", prepare=prepare, **FAST)
    assert classes_of(results[-1].colour).shades == [1, 2, 3, 4]
    assert "Samples with 'coc' in 'diet' were left out." in poi.methods_paragraph(results[-1])


def test_a_finding_reaches_the_report_and_the_download(results):
    visit("LDA", data="wine", **FAST)
    finding = Pitfall(
        "confounder", ("batch",), "<b>'batch'</b> follows the classes.", "Adjust for it."
    )
    vars(results[-1])["findings"] = [finding]
    report = poi.html_report(results[-1])
    assert 'class="verdict suspect"' in report and "&lt;b&gt;&#x27;batch" in report
    assert list(result_tables(results[-1])["findings"]["finding"]) == [str(finding)]


def test_the_scripts_tests_respect_pairing_and_adjustment_as_the_pages_do(
    results, tmp_path, monkeypatch
):
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.lognormal(5, 1, (24, 6))).add_prefix("m").rename_axis("sample")
    frame["class"], frame["subject"] = ["pre", "post"] * 12, [f"p{i // 2}" for i in range(24)]
    frame["batch"] = random.choice(["x", "y"], 24)
    app = visit("LDA", data="wine", **FAST)
    app.file_uploader[0].set_value(("own.csv", frame.to_csv().encode(), "text/csv")).run()
    app.selectbox(key="LDA.group").select("subject").run()
    app.toggle(key="LDA.within").set_value(True)
    app.multiselect(key="LDA.adjust").set_value(["batch"]).run()
    assert "within each 'subject', adjusted for 'batch'" in poi.methods_paragraph(results[-1])
    monkeypatch.chdir(tmp_path)
    frame.to_csv("own.csv")
    exec(script_of(results[-1]), names := {})
    assert list(names["evidence"]["p"]) == pytest.approx(
        list(result_tables(results[-1])["evidence"]["p"])
    )
