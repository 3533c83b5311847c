"""Groups from the sample names, typed columns, and the order of classes."""

import pandas as pd
import pytest

from poi_core import InputError, Table, edit_annotation, groups_in_names
from poi_core.figures.text import told_apart
from poi_core.recipe.building import build, whole_table
from poi_core.recipe.editing import renamed, with_pasted
from poi_core.recipe.files import File, Source
from poi_core.recipe.joining import opened
from poi_core.tables.sample_sheet import natural_order

CSV = b"id,kind,a,b\ns1,x,1.5,2\ns2,y,2.5,-4\ns3,z,3.5,1\ns4,z,4.5,9\n"
DATA = opened(Source(File.of("mine.csv", CSV)))


def names(groups, pattern, count=3):
    return [pattern.format(group, k) for group in groups for k in range(1, count + 1)]


@pytest.mark.parametrize(
    ("groups", "pattern"),
    [
        (["d8_Tcm", "d8_Tem", "d30_Tcm", "d30_Tem"], "{}_REP{}"),
        (["C", "D"], "{}{}"),
        (["Control", "Heat shock"], "HeLa cells, 24 h, {} rep{}"),
        (["WT", "KO"], "{}-{}.bam"),
        (["liver_0", "liver_10", "liver_100"], "{}_{}"),
        (["ctrl", "treated"], "Sample{1}_{0}"),
        (["MCL1.DG", "MCL1.LA"], "{}.{}"),
        (["0h", "6h"], "T{}_R{}"),
    ],
)
def test_the_first_offer_is_the_design(groups, pattern):
    (found, *_) = groups_in_names(names(groups, pattern)).values()
    assert list(pd.factorize(found)[0]) == [k for k in range(len(groups)) for _ in range(3)]


def test_each_factor_of_a_design_is_offered_too_and_a_prefix_that_is_unique_does_no_harm():
    ids = names(["d8_Tcm", "d8_Tem", "d30_Tcm", "d30_Tem"], "{}_REP{}")
    offers = groups_in_names(f"GSM{100 + k}_{name}" for k, name in enumerate(ids))
    assert [set(each) for each in offers.values()][1:] == [{"d8", "d30"}, {"Tcm", "Tem"}]


@pytest.mark.parametrize("pattern", ["S{}", "GSM10{}", "{}", "patient_{}", "run-{}.mzML"])
def test_samples_that_are_only_numbered_have_no_groups(pattern):
    assert groups_in_names(pattern.format(k) for k in range(1, 25)) == {}


@pytest.mark.parametrize(
    "order",
    [
        ["day2", "day8", "day14"],
        ["before", "after"],
        ["Pre-op", "Post-op"],
        ["pretreatment", "posttreatment"],
        ["0.5 mg", "2 mg", "10 mg"],
        ["low", "medium", "high"],
        ["ALL", "aml", "CML"],
    ],
)
def test_classes_come_in_their_natural_order(order):
    assert natural_order(sorted(order)) == natural_order(order[::-1]) == order


def column(data, name):
    return whole_table(data).table.annotations[name].astype(object).fillna("").tolist()


@pytest.mark.parametrize(
    "text",
    ["p\nq\n\nq", "p, q, , q", "dose\r\np\r\nq\r\n\r\nq\r\n", "id\tdose\ns4\tq\ns1\tp\ns2\tq"],
)
def test_a_column_is_typed_or_pasted(text):
    assert column(with_pasted(DATA, build(DATA).tables[0], "dose", text), "dose") == [
        *"pq",
        "",
        "q",
    ]


def test_pasted_numbers_are_numbers():
    data = with_pasted(DATA, build(DATA).tables[0], "age", "61.5\n40\n33\n72")
    assert column(data, "age") == [61.5, 40, 33, 72]


@pytest.mark.parametrize(
    ("text", "message"), [("p\nq", "2 values for 4"), ("s1\tp\ns9\tq", "'s9'")]
)
def test_a_paste_that_does_not_fit_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        with_pasted(DATA, build(DATA).tables[0], "dose", text)


def test_classes_are_merged_renamed_and_ordered_in_any_sequence():
    data = renamed(DATA, "kind", ["x", "y"], "xy").editing("kind", order=["z", "xy"])
    data = renamed(renamed(data, "kind", ["xy"], "early"), "kind", ["z"], "x")
    found = whole_table(data).table.annotations["kind"]
    assert (list(found), list(found.cat.categories)) == (["early"] * 2 + ["x"] * 2, ["x", "early"])


def test_an_annotation_cannot_take_a_variable_s_name():
    table = Table(pd.DataFrame({"a": [1.0, 2]}), pd.DataFrame(index=range(2)))
    with pytest.raises(InputError, match="is a variable"):
        edit_annotation(table, "a", values=["x", "y"])


def test_long_names_that_begin_alike_stay_apart():
    start = "peripheral blood mononuclear cells, "
    classes = [start + end for end in ("treated with drug A", "treated with drug B", "untreated")]
    short = told_apart([*classes, "liver"], 18)
    assert len(set(short)) == 4 and max(map(len, short)) <= 19
    assert short[0].endswith("A") and short[2].endswith("untreated") and short[3] == "liver"
