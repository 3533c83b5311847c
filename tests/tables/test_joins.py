"""Annotations and second tables meet their samples by ID; variables and samples can be chosen."""

import pytest

from poi_core import InputError, read_table
from tests.tables.files import read, said, text, workbook

MAIN = "id,a,b\n001,1.5,2\n002,2.5,4\n003,3.5,1\n004,4.5,9\n"
GROUPS = {"001": "x", "002": "x", "003": "z", "004": "z"}


@pytest.mark.parametrize(
    "content",
    [
        text("id,group\n004,z\n002,x\n001,x\n003,z\n"),
        text("group;tube\nz;004\nx;002\nx;001\nz;003\n"),
        text('"ID";"group"\n"1";"004";"z"\n"2";"002";"x"\n"3";"001";"x"\n"4";"003";"z"\n'),
        text("004,z\n002,x\n001,x\n003,z\n"),
        text("id,004,002,001,003\ngroup,z,x,x,z\n"),
        text("id,group\n004,z\n002,x\n001,x\n003,z\n003,z\n"),
        workbook(Groups=[["id", "group"], [4, "z"], [2, "x"], [1, "x"], [3, "z"]]),
    ],
    ids=["plain", "IDs last", "from R", "no header", "transposed", "row twice", "zeros lost"],
)
def test_annotations_are_joined_by_id(content):
    assert read(MAIN).annotate(content).annotations.iloc[:, -1].to_dict() == GROUPS


def test_unmatched_and_repeated_ids_are_listed():
    table = read(MAIN).annotate(text("id,group\n001,x\n002,x\n002,z\n009,z\n004,z\n"))
    assert table.annotations["group"].dropna().to_dict() == {"001": "x", "004": "z"}
    assert said(table.doubts, "Repeated", "'002'")
    assert said(table.doubts, "Not found", "'003'")
    assert said(table.doubts, "Found only", "'009'")


def test_a_measured_annotation_stays_a_number():
    table = read(MAIN).annotate(text("id,age\n004,61\n003,35\n002,47\n001,52\n"))
    assert table.annotations["age"].tolist() == [52, 47, 35, 61]


def test_pairing_by_position_is_said():
    table = read(MAIN).annotate(text("group\nx\nx\nz\nz\n"))
    assert table.annotations["group"].to_dict() == GROUPS
    assert said(table.doubts, "by position")
    first, _ = read(MAIN).pair(read("c,d\n5,1\n2,8\n7,3\n1,1\n"))
    assert said(first.doubts, "by position")
    with pytest.raises(InputError, match="4 samples and the second table has 2"):
        read(MAIN).pair(read("c,d\n5,1\n2,8\n"))


def test_a_count_of_rows_is_an_id_only_if_the_other_file_uses_it():
    counted = read(",a\n1,1.5\n2,2.5\n3,0.5\n")
    shuffled = counted.annotate(text("id,group\n3,z\n1,x\n2,x\n"))
    assert shuffled.annotations["group"].tolist() == ["x", "x", "z"]
    first, second = counted.pair(read(",b\n0,7.5\n1,8\n2,4\n"))
    assert second.variables["b"].tolist() == [7.5, 8, 4]
    assert said(first.doubts, "by position")


def test_foreign_ids_are_paired_only_on_request():
    other = read("id,c\nP,5.5\nQ,2\nR,7\nS,1\n")
    with pytest.raises(InputError, match=r"No sample ID matches.*'001'.*'P'"):
        read(MAIN).pair(other)
    assert read(MAIN).pair(other, by_position=True)[1].variables["c"].tolist() == [5.5, 2, 7, 1]


def test_two_tables_in_different_orders():
    first, second = read(MAIN).pair(read("id,group,c\n004,z,40\n009,z,90\n001,x,10\n003,z,30\n"))
    assert first.variables["a"].to_dict() == {"001": 1.5, "003": 3.5, "004": 4.5}
    assert list(second.variables["c"].items()) == [("001", 10), ("003", 30), ("004", 40)]
    assert first.annotations["group"].tolist() == ["x", "z", "z"]
    assert said(first.doubts, "'002'") and said(first.doubts, "'009'")


def test_a_repeated_id_is_paired_with_nothing():
    first, _ = read(MAIN + "004,5.5,3\n").pair(read(MAIN))
    assert list(first.variables.index) == ["001", "002", "003"]
    assert said(first.doubts, "Repeated", "'004'")


WIDE = "id,group,x1,x2,x10,PC[3],z\ns1,p,1.5,2,3,4,5\ns2,p,6,7,8,9,1\ns3,q,5,3,2,8,4\n"


@pytest.mark.parametrize(
    ("terms", "names"),
    [
        ("X*", ["x1", "x2", "x10"]),
        ("x?", ["x1", "x2"]),
        ("x2..PC[3]", ["x2", "x10", "PC[3]"]),
        ("4..", ["PC[3]", "z"]),
        (["z", "PC[*"], ["PC[3]", "z"]),
    ],
)
def test_variables_by_pattern_or_range(terms, names):
    assert list(read(WIDE).select(terms).variables) == names


def test_leaving_out():
    table = read(WIDE).select(drop_variables="x*", drop_samples=["s1"], drop_classes={"group": "q"})
    assert table.variables.to_dict() == {"PC[3]": {"s2": 9}, "z": {"s2": 1}}
    assert said(table.notes, "2 samples of 3")


@pytest.mark.parametrize(
    "choice",
    [
        {"variables": "w*"},
        {"drop_variables": "*"},
        {"drop_samples": ["s9"]},
        {"drop_classes": {"k": []}},
    ],
)
def test_a_choice_that_cannot_be_met(choice):
    with pytest.raises(InputError):
        read(WIDE).select(**choice)


def test_a_sheet_takes_the_reading_options_and_roles_and_says_how_it_was_read():
    table = read_table("sample,g1,g2\ns1,1.5,2\ns2,3,4\ns3,1,7\ns4,2,2\n")
    rows = ["s1|s2|0|11|-9|x", "s2|s1|0|12|30,5|y", "s3|s4|5|13|41|z", "s4|s3|5|14|52|w"]
    sheet = "\n".join(["a|b|c|d|e|f", "tube|mouse|dose|cage|age|remark", *rows])
    roles = {"mouse": "id", "dose": "numbers", "cage": "classes", "remark": "ignore"}
    joined = table.annotate(sheet, separator="|", skip_rows=1, roles=roles, missing=[-9])
    assert joined.annotations.fillna(0).to_dict("list") == {
        "tube": ["s2", "s1", "s4", "s3"],
        "cage": ["12", "11", "14", "13"],
        "dose": [0, 0, 5, 5],
        "age": [30.5, 0, 52, 41],
    }
    (reading,) = joined.added_readings
    assert reading.roles == {"tube": "classes", "age": "numbers"} | roles
    assert (reading.decimal, reading.header, reading.transpose) == (",", True, False)
    again = joined.annotate(",s1,s2,s3,s4\nsex,f,m,f,m\n", transpose=True)
    assert list(again.annotations["sex"]) == list("fmfm") and len(again.added_readings) == 2
