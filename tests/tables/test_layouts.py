"""Headers, orientation and the roles of columns."""

import numpy as np
import pytest

from poi_core import InputError
from tests.tables.files import read, said

VALUES = [[1.5, 7.25], [3.5, 2.5], [2.5, 9.5], [0.5, 4.5]]
BODY = "v1,1.5,3.5,2.5,0.5\nv2,7.25,2.5,9.5,4.5\n"

TRANSPOSED = {
    "label row": "Samples,P,Q,R,S\nGroups,a,a,b,b\n" + BODY,
    "label row of any name": ",P,Q,R,S\nArm,a,a,b,b\n" + BODY,
    "label row without a name": ",P,Q,R,S\n,a,a,b,b\n" + BODY,
    "label row last": "Name,P,Q,R,S\n" + BODY + "Class,a,a,b,b\n",
    "label row first": "Class,a,a,b,b\nName,P,Q,R,S\n" + BODY,
    "marked with hashes": "#NAME,P,Q,R,S\n#CLASS,a,a,b,b\n" + BODY,
    "header one short": "P,Q,R,S\nGroup,a,a,b,b\n" + BODY,
    "describing columns": ",Kind,P,Q,R,S\nArm,,a,a,b,b\n"
    + BODY.replace(",", ",x,", 1).replace("v2,", "v2,x,"),
    "mass and time": "Name,m/z,RT,P,Q,R,S\nLabel,,,a,a,b,b\n"
    + BODY.replace("v1,", "v1,99.1,2.2,").replace("v2,", "v2,88.1,3.3,"),
    "names last": "P,Q,R,S,Name\na,a,b,b,Group\n1.5,3.5,2.5,0.5,v1\n7.25,2.5,9.5,4.5,v2\n",
}


@pytest.mark.parametrize("name", TRANSPOSED)
def test_variables_in_rows(name):
    table = read(TRANSPOSED[name])
    assert table.variables.to_numpy().tolist() == VALUES
    assert (list(table.variables.index), list(table.variables)) == (list("PQRS"), ["v1", "v2"])
    assert table.annotations.to_numpy().tolist() == [["a"], ["a"], ["b"], ["b"]]
    assert said(table.notes, "transposed")


@pytest.mark.parametrize(
    "labels", ["Group,None,None,None,drug", "Group,w,x,y,z", "Dose,0,0,50,50", "Group,no,no,5,5"]
)
def test_unusual_label_rows(labels):
    table = read(f"Sample,P,Q,R,S\n{labels}\n{BODY}")
    assert table.variables.to_numpy().tolist() == VALUES
    assert table.annotations.iloc[:, 0].tolist() == labels.split(",")[1:]


@pytest.mark.parametrize(
    "content",
    [
        "# a b\n1.5 12\n2.5 3\n",
        "# a,b\n1.5,12\n2.5,3\n",
        "Results, batch 3, final\nid,a,b\ns1,1.5,12\ns2,2.5,3\n",
        "Messung; Mai\nid;a;b\ns1;1,5;12\ns2;2,5;3\n",
        "region,a,b\nNA,1.5,12\nNone,2.5,3\n",
    ],
)
def test_awkward_beginnings(content):
    assert read(content).variables.to_dict("list") == {"a": [1.5, 2.5], "b": [12, 3]}


def test_numbers_that_are_all_padded_are_variables():
    assert read("a,b\n0012,0340\n1200,0007\n").variables["b"].tolist() == [340, 7]


def test_a_first_column_like_an_axis_is_pointed_out():
    rows = "".join(f"{400 + 2 * i},0.{i * 7 % 10}\n" for i in range(9))
    assert said(read(f"nm,a\n{rows}").doubts, "'nm'", "wavelengths")


def test_numbered_samples_with_coded_classes():
    table = read("Sample,1,2,3,4\nGroup,0,0,1,1\n" + BODY)
    assert table.variables.to_numpy().tolist() == VALUES
    assert table.annotations["Group"].to_dict() == {"1": "0", "2": "0", "3": "1", "4": "1"}


def test_a_coded_row_of_any_name():
    rows = [f"v{i}," + ",".join(f"{i}.{j}5" for j in (3, 1, 4, 2, 9, 6)) for i in range(4)]
    table = read("\n".join(["Name,P,Q,R,S,T,U", "Arm,1,1,1,2,2,2", *rows]))
    assert table.variables.shape == (6, 4)
    assert table.annotations["Arm"].tolist() == list("111222")


def test_a_column_headed_gene_shows_the_orientation():
    assert read("Gene ID,P,Q,R,S\n" + BODY).variables.to_numpy().tolist() == VALUES


def test_an_unclear_orientation_is_said_and_one_switch_mends_it():
    content = '"b1";"b2";"a1"\n"4434";" 94";" 75";"3"\n"107";NA;NA;NA\n"95";"1";"8";"5"\n'
    assert said(read(content).doubts, "may be transposed")
    table = read(content, transpose=True)
    assert list(table.variables) == ["4434", "107", "95"]
    np.testing.assert_equal(table.variables.loc["b2"].to_numpy(), [75, np.nan, 8])
    assert table.doubts == []


def test_a_row_of_units_does_not_transpose():
    table = read("Name,a,b,c,d\nUnit,mg,mg,mg,g\n" + BODY)
    assert table.variables.T.to_numpy().tolist() == VALUES


def test_no_header():
    table = read("5.1,3.5,setosa\n4.9,3.0,setosa\n6.3,3.3,virginica\n")
    assert table.variables.to_numpy().tolist() == [[5.1, 3.5], [4.9, 3.0], [6.3, 3.3]]
    assert said(table.doubts, "no header")


