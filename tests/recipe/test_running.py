"""One analysis, the same in a notebook, in its saved file, in its script and by the commands."""

import json
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import poi_core as poi
from poi_core.exports.archive import archive
from poi_ui import cli

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")
RELEASE = Path(__file__).parents[1] / "release" / "second" / "recorded"


def study(seed=0, n=36):
    """Three variables differ, one batch follows the classes, and -999 stands for a gap."""
    random = np.random.default_rng(seed)
    logs = random.normal(5, 0.3, (n + 3, 12))
    logs[1:n:2, :3] += 0.8
    logs[n:] = random.normal(5, 0.02, (3, 12))
    frame = pd.DataFrame(np.exp(logs).round(2)).add_prefix("m")
    frame.iloc[4:n:7, 0] = -999
    frame.insert(0, "group", ["before", "after"] * (n // 2) + ["QC"] * 3)
    frame.insert(1, "subject", [f"p{k // 2}" for k in range(n + 3)])
    return frame.set_axis([f"s{k}" for k in range(n + 3)]).rename_axis("sample")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("study")
    study().to_csv(place / "january.csv"), study(1).to_csv(place / "february.csv")
    return place


@pytest.fixture(scope="module")
def recipe(folder):
    choices = {"transformation": "log", "qc_samples": ("group", "QC"), "drop_samples": ["s0", "s1"]}
    table, reading = folder / "january.csv", {"missing": [-999]}
    return poi.Recipe.of("LDA", table, reading=reading, response="group", cv=3, **choices)


@pytest.fixture(scope="module")
def result(recipe, folder):
    made = poi.run(recipe)
    poi.write_results(made, folder / "first")
    (folder / "first.zip").write_bytes(archive(made, has_data=True))
    return made


def contents(folder):
    return {str(it.relative_to(folder)): it.read_bytes() for it in folder.rglob("*.*")}


def command(*arguments):
    cli.main([str(each) for each in arguments])


@pytest.mark.parametrize("saved", ["first/analysis.json", "first.zip"])
def test_the_command_writes_the_same_files_byte_for_byte(result, folder, saved, tmp_path, capsys):
    command("run", folder / saved, "--out", tmp_path)
    assert contents(tmp_path) == contents(folder / "first")
    assert "Fitting the path: 100%" in capsys.readouterr().out


def test_the_script_gives_the_same_scores(result, folder, tmp_path, monkeypatch):
    poi.write_results(result, tmp_path)
    monkeypatch.chdir(tmp_path / "script")
    again = runpy.run_path("reproduce.py")
    pd.testing.assert_frame_equal(
        again["analysis"].scores(again["X"]), result.analysis.scores(result.X), atol=1e-6
    )
    assert again["model"].shown_classes == result.model.shown_classes == ["before", "after"]


def test_next_month_s_file_is_tuned_afresh_but_a_stated_count_is_kept(result, recipe, folder):
    later = folder / "february.csv"
    repeated = poi.run(folder / "first.zip", later)
    fresh = poi.run(recipe, later)
    assert repeated.model.penalty_ == fresh.model.penalty_ != result.model.penalty_
    assert repeated.X.isna().sum().sum() == 5 and repeated.dataset.name == "february.csv"
    stated = poi.run(recipe.setting(n_variables=7)).analysis
    assert len(poi.run(poi.load_analysis(poi.save_analysis(stated)), later).selected) == 7


def test_a_saved_model_remembers_the_missing_value_code(result, folder, tmp_path):
    command("predict", folder / "first/analysis.json", folder / "february.csv", "--out", tmp_path)
    expected = result.analysis.project(study(1).filter(like="m").replace(-999, np.nan))
    found = pd.read_csv(tmp_path / "predictions.csv", index_col=0)
    assert list(found["Predicted class"]) == list(expected.classes)
    assert list(found["LD 1"]) == pytest.approx(list(expected.scores["LD 1"]))


@pytest.mark.parametrize("is_named", [True, False])
def test_both_commands_take_an_analysis_that_was_saved_in_python(tmp_path, is_named):
    frame = study().iloc[:36].replace(-999, np.nan).drop(columns="subject")
    frame.to_csv(tmp_path / "own.csv")
    X, y = frame.filter(like="m").iloc[:, :9], frame["group"]
    steps = poi.Preprocessor(transformation="log")
    model = poi.SparseLDA(preprocess=steps, cv=3).fit(X, y if is_named else y.to_numpy())
    analysis = poi.Analysis(model, signs=[-1], component_names=["Axis"])
    poi.save_analysis(analysis, tmp_path / "model.json")
    for name in ("run", "predict"):
        command(name, tmp_path / "model.json", tmp_path / "own.csv", "--out", tmp_path / "out")
    for name in ("scores", "predictions"):
        found = pd.read_csv(tmp_path / "out" / f"{name}.csv")["Axis"]
        assert list(found) == pytest.approx(list(analysis.scores(X)["Axis"]), abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "nowhere.json"], "no file at"),
        (["run", "january.csv"], "not a saved analysis"),
        (["run", "first.zip", "january.csv", "february.csv"], "reads 1 file"),
        (["run", "first.zip", "nameless.csv"], "needs 'group'"),
        (["predict", "first.zip", "first/eigenvalues.csv"], "that the model needs"),
    ],
)
def test_bad_input_gets_one_line_and_no_folder(result, folder, arguments, message, monkeypatch):
    monkeypatch.chdir(folder)
    study().drop(columns="group").replace(-999, 1).to_csv("nameless.csv")
    with pytest.raises(SystemExit) as ending:
        command(*arguments, "--out", "refused")
    assert message in ending.value.code and "\n" not in ending.value.code
    assert not Path("refused").exists()


