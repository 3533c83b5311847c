"""The recipe as a value, the data that it leads to, and choices that lapse."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

from poi_core import Folds, InputError, Recipe
from poi_core.recipe.building import build
from poi_core.recipe.data import Data
from poi_core.recipe.files import File, Source
from poi_core.recipe.joining import opened, with_sheet, with_table
from poi_core.recipe.link import as_query, from_link, link_of
from poi_core.recipe.plain import from_plain, to_plain
from poi_core.recipe.released import choices_of, recipes_of_note, with_choices
from poi_core.recipe.samples import SAMPLES, from_frames, sample_data
from tests.tables.files import LAYOUTS, workbook

CSV = b"id,group,a,b,c,d\ns1,x,1.5,2,7,1\ns2,x,2.5,-4,1,5\ns3,z,3.5,1,2,2\ns4,z,4.5,9,3,8\n"
WORKBOOK = workbook(
    About=[["Metabolite", "Class"], *([f"m{i}", "pq"[i % 2]] for i in range(5))],
    Groups=[["id", "group"], ["d", "z"], ["b", "x"], ["a", "x"], ["c", "z"]],
    Data=[[None, *"abcd"], *([f"m{i}", i + 0.5, 7 - i, i * i, 3] for i in range(5))],
)


def source(content=CSV, name="mine.csv", **options):
    return Source(File.of(name, content), options)


def chosen():
    data = opened(source(roles={"d": "annotation"})).leaving_out(["s2"], ["a"])
    return data.preparing(0, {"scale": "pareto"}).editing("group", rename={"z": "y"})


def test_a_recipe_is_immutable_hashable_and_survives_json_without_its_cells():
    parameters = {"cv": Folds(3, 2), "ridge": 0.5}
    recipe = Recipe("LDA", chosen(), "group", covariates=["d"], parameters=parameters)
    for change in (lambda: setattr(recipe, "kind", "PCA"), lambda: recipe.parameters.update(a=1)):
        with pytest.raises((AttributeError, TypeError)):
            change()
    text = json.dumps(to_plain(recipe))
    assert "1.5" not in text
    assert {recipe, from_plain(Recipe, json.loads(text)), pickle.loads(pickle.dumps(recipe))} == {
        recipe
    }


@pytest.mark.parametrize(
    ("choices", "message"),
    [({"colour_by": "x"}, "no setting 'colour_by'"), ({"n_slices": 4}, "no setting 'n_slices'")],
)
def test_a_mistyped_choice_is_refused(choices, message):
    with pytest.raises(InputError, match=message):
        Recipe.of("LDA", File.of("a.csv", CSV), **choices)


@pytest.mark.parametrize(
    "options", [{"encoding": "cp1252"}, {"skip_rows": 0}, {"header": True}, {"block": ["a", "c"]}]
)
def test_choices_outlast_another_reading(options):
    before, after = build(chosen()), build(chosen().reading(**options))
    assert (list(after.variables.index), list(after.variables)) == (["s1", "s3", "s4"], ["b", "c"])
    assert after.annotations.equals(before.annotations) and after.lapsed == ()


def test_choices_whose_names_are_gone_lapse_by_name_and_return_with_them():
    data = chosen().replace(drop_classes={"group": ["x"]}, label="symbol").reading(header=False)
    lapsed = "; ".join(build(data).lapsed)
    assert all(f"'{name}'" in lapsed for name in ("d", "group", "symbol"))
    back = build(data.reading(header=None))
    assert back.variables.shape == (2, 2) and back.lapsed == ("labelling by 'symbol'",)


def test_sheets_add_up_and_removing_one_keeps_what_was_left_out_by_the_other():
    diet, sex = (b"id,diet\ns1,p\ns2,p\ns3,q\ns4,q\n", b"id,sex\ns1,m\ns2,f\ns3,m\ns4,f\n")
    data = with_sheet(with_sheet(opened(source()), source(diet, "a.csv")), source(sex, "a.csv"))
    assert [file.name for file in data.files] == ["mine.csv", "a.csv", "other a.csv"]
    data = data.replace(drop_classes={"diet": ["p"], "sex": ["f"]})
    assert list(build(data).variables.index) == ["s3"]
    without = build(data.removing("sheets", 0))
    assert list(without.variables.index) == ["s1", "s3"] and "'diet' is 'p'" in without.lapsed[0]


@pytest.mark.parametrize("by_position", [False, True])
def test_a_sample_that_was_left_out_is_not_said_to_be_in_the_second_table_only(by_position):
    ids = "tuvw" if by_position else ["s1", "s2", "s3", "s4"]
    rows = "".join(f"{name},{k}.5,{k * k}\n" for k, name in enumerate(ids))
    data = opened(source()).replace(pair_by_position=by_position).leaving_out(["s2"])
    paired = build(with_table(data, source(f"id,u,v\n{rows}".encode(), "more.csv")), 2)
    assert paired.tables[1].variables["u"].tolist() == [0.5, 2.5, 3.5]
    assert not any("only in" in note for note in paired.notes)


def layout(name):
    return source((LAYOUTS / name).read_bytes(), name)


def cases():
    odd = source(CSV.replace(b",a,", b",a');x=('1,"), 'it\'s "odd".csv')
    own = opened(odd).replace(drop_samples=["s2"], drop_variables="c")
    yield own, 1
    yield own, 2
    yield with_table(own, source(b"id,u\ns4,4.5\ns1,1\ns3,3\n", odd.file.name)), 2
    yield opened(source(WORKBOOK, "study.xlsx")), 1
    yield sample_data("tecator"), 2
    yield chosen().editing("dose", values={"s1": "10", "gone": "1", "s3": "2"}, order=["2"]), 1
    proteins = opened(layout("maxquant_proteinGroups.txt")).reading(block="Intensity")
    yield proteins.replace(label="Majority protein IDs", variables="Score > 80"), 2
    yield with_sheet(opened(source()), source(b"gene,symbol\nb,ACTB\na,MYC\n", "names.csv")), 1


@pytest.mark.parametrize(("data", "n_blocks"), list(cases()))
def test_the_script_s_statements_rebuild_the_data(data, n_blocks, tmp_path, monkeypatch):
    dataset = build(data, n_blocks)
    monkeypatch.chdir(tmp_path)
    for file in data.files:
        (tmp_path / file.name).write_bytes(file.content)
    exec("\n".join(dataset.code), names := {})
    pd.testing.assert_frame_equal(names["table"].annotations, dataset.annotations)
    for name, table in zip(("table", "second"), dataset.tables, strict=False):
        rebuilt = names[name].variables.loc[dataset.variables.index]
        pd.testing.assert_frame_equal(rebuilt, table.variables)
        assert list(names[name].labels) == list(table.labels)


def test_a_workbook_s_other_sheets_give_the_groups_and_settle_the_orientation():
    dataset = build(opened(source(WORKBOOK, "study.xlsx")))
    assert dataset.annotations["group"].to_dict() == {"a": "x", "b": "x", "c": "z", "d": "z"}
    assert (dataset.variables.shape, dataset.default_response, dataset.doubts) == (
        (4, 5),
        "group",
        [],
    )
    assert dataset.tables[0].descriptions["Class"].tolist() == list("pqpqp")


def test_the_samples():
    datasets = {key: build(sample_data(key)) for key in SAMPLES}
    assert {key: (*it.variables.shape, it.default_response) for key, it in datasets.items()} == {
        "khan": (63, 2308, "tumour"),
        "tissue": (189, 500, "tissue"),
        "nutrimouse": (40, 120, "diet"),
        "breast": (150, 200, "subtype"),
        "tecator": (215, 100, "fat"),
        "wine": (178, 13, "cultivar"),
        "digits": (1797, 64, "digit"),
        "diabetes": (442, 10, "progression"),
    }
    assert not any(dataset.notes for dataset in datasets.values())


def test_a_link_carries_the_recipe_whatever_its_names_hold():
    names = ["a,b", 'say "x"', "[1]", "é &=?"]
    parameters = {"method": "POI-L", "cv": Folds(repeats=4, holdout=0.2), "relax": True}
    parameters |= {"ridge": 0.25, "relative_penalty": (None, 0.4)}
    data = sample_data("nutrimouse")
    changed = data.reading(1, missing=[0]).leaving_out(["mouse01"]).preparing(1, {"scale": "none"})
    recipe = Recipe("CCA", changed, None, "diet", True, names, parameters, ("n_variables", 5))
    again = with_choices(data, json.loads(json.dumps(choices_of(changed, data))))
    assert from_link(Recipe("CCA", again), as_query(link_of(recipe))) == (recipe, [])


def test_a_link_cannot_bring_a_file_of_its_own():
    wine = sample_data("wine")
    for choices in ({"tables": [{"file": {"name": "a", "content": "MQ=="}}]}, {"sample": "khan"}):
        with pytest.raises(InputError, match="damaged"):
            with_choices(wine, choices)


def test_a_browser_s_note_from_the_second_release_gives_its_recipes():
    file = File.of("mine.csv", CSV)
    readings = {"table": {"sha256": file.sha256, "options": {"missing": [7.0]}}}
    note = {"names": {"table": "mine.csv"}, "digests": {"table": file.sha256}, "switches": {}}
    note["data"] = {"scale": "pareto", "drop_samples": ["s1"], "readings": readings}
    note["pages"] = {"LDA": {"method": "POI-C", "n_variables": 2, "view.tab1": "Path"}}
    (recipe,) = recipes_of_note(note, "PCA")
    dataset = build(recipe.data.on([file]))
    assert (recipe.penalty, recipe.data.steps) == (("n_variables", 2), ({"scale": "pareto"},))
    assert dataset.variables.shape == (3, 4) and recipe.data.tables[0].options == {"missing": (7,)}


def test_given_files_take_their_places_by_digest_then_name_then_order():
    sheet = source(b"id,diet\ns1,p\ns2,p\ns3,q\ns4,q\n", "sheet.csv")
    saved = from_plain(Data, to_plain(with_sheet(opened(source()), sheet)))
    later = File.of("march.csv", CSV.replace(b"1.5", b"8.5"))
    for given in ([later, sheet.file], [File.of("x.csv", sheet.file.content), later]):
        dataset = build(saved.on(given))
        assert (dataset.name, dataset.variables.iloc[0, 0]) == ("march.csv", 8.5)
    with pytest.raises(InputError, match=r"needs the file 'sheet\.csv'"):
        build(saved.on([later]))
    with pytest.raises(InputError, match="reads 2 files"):
        saved.on([later, later, later])


def test_ordered_classes_in_memory_keep_their_order():
    doses = pd.Categorical(["high", "low"] * 2, ["low", "high"], ordered=True)
    table = from_frames(
        "d.csv", pd.DataFrame({"a": np.r_[1.5, 2, 7, 4]}), pd.DataFrame({"y": doses})
    )
    assert build(Data("d", (table,))).annotations["y"].dtype == doses.dtype


def test_file_names_suit_windows():
    given = ['a<b>:"c"|?*.csv', "CON", "nul.csv", "com1.tar.gz", "data. ", "..", "../console.csv"]
    assert [File.of(name, b"").name for name in given] == [
        *("a_b___c____.csv", "_CON", "_nul.csv", "_com1.tar.gz", "data", "data.csv", "console.csv")
    ]
    taken = [File.of("a.csv", b"1")]
    others = File.of("A.csv", b"2"), File.of("A.CSV", b"1")
    assert [each.named_apart(taken).name for each in others] == ["other A.csv", "a.csv"]
