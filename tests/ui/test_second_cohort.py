"""A second cohort on the page: for a locked panel, a loaded one and a paired model."""

import io
import json
import zipfile

import pandas as pd

import poi_core as poi
from poi_core.exports.archive import archive
from poi_ui.common.locations import APP_ROOT, DATA_VARIABLE
from tests.ui.pages import text, visit
from tests.ui.test_results import AWAY, FAST, load, new_samples, open_tab

STUDIES = APP_ROOT / "tests" / "pitfalls" / "studies"


def test_a_file_without_the_other_columns_is_offered_the_lock(results):
    prepare = json.dumps({"normalize": "quotient", "transformation": "log"})
    app = visit("LDA", data="wine", n_variables="4", prepare=prepare, **FAST)
    result = results[-1]
    panel = poi.lock_panel(result.procedure, result.X, result.y)
    wine = pd.read_csv(APP_ROOT / "sample_data" / "wine.csv").iloc[::6]
    few = wine[[wine.columns[0], "cultivar", *panel.variables, *panel.references]]
    assert "A locked panel needs only" in text(new_samples(app, few).info)
    app.button(key="LDA.lock.new samples").click()
    assert "On 30 new samples" in text(open_tab(app, "LDA", AWAY, "New samples").markdown)
    download = zipfile.ZipFile(io.BytesIO(archive(results[-1], has_data=False)))
    assert b"External validation" in download.read("report.html")
    assert {"validation.csv", "validation_confusion.csv"} < set(download.namelist())

    other = load(visit("LDA", data="khan", n_variables="4", **FAST), download.read("panel.json"))
    assert "On 30 new samples" in text(new_samples(other, few).markdown)


def test_a_paired_model_claims_nothing_for_unpaired_samples(monkeypatch):
    monkeypatch.setenv(DATA_VARIABLE, str(STUDIES / "paired.csv"))
    app = visit("LDA", group="subject", within="true", n_variables="5", **FAST)
    alone = pd.read_csv(STUDIES / "paired.csv").drop_duplicates("subject").head(6)
    app = new_samples(app, alone)
    assert "6 samples without a partner" in text(app.warning)
    assert "classified correctly" not in text(app.markdown)
    assert app.main.dataframe[-1].value["Predicted class"].isna().all()
