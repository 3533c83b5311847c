"""The script and the methods paragraph. The pages' scripts are run in tests/ui."""

import io
import runpy

import pandas as pd
import pytest

from poi_core import Analysis, Folds, Recipe, methods_paragraph, run
from poi_core.exports.script import write_script
from poi_core.recipe.samples import sample_data
from tests.results.data import KINDS, fitted


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("PCA", {"method": "POI-L", "n_variables": 7, "relax": "rotated"}),
        ("LDA", {"grid": (0.3, 0.6), "cv": Folds(3, 2), "rule": "1se", "random_state": 4}),
        ("CCA", {"method": "POI-R", "n_variables": (5, 3), "ridge": (1.0, 0.5)}),
        ("SIR", {"penalty": 0.05, "n_slices": 5, "ridge": 0.5}),
        ("CCA", {"relative_penalty": (0.6, 0.2), "covariance": "full"}),
    ],
)
def test_the_script_carries_every_setting(kind, options, tmp_path, monkeypatch):
    model, X, y = fitted(kind, **options)
    analysis = Analysis(model, order=[1, 0], signs=[-1, 1], component_names=["it's", '"""\n'])
    script = write_script(analysis, f"from tests.results.data import study\nX, y = study({kind!r})")
    (tmp_path / "script.py").write_text(script)
    monkeypatch.chdir(tmp_path)
    again = runpy.run_path("script.py")["analysis"]
    pd.testing.assert_frame_equal(again.scores(X, y), analysis.scores(X, y))
    assert len(script.splitlines()) < 35


def test_the_script_survives_a_console_that_lacks_a_character(tmp_path, monkeypatch):
    analysis, console = Analysis(fitted("PCA")[0]), io.TextIOWrapper(io.BytesIO(), "cp1252")
    data = "from tests.results.data import study\nX = study('PCA')[0].add_prefix('TNF-α ')"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdout", console)
    exec(write_script(analysis, data), {})
    console.flush()
    assert rb"TNF-\u03b1" in console.buffer.getvalue()
    assert "TNF-α" in (tmp_path / "reproduced" / "loadings.csv").read_text("utf-8")


@pytest.mark.parametrize("kind", KINDS)
def test_the_paragraph_claims_no_check_that_was_not_made(kind):
    text = methods_paragraph(*fitted(kind, relative_penalty=0.5, cv=2))
    assert "60 samples" in text and "log-transformed" in text and "set by hand" in text
    assert "Preprocessing: filled 2 missing cells with the variable's median" in text
    assert "gave the best" not in text and "permutation" not in text


def test_the_paragraph_reports_the_checks():
    choices = {"grid": (0.2, 0.6), "rule": "1se", "groups": "genotype", "cv": 2, "permutations": 9}
    data = sample_data("nutrimouse").replace(drop_classes={"diet": ["sun", "ref"]})
    text = methods_paragraph(run(Recipe("LDA", data).setting(**choices)))
    assert all(it in text for it in ("one standard error", "same 'genotype'", "9 permutations"))
    assert "nested" not in text  # two groups cannot be split twice
    assert "chance: 66.7%" in methods_paragraph(run(Recipe("LDA", data).setting(cv=2)))