@pytest.mark.parametrize("corner", ["sample,", ",", "Muster,", None])
def test_numeric_names(corner):
    rows = ["s1,0.5,0.7,0.6", "s2,0.4,0.9,0.3", "s3,0.2,0.1,0.8"]
    body = "\n".join(row if corner else row[3:] for row in rows)
    table = read(f"{corner or ''}850,852,854\n{body}")
    assert list(table.variables) == ["850", "852", "854"]
    assert len(table.variables) == 3


def test_the_header_and_the_rows_above_it_can_be_set():
    assert list(read("9,4\n1,7\n5,3\n", header=True).variables) == ["9", "4"]
    assert list(read("x,z\na,b\n1.5,7\n5,3\n", skip_rows=1).variables) == ["a", "b"]


def test_repeated_names_and_ids_are_numbered_aloud():
    table = read("id,a,a,a (2)\ns,1.5,2,3\ns,4,5,6\nt,7,8,9\n")
    assert list(table.variables) == ["a", "a (3)", "a (2)"]
    assert list(table.variables.index) == ["s", "s (2)", "t"]
    assert said(table.notes, "Repeated names", "'a'")
    assert said(table.doubts, "Repeated sample IDs", "'s'")


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("tube", ["001", "002", "010", "007", "004", "100"]),
        ("Patient ID", [1042, 1007, 2210, 1500, 1900, 1111]),
        ("", [0, 3, 4, 8, 9, 12]),
        ("Sample", [1, 2, 3, 4, 5, 6]),
    ],
)
def test_ids_stay_as_typed(name, cells):
    table = read(f"{name},a,b\n" + "".join(f"{cell},1.5,{i * i}\n" for i, cell in enumerate(cells)))
    assert list(table.variables.index) == [str(cell) for cell in cells]
    assert list(table.variables) == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Lfd", [1, 2, 3, 4, 5, 6]),
        ("Date", [45301, 45302, 45309, 45309, 45311, 45320]),
        ("run_date", [20240101, 20240102, 20240103, 20240104, 20240105, 20240109]),
        ("when", [f"0{day}.01.2024" for day in range(1, 7)]),
        ("Group", [10, 20, 10, 20, 30, 30]),
        ("arm", [0, 1, 0, 1, 1, 0]),
        ("subject", [7, 7, 8, 8, 12, 12]),
        ("smoker", ["TRUE", "FALSE"] * 3),
    ],
)
def test_counts_dates_and_codes_are_not_variables(name, cells):
    rows = "".join(f"{cell},1.{i}5,{i * i}.5,0.{i}\n" for i, cell in enumerate(cells))
    assert list(read(f"{name},a,b,c\n{rows}").variables) == ["a", "b", "c"]


def test_small_counts_are_variables_when_the_table_is_made_of_them():
    values = np.random.default_rng(0).integers(0, 3, (12, 6))
    table = read("a,b,c,d,e,f\n" + "\n".join(",".join(map(str, row)) for row in values))
    np.testing.assert_equal(table.variables.to_numpy(), values)


def test_a_variable_is_not_judged_by_its_name_alone():
    table = read("sample,response,lipid,NO\ns1,1.5,3,8\ns2,2.5,9,2\ns3,0.5,4,5\n")
    assert list(table.variables) == ["response", "lipid", "NO"]


def test_na_and_none_are_classes():
    table = read("region,drug,a\nNA,None,1.5\nEU,None,2\nNA,x,3\n,x,4\n")
    assert table.annotations["region"].tolist()[:3] == ["NA", "EU", "NA"]
    assert table.annotations["region"].isna().tolist() == [False, False, False, True]
    assert table.annotations["drug"].tolist() == ["None", "None", "x", "x"]


def test_classes_that_look_alike_are_pointed_out():
    assert said(read("group,a\nCase,1.5\ncase,2\nx,3\nx,4\n").doubts, "'Case', 'case'")


def test_roles_can_be_set():
    content = "id,group,a,b,c\ns1,1,1.5,2,x\ns2,1,2.5,4,y\ns3,2,3.5,1,z\n"
    roles = {"group": "variable", "a": "annotation", "b": "ignore", "c": "id"}
    table = read(content, roles=roles)
    assert table.variables.to_dict() == {"group": {"x": 1, "y": 1, "z": 2}}
    assert table.annotations.to_dict("list") == {"id": ["s1", "s2", "s3"], "a": [1.5, 2.5, 3.5]}
    with pytest.raises(InputError, match="no column 'z'"):
        read(content, roles={"z": "id"})


def test_a_short_row_is_said():
    assert said(read("id,a,b\ns1,1.5,2\ns2,3,4\ns3,5").doubts, "too few cells", "row 4")


def test_a_first_sample_with_few_values_is_not_a_title():
    table = read("1.5,,,\n2.5,3,8,1\n4.5,9,2,7\n0.5,1,6,4\n")
    assert table.variables.shape == (4, 4)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b,c\n", "no data"),
        ("a,b\nx,y\nz,w\n", "No column of numbers"),
        ("id,a,b\ns1,1,2\ns,2,3,4\ns3,5,6\ns4,5,6\n", "more cells in row 3"),
        ('id,a,b\ns1,1,2\n"s2,3,4\ns3,5,6\ns4,7,8\n', "Row 3 opens a quotation mark"),
        ("%PDF-1.7\n1,2\n", "PDF"),
    ],
)
def test_what_cannot_be_read_is_explained(content, message):
    with pytest.raises(InputError, match=message):
        read(content)
