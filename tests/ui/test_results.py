"""The sections below the panel, without a browser."""

import io
import json
import os
import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from poi_ui.data.plan import File
from poi_ui.live.views import colouring_of
from poi_ui.results.archive import archive
from poi_ui.results.export import Export
from poi_ui.results.report import report_html
from poi_ui.results.state import Results
from scipy import stats
from streamlit.testing.v1 import AppTest

from poi_core import save_analysis
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_ui import analysis_page
from poi_ui.analysis.picks import Picker
from poi_ui.common.locations import APP_ROOT
from poi_ui.common.shell import page_files
from poi_ui.results import reality

REAL, MEANING, AWAY = "Is it real?", "What does it mean?", "Take it away"
TABS = {REAL: "checks", MEANING: "views", AWAY: "takeaway"}
FAST = {"method": "FastPOI-C", "folds": "3"}


@pytest.fixture
def exports(monkeypatch):
    """What a download would hold, after each run of a page."""
    seen, show = [], analysis_page.show_results

    def watched(context, alert):
        show(context, alert)
        seen.append(Export.of(Results(context)))

    monkeypatch.setattr(analysis_page, "show_results", watched)
    return seen


def visit(page, **query):
    app = AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=120)
    app.switch_page(page_files()[page]).query_params.update(query)
    assert not app.run().exception
    return app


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


def text(elements):
    return " ".join(each.value for each in elements).replace("\\", "")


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
def test_the_script_gives_the_pages_result_in_a_fresh_process(
    page, query, prepare, exports, tmp_path
):
    app = visit(page, **query, folds="3", prepare=json.dumps(prepare))
    export = exports[-1]
    context = export.context
    assert context.stop != context.curve.best and context.dataset.settings.keys() >= prepare.keys()
    zipfile.ZipFile(io.BytesIO(archive(export, has_data=True))).extractall(tmp_path)
    subprocess.run(
        [sys.executable, "reproduce.py"],
        cwd=tmp_path / "script",
        env=os.environ | {"PYTHONPATH": str(APP_ROOT)},
        check=True,
    )
    scores = (
        context.model.transform(context.X, context.y)
        if page == "CCA"
        else [context.model.transform(context.X)]
    )
    shown = np.hstack([context.alignment.of(block) for block in scores])
    for folder in (tmp_path, tmp_path / "script" / "reproduced"):
        selected = pd.read_csv(folder / "selected_variables.csv")["variable"]
        assert selected.tolist() == app.main.dataframe[0].value["Variable"].tolist()
        assert pd.read_csv(folder / "scores.csv", index_col=0).to_numpy() == pytest.approx(
            shown, abs=1e-6
        )
    assert 0 < len(selected) < len(export.analysis.loadings())
    assert len(pd.read_csv(tmp_path / "cross_validation.csv")) == len(context.path.models)


def test_the_verdict_does_not_vouch_for_the_sliders_fit():
    app = open_tab(visit("LDA", data="wine", penalty="1e6", **FAST), "LDA", REAL)
    assert "judges the analysis as a whole" in text(app.success)
    assert "(0 variables), the held-out balanced error is 66.7%" in text(app.warning)


def test_a_choice_of_shuffles_that_arrives_with_the_click_counts(exports):
    app = open_tab(visit("LDA", data="wine", **FAST), "LDA", REAL, "Permutation test")
    app.selectbox(key="shuffles").select(19)
    next(each for each in app.button if each.label == "Run the test").click()
    open_tab(app, "LDA", REAL, "Permutation test")
    assert len(exports[-1].permutations.shuffled) == 19


def test_stability_reaches_the_table_and_the_download(exports, monkeypatch):
    monkeypatch.setattr(reality, "_RESAMPLES", 5)
    app = open_tab(visit("LDA", data="wine", **FAST), "LDA", REAL, "Stability of the selection")
    shares = app.main.dataframe[0].value["Share of resamples"]
    assert shares.tolist() == exports[-1].tables()["selected_variables"]["frequency"].tolist()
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
        ("LDA", {"data": "wine", "penalty": "1e6"}, {"Volcano plot": 1}),
    ],
)
def test_only_the_views_that_apply_are_offered_and_each_draws(page, query, expected, exports):
    app = open_tab(visit(page, **query, **FAST), page, MEANING)
    offered = [tab.label for tab in app.tabs]
    assert offered[: offered.index("Compare methods")] == list(expected)
    for view, count in expected.items():
        assert charts(open_tab(app, page, MEANING, view)) == count
    assert "report.html" in zipfile.ZipFile(io.BytesIO(archive(exports[-1], False))).namelist()


def test_methods_and_components_are_compared():
    app = open_tab(visit("LDA", data="wine", **FAST), "LDA", MEANING, "How many components?")
    assert "Use 2 components" in text(app.markdown)
    open_tab(app, "LDA", MEANING, "Compare methods")
    assert app.main.dataframe[1].value["Method"].nunique() == 4


