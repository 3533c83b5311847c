"""One class is all that a new analysis needs."""

import runpy

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from poi_core import (
    Analysis,
    assess,
    load_analysis,
    methods_paragraph,
    permutation_test,
    save_analysis,
)
from poi_core.exports.script import write_script
from poi_core.selection.path import penalty_path
from poi_ui.common.locations import APP_ROOT
from tests.extension.pls import SparsePLS
from tests.results.data import study

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")
PAGE = """
from poi_ui.analysis_page import analysis_page
from tests.extension.pls import SparsePLS

analysis_page(SparsePLS.kind, "Sparse PLS", "diabetes")
"""


def test_it_gets_a_path_tuning_and_the_checks():
    X, y = study("SIR")
    assert penalty_path(SparsePLS(1), X, y).counts[::-1][0] == 1
    assert SparsePLS(1).fit(X, y).support_[:3].all()
    quick = SparsePLS(1, grid=(0.3, 0.7))
    assert "the agreement is" in (verdict := assess(quick, X, y).verdict()).sentence
    assert verdict.level == "real"
    assert permutation_test(quick, X, y, n_permutations=9).p_value == 0.1


def test_it_is_saved_scripted_and_described(tmp_path, monkeypatch):
    X, y = study("SIR")
    analysis = Analysis(SparsePLS(1, n_variables=3).fit(X, y))
    predicted = load_analysis(save_analysis(analysis)).project(X).predictions
    assert np.corrcoef(predicted, y)[0, 1] > 0.8
    script = write_script(analysis, "from tests.results.data import study\nX, y = study('SIR')")
    (tmp_path / "script.py").write_text(script)
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path("script.py")["analysis"].selected().equals(analysis.selected())
    text = methods_paragraph(analysis, X, y)
    assert "Sparse partial least squares" in text and "A line links the score" in text


def test_it_gets_a_page(tmp_path):
    (tmp_path / "app.py").write_text(PAGE)
    (tmp_path / "pages").symlink_to(APP_ROOT / "pages")
    app = AppTest.from_file(str(tmp_path / "app.py"), default_timeout=120)
    for section in ("Is it real?", "What does it mean?", "Take it away"):
        app.session_state[f"PLS.{section}"] = True
    assert not app.run().exception and not app.error
    said = " ".join(each.value for each in (*app.markdown, *app.success, *app.warning))
    said = said.replace("\\", "")
    assert "variables, the fit has" in said and "the agreement is" in said
