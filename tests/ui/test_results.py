"""The sections below the panel, without a browser."""

import io
import json
import os
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from poi_core import save_analysis
from poi_ui import analysis_page
from poi_ui.common.locations import APP_ROOT
from poi_ui.common.shell import page_files
from poi_ui.data.plan import File
from poi_ui.results import reality
from poi_ui.results.archive import archive
from poi_ui.results.export import Export
from poi_ui.results.state import Results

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


def charts(app):
    return sum(each.proto.component_name == "poi_chart" for each in app.main.get("bidi_component"))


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


def test_nested_validation_waits_until_its_section_is_opened(exports):
    app = visit("LDA", data="wine", seed="11", **FAST)
    assert exports[-1].assessment is None and not charts(app) and not app.warning
    open_tab(app, "LDA", REAL)
    assert "Better than chance" in text(app.success)
    assert "3 folds, 1 repeat, seed 11" in text(app.caption)
    assert "nested cross-validation" in exports[-1].methods


def test_the_verdict_does_not_vouch_for_the_sliders_fit():
    app = open_tab(visit("LDA", data="wine", penalty="1e6", **FAST), "LDA", REAL)
    assert "judges the analysis as a whole" in text(app.success)
    assert "(0 variables), the held-out balanced error is 66.7%" in text(app.warning)


def test_stability_reaches_the_table_and_the_download(exports, monkeypatch):
    monkeypatch.setattr(reality, "_RESAMPLES", 5)
    app = open_tab(visit("LDA", data="wine", **FAST), "LDA", REAL, "Stability of the selection")
    shares = app.main.dataframe[0].value["Share of resamples"]
    assert shares.tolist() == exports[-1].tables()["selected_variables"]["frequency"].tolist()
    assert shares.max() == 1 and charts(app) == 1


@pytest.mark.parametrize(
    ("page", "query", "counts"),
    [
        ("CCA", {"data": "nutrimouse", "components": "3"}, [2, 2, 1, 1, 1]),
        ("SIR", {"data": "diabetes", "components": "1"}, [1, 0, 0, 1, 0]),
        ("LDA", {"data": "wine", "penalty": "1e6"}, [0, 0, 0, 0, 0]),
    ],
)
def test_each_view_draws_or_says_why_not(page, query, counts, exports):
    app = visit(page, **query, **FAST)
    views = ["Top loadings", "Biplot", "Correlation circle", "Clustered heatmap", "3-D"]
    for view, count in zip(views, counts, strict=True):
        open_tab(app, page, MEANING, view)
        assert charts(app) == count
        assert count or app.main.info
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
    app.session_state["analysis_to_load"] = File("a.json", save_analysis(saved))
    open_tab(app, "LDA", AWAY, "Save and load")
    pd.testing.assert_frame_equal(exports[-1].analysis.selected(), saved.selected())

    app.session_state["analysis_to_load"] = File("a.json", save_analysis(saved)[:-9])
    assert "damaged" in text(open_tab(app, "LDA", AWAY, "Save and load").error)
    assert len(exports[-1].analysis.selected()) == 4


def test_new_samples_are_classified_or_their_missing_columns_named():
    wine = pd.read_csv(APP_ROOT / "sample_data" / "wine.csv").iloc[::30, ::-1]
    app = visit("LDA", data="wine", n_variables="8", **FAST)
    app.session_state["new_samples"] = File("new.csv", wine.to_csv(index=False).encode())
    assert "6 of 6 predictions agree" in text(open_tab(app, "LDA", AWAY, "New samples").markdown)
    partial = wine.drop(columns="flavanoids").to_csv(index=False).encode()
    app.session_state["new_samples"] = File("new.csv", partial)
    assert "'flavanoids'" in text(open_tab(app, "LDA", AWAY, "New samples").error)