def test_a_saved_analysis_restores_its_data_settings_and_stop(exports):
    prepare = json.dumps({"transformation": "log"})
    visit("LDA", data="wine", n_variables="4", components="1", prepare=prepare, **FAST)
    saved = exports[-1].analysis
    app = visit("LDA", data="nutrimouse", **FAST)
    app.session_state["memory"]["analysis_to_load"] = File("a.json", save_analysis(saved))
    open_tab(app, "LDA", AWAY, "Save and load")
    pd.testing.assert_frame_equal(exports[-1].analysis.selected(), saved.selected())

    app.session_state["memory"]["analysis_to_load"] = File("a.json", save_analysis(saved)[:-9])
    assert "damaged" in text(open_tab(app, "LDA", AWAY, "Save and load").error)
    assert len(exports[-1].analysis.selected()) == 4


def test_new_samples_are_classified_or_their_missing_columns_named():
    wine = pd.read_csv(APP_ROOT / "sample_data" / "wine.csv").iloc[::30, ::-1]
    app = visit("LDA", data="wine", n_variables="8", **FAST)
    app.session_state["memory"]["new_samples"] = File("new.csv", wine.to_csv(index=False).encode())
    assert "6 of 6 predictions agree" in text(open_tab(app, "LDA", AWAY, "New samples").markdown)
    partial = wine.drop(columns="flavanoids").to_csv(index=False).encode()
    app.session_state["memory"]["new_samples"] = File("new.csv", partial)
    assert "'flavanoids'" in text(open_tab(app, "LDA", AWAY, "New samples").error)


def pick(app, exports, **picked):
    context = exports[-1].context
    app.session_state["memory"]["pick"] = Picker.of(context).identity, picked
    assert not app.run().exception
    return app


def test_the_table_has_evidence_whose_fdr_is_over_all_variables(exports):
    app = visit("LDA", data="nutrimouse", response="genotype", n_variables="5", **FAST)
    context, shown = exports[-1].context, app.main.dataframe[0].value.set_index("Variable")
    parts = [part for _, part in context.X.groupby(context.y)]
    p = stats.ttest_ind(*parts, equal_var=False).pvalue
    expected = pd.Series(stats.false_discovery_control(p), context.X.columns)
    assert len(shown) == 5 and list(shown["FDR"]) == pytest.approx(list(expected[shown.index]))
    assert list(shown["Higher in"]) == list(
        context.X[shown.index].groupby(context.y).mean().idxmax()
    )
    assert "tested one at a time" in text(app.caption)
    assert list(exports[-1].tables()["evidence"]["fdr"]) == pytest.approx(list(expected))


@pytest.mark.parametrize(
    ("page", "data", "place"),
    [("CCA", "nutrimouse", 125), ("SIR", "diabetes", 2), ("ICS", "wine", 0)],
)
def test_the_drawer_opens_for_a_variable_and_for_samples(page, data, place, exports):
    app = visit(page, data=data, **FAST)
    pick(app, exports, variable=place)
    assert charts(app) == 2 and "of refits" in text(app.markdown)
    pick(app, exports, samples=[0, 3])
    assert "What sets them apart" in text(app.markdown)


def test_any_variable_is_found_by_its_label_or_description(exports, monkeypatch):
    choose = analysis_page.choose_dataset

    def described(*arguments, **options):
        dataset = choose(*arguments, **options)
        ids = dataset.variables.columns
        columns = {
            "symbol": [f"Twin {j // 2}" for j in range(13)],
            "role": ["", "sour"] + [""] * 11,
        }
        descriptions = pd.DataFrame(columns, ids)
        return replace(dataset, digest="described", descriptions=descriptions, label="symbol")

    monkeypatch.setattr(analysis_page, "choose_dataset", described)
    app = visit("LDA", data="wine", n_variables="3", **FAST)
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
    assert "Largest weights" in (report := report_html(exports[-1])) and "<td>Twin" in report
    app.text_input("LDA.find").set_value("twin 0").run()
    assert list(app.main.dataframe[0].value["ID"]) == ["alcohol", "malic_acid"]
    app.text_input("LDA.find").set_value("SOUR").run()
    assert "ID: malic_acid" in text(app.caption)


def test_a_class_keeps_its_colour_when_another_is_left_out(exports):
    prepare = json.dumps({"drop_classes": {"diet": ["coc"]}})
    visit("LDA", data="nutrimouse", response="diet", prepare=prepare, **FAST)
    assert colouring_of(exports[-1].context.colour)["shades"] == [1, 2, 3, 4]
    assert "Samples with 'coc' in 'diet' were left out." in exports[-1].methods


def test_a_finding_reaches_the_report_and_the_download(exports):
    visit("LDA", data="wine", **FAST)
    finding = Pitfall(
        "confounder", ("batch",), "<b>'batch'</b> follows the classes.", "Adjust for it."
    )
    export = replace(exports[-1], findings=[finding])
    report = report_html(export)
    assert 'class="verdict suspect"' in report and "&lt;b&gt;&#x27;batch" in report
    assert list(export.tables()["findings"]["finding"]) == [str(finding)]


def test_the_scripts_tests_respect_pairing_and_adjustment_as_the_pages_do(
    exports, tmp_path, monkeypatch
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
    assert "within each 'subject', adjusted for 'batch'" in exports[-1].methods
    monkeypatch.chdir(tmp_path)
    frame.to_csv("own.csv")
    exec(exports[-1].script, names := {})
    assert list(names["evidence"]["p"]) == pytest.approx(
        list(exports[-1].tables()["evidence"]["p"])
    )