def test_neither_streamlit_nor_plotly_is_loaded_without_need(result, folder, tmp_path):
    code = (
        "import sys; from poi_ui.cli import main; main(sys.argv[1:]); "
        "sys.exit(bool({'streamlit', 'plotly'} & sys.modules.keys()))"
    )
    # A file that has the response gets a validation, and that has figures.
    unknown = pd.read_csv(folder / "february.csv").drop(columns=result.recipe.response)
    unknown.to_csv(tmp_path / "unknown.csv", index=False)
    arguments = ["predict", folder / "first.zip", tmp_path / "unknown.csv", "--out", tmp_path]
    subprocess.run([sys.executable, "-c", code, *arguments], check=True)


def test_the_paragraph_says_all_that_was_done_and_says_it_once(result, recipe):
    text = poi.methods_paragraph(result)
    assert all(
        it in text for it in ("(QC) samples", "left out 2 samples", "cross-validated", "-999")
    )
    assert result.findings and all(each.trouble[1:] in text for each in result.findings)
    paired = recipe.setting(groups="subject", within_groups=True)
    at_the_chosen_stop = paired.setting(penalty=poi.run(paired).slider.stop.setting)
    text = poi.methods_paragraph(poi.run(at_the_chosen_stop))
    assert "was set by hand" in text and "of the column 'subject'" in text


def test_no_sentence_is_repeated():
    table = Path(__file__).parents[1] / "pitfalls" / "studies" / "confounded_batch.csv"
    text = poi.methods_paragraph(poi.run(poi.Recipe.of("LDA", table, covariates="batch", cv=3)))
    assert text.count("Alone, 'batch' predicts") == 1


@pytest.mark.parametrize("name", ["sample", "upload"])
def test_a_version_2_file_from_a_page_is_run_again(name):
    saved, result = poi.load_analysis(RELEASE / f"{name}.json"), poi.run(RELEASE / f"{name}.json")
    recorded = json.loads((RELEASE / "answers.json").read_text())["pages"][name]
    assert list(result.X.index) == recorded["samples"] and list(result.X) == recorded["variables"]
    assert set(result.analysis.selected().index) == set(saved.selected().index)
