"""A recipe with several tables."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from poi_core import (
    InputError,
    Recipe,
    SparseBlocks,
    methods_paragraph,
    plot,
    read_table,
    run,
    write_results,
)
from poi_core.recipe.blocks import block_names
from poi_core.recipe.files import File
from poi_core.running.findings import remedied
from poi_core.running.predicting import new_samples, predict
from poi_ui.commands import command

IDS = [f"P{k:02}" for k in range(60)]
Y = pd.Series(np.tile(["a", "b", "c"], 20), pd.Index(IDS, name="id"), name="group")


def block(seed, width, marked, ending=""):
    values = np.random.default_rng(seed).normal(size=(60, width))
    values[:, :2] += 3 * (marked == Y).to_numpy()[:, None]
    index = pd.Index([each + ending for each in IDS], name="id")
    return pd.DataFrame(values.round(4), index, [f"v{k}" for k in range(width)])


BLOCKS = {"rna": block(0, 20, "a"), "prot": block(1, 8, "b"), "noise": block(2, 30, None)}


def file(name, frame):
    return File.of(name, frame.to_csv().encode())


def recipe(**choices):
    """Ten samples lack the first table, and eight the second, whose IDs end otherwise."""
    classes = file("study_prot.csv", block(1, 8, "b", "-21P")[8:].assign(group=Y[8:].to_numpy()))
    first = file("study_rna.csv", block(0, 20, "a", "-01R")[:50].assign(group=Y[:50].to_numpy()))
    return Recipe.of(
        "Blocks",
        first,
        classes,
        file("study_noise.csv", block(2, 30, None, "-11N")),
        cv=3,
        **choices,
    )


@pytest.fixture(scope="module")
def result():
    return run(recipe(n_variables=3))


def test_it_is_the_estimators_fit_with_every_sample_of_any_table(result):
    given = BLOCKS | {"rna": BLOCKS["rna"][:50], "prot": BLOCKS["prot"][8:]}
    with pytest.warns(UserWarning, match="lacks"):
        model = SparseBlocks(n_variables=3).fit(given, Y)
    assert result.inputs.has.sum(axis=0).tolist() == [50, 52, 60]
    assert list(result.dataset.annotations) == ["group"] and result.y.tolist() == Y.tolist()
    for name, weights in model.components_.items():
        np.testing.assert_allclose(result.model.components_[name], weights, atol=1e-5)
    assert any("without their endings" in doubt for doubt in result.dataset.doubts)


def test_a_sheet_reaches_the_samples_that_lack_the_first_table():
    tables = file("rna.csv", BLOCKS["rna"][:40]), file("prot.csv", BLOCKS["prot"])
    found = run(Recipe.of("Blocks", *tables, sheets=file("about.csv", Y), n_variables=2, cv=2))
    assert found.y.tolist() == Y.tolist()


def test_a_block_of_noise_is_said_to_add_nothing(result):
    assert result.contributions["adds"].to_dict() == {"rna": "yes", "prot": "yes", "noise": "no"}
    assert "'noise' adds nothing" in methods_paragraph(result)
    assert "'prot' adds to the others, in the 52 samples that have it" in methods_paragraph(result)


def test_figures_leave_out_a_sample_only_where_it_lacks_the_block(result):
    assert sum(np.isfinite(it.x).sum() for it in plot(result, "scores").data if it.name) == 60
    assert sum(len(it.x) for it in plot(result, "biplot", block=1).data if it.name in {*Y}) == 52
    cells = plot(result, "between_blocks").data[0]
    row, column = cells.text[0][0].split("<br>")
    expected = BLOCKS["rna"][row][8:50].corr(BLOCKS["prot"][column][8:50])
    assert cells.z[0][0] == pytest.approx(expected)


def test_each_block_has_its_own_evidence_beside_its_list(result):
    for place, marked in enumerate("ab"):
        figure = plot(result, "loadings", block=place)
        (tags,) = (each.text for each in figure.data if each.type == "scatter")
        assert [tag.strip() for tag in tags[:2]] == [f"↑ {marked}"] * 2


def test_changes_on_different_scales_share_one_column_and_lie_in_their_intervals():
    tables = (
        file("rna.csv", BLOCKS["rna"].assign(group=Y)),
        file("ms.csv", 2 ** (BLOCKS["prot"] + 15)),
    )
    evidence = run(Recipe.of("Blocks", *tables, n_variables=2, cv=2)).catalogue.evidence
    assert evidence["difference"].between(evidence["lower"], evidence["upper"]).all()


def test_the_script_the_saved_analysis_and_the_command_agree(result, tmp_path):
    write_results(result, tmp_path)
    subprocess.run([sys.executable, "reproduce.py"], cwd=tmp_path / "script", check=True)
    again = pd.read_csv(tmp_path / "script" / "reproduced" / "scores.csv")
    pd.testing.assert_frame_equal(again, pd.read_csv(tmp_path / "scores.csv"), atol=1e-5)
    assert run(tmp_path / "analysis.json").analysis.loadings().equals(result.analysis.loadings())
    paths = [tmp_path / f"new_{name}.csv" for name in ("prot", "rna")]
    for path, name in zip(paths, ("prot", "rna"), strict=True):
        BLOCKS[name].to_csv(path)
    command(["predict", str(tmp_path / "analysis.json"), *map(str, paths), "--out", str(tmp_path)])
    expected = result.model.predict({name: BLOCKS[name] for name in ("prot", "rna")})
    assert pd.read_csv(tmp_path / "predictions.csv")["Predicted class"].tolist() == list(expected)


def test_new_samples_may_lack_blocks_but_must_match_one(result):
    _, table = new_samples(result.analysis, [file("new.csv", BLOCKS["prot"])])
    assert "Did without block 'rna' for 60 samples." in predict(result.analysis, table).notes
    with pytest.raises(InputError, match="match no block"):
        new_samples(result.analysis, [file("new.csv", BLOCKS["prot"].add_prefix("other "))])


def test_tables_with_no_sample_in_common_are_refused_by_name():
    others = BLOCKS["prot"].rename(lambda name: f"Q{name[1:]}x{name[2]}")
    with pytest.raises(InputError, match=r"No sample ID matches.*'P00'"):
        Recipe.of("Blocks", file("a.csv", BLOCKS["rna"]), file("b.csv", others))


def test_without_a_response_the_settings_for_classes_wait():
    tables = [file(f"{name}.csv", BLOCKS[name].assign(group=Y)) for name in ("rna", "prot")]
    choices = {"priors": "equal", "criterion": "error", "n_variables": 2, "cv": 2}
    found = run(Recipe.of("Blocks", *tables, response="", **choices))
    assert found.y is None and found.model.criterion == "correlation"


def test_a_remedy_prepares_its_own_block_alone():
    data = remedied(recipe(), {"preprocess": {"transformation": "log"}, "block": 1}).data
    assert [data.steps_of(k)["transformation"] for k in range(3)] == ["none", "log", "none"]


@pytest.mark.parametrize(
    ("files", "names"),
    [
        (["breast_mrna.csv", "breast_mirna.csv"], ["mrna", "mirna"]),
        (["rna counts.tsv.gz", "protein counts.xlsx"], ["rna", "protein"]),
        (["data.csv", "data_2.csv"], ["data", "data_2"]),
    ],
)
def test_blocks_are_named_by_what_tells_their_files_apart(files, names):
    data = recipe().data
    tables = [it.replace(file=File.of(n, b"")) for it, n in zip(data.tables, files, strict=False)]
    assert block_names(data.replace(tables=tables)) == names


def test_pair_can_keep_every_sample():
    first, second = read_table("id,a\nx,1.5\ny,2\n").pair(
        read_table("id,b\nz,3.5\ny,4\n"), keep_all=True
    )
    both = pd.concat([first.variables, second.variables], axis=1)
    assert list(both.index) == ["x", "y", "z"] and len(first.doubts) == 2
    np.testing.assert_array_equal(both, [[1.5, np.nan], [2, 4], [np.nan, 3.5]])
