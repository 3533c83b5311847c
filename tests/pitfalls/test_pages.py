"""The findings, their buttons and the suggested steps, as a visitor meets them."""

import json
from pathlib import Path

import pytest

from poi_ui.common.locations import DATA_VARIABLE
from tests.ui.pages import visit

STUDIES = Path(__file__).with_name("studies")


def press(app, label):
    (button,) = [each for each in app.main.button if each.label.replace("\\", "") == label]
    assert not button.click().run().exception


def said(elements):
    return " ".join(each.value for each in elements).replace("\\", "")


def remedies(app):
    return [each.label for each in app.main.button if ".remedy." in str(each.key)]


def test_the_verdict_comes_unasked_with_its_interval():
    app = visit("LDA", data="wine", folds="3")
    assert "Better than chance:" in said(app.success) and "95% interval" in said(app.success)
    assert not remedies(app) and "±" not in said(app.main.markdown)


@pytest.mark.parametrize(
    ("study", "page", "label", "box"),
    [
        ("repeated_subjects", "LDA", "Keep 'subject' together", "error"),
        ("paired", "LDA", "Compare within 'subject'", "success"),
        ("absent_in_one_class", "LDA", "Apply: half-minimum imputation", "success"),
        ("one_outlier", "PCA", "Leave out 's00'", "success"),
    ],
)
def test_a_finding_keeps_the_verdict_from_green_until_its_button_is_pressed(
    study, page, label, box, monkeypatch
):
    monkeypatch.setenv(DATA_VARIABLE, str(STUDIES / f"{study}.csv"))
    app = visit(page)
    assert not app.main.success and len(remedies(app)) == 1
    press(app, label)
    assert "than chance" in said(getattr(app.main, box)) and not remedies(app)


def test_suggested_steps_wait_for_their_button():
    app = visit("Data", data="tecator")
    assert "look like spectra" in said(app.markdown) and "prepare" not in app.query_params
    press(app, "Use the suggested steps")
    assert app.radio(key="data_transformation").value == "snv"


def test_the_second_block_can_have_steps_of_its_own():
    prepare = json.dumps({"second_steps": {"transformation": "clr"}})
    app = visit("CCA", data="nutrimouse", prepare=prepare, folds="3")
    assert "Second block: Before taking logarithms" in said(app.caption)
    assert "First block: Before" not in said(app.caption)


def test_a_remedy_leaves_out_the_samples_that_lack_its_annotation(tmp_path, monkeypatch):
    text = (STUDIES / "confounded_batch.csv").read_text()
    (tmp_path / "gap.csv").write_text(text.replace("s03,case,run1", "s03,case,"))
    monkeypatch.setenv(DATA_VARIABLE, str(tmp_path / "gap.csv"))
    app = visit("LDA")
    press(app, "A batch: adjust for it")
    assert "Alone, 'batch' predicts" in said(app.main.markdown) and not remedies(app)
