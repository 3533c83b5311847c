"""Descriptions follow the variables, and second files are evidence for how to read the first."""

import pytest

from poi_core import InputError, read_table
from tests.tables.files import LAYOUTS, read, said, text, workbook

GENES = """
gene_id,symbol,family,length,P,Q,R
ENSG0000001.4,ACTB,actins,1800,1.5,2,3
ENSG0000002.1,ACTB,actins,900,4,5,7
ENSG0000003.2,,protein kinases,4000,9,8,1
ENSG0000004.9,MYC,factors,2500,3,1,6
"""
UNCLEAR = ",P,Q,R\nu,1.5,2,3\nv,4,5,7\nw,9,8,1\nz,3,1,6\n"


def test_labels_may_repeat_or_be_empty_and_follow_every_subset():
    table = read(GENES)
    assert list(table.labels) == ["ACTB", "ACTB", "ENSG0000003.2", "MYC"]
    fewer = table.select("2..4").label_by("length").pair(read("id,x\nR,1.5\nP,2\n"))[0]
    assert fewer.descriptions["family"].tolist() == ["actins", "protein kinases", "factors"]
    assert list(fewer.labels) == ["900", "4000", "2500"]
    with pytest.raises(InputError, match="'symbol', 'family'"):
        table.label_by("name")


@pytest.mark.parametrize(
    ("terms", "lengths"),
    [
        ("ACTB", [1800, 900]),
        ("my*", [2500]),
        ("*kinase*", [4000]),
        ("length > 2000", [4000, 2500]),
        ("Length<=900", [900]),
        ("family != act*", [4000, 2500]),
        (["symbol = MYC", "length == 900"], [900, 2500]),
    ],
)
def test_variables_by_any_description(terms, lengths):
    assert read(GENES).select(terms).descriptions["length"].tolist() == lengths


@pytest.mark.parametrize("term", ["length > long", "width > 3", "family = x"])
def test_a_condition_that_cannot_be_met(term):
    with pytest.raises(InputError, match=term):
        read(GENES).select(term)


@pytest.mark.parametrize(
    "content",
    [
        text("gene,name\nENSG0000004,myc\nENSG0000001,actin\nENSG0000001,other\nENSG0000077,x\n"),
        workbook(Genes=[["name", "code"], ["myc", "ENSG0000004.9"], ["actin", "ENSG0000001.4"]]),
    ],
    ids=["without versions", "a sheet"],
)
def test_a_file_of_the_variables_describes_them(content):
    table = read(GENES).annotate(content)
    assert table.descriptions["name"].fillna("").tolist() == ["actin", "", "", "myc"]
    assert table.annotations.empty and said(table.notes, "lack 2 variables")


@pytest.mark.parametrize("key", ["sample", "tube"])
def test_sample_ids_in_a_second_file_turn_the_first(key):
    table = read(UNCLEAR).annotate(text(f"{key},group\nR,b\nP,a\nQ,a\n"))
    assert table.annotations["group"].to_dict() == {"P": "a", "Q": "a", "R": "b"}
    assert (table.reading.transpose, table.doubts) == (True, [])


def test_variable_ids_in_a_second_file_turn_the_first():
    table = read(UNCLEAR).annotate(text("gene,symbol\nu,A\nv,B\nw,C\nz,D\n"))
    assert (list(table.labels), table.doubts) == (list("ABCD"), [])


def test_a_stated_orientation_and_a_selection_are_never_undone():
    for table in (read(UNCLEAR, transpose=False), read(UNCLEAR).select("P..Q")):
        with pytest.raises(InputError, match="No sample ID matches"):
            table.annotate(text("sample,group\nR,b\nP,a\nQ,a\n"))


def test_a_second_table_turns_the_first():
    first, second = read(UNCLEAR).pair(read("sample,x\nR,7.5\nP,1\n"))
    assert (first.variables["u"].to_dict(), second.variables["x"].tolist()) == (
        {"P": 1.5, "R": 3},
        [1, 7.5],
    )


@pytest.mark.parametrize("tubes", [["t9", "t4", "t6", "t2"], [5109, 5104, 5106, 5102]])
def test_a_second_file_shows_the_id_column(tubes):
    rows = "".join(f"well{i},{tube},{i}.5,{i * i}.1\n" for i, tube in enumerate(tubes))
    groups = "".join(f"{tube},{group}\n" for tube, group in zip(tubes[::-1], "bbaa", strict=True))
    table = read(f"id,tube,a,b\n{rows}").annotate(text(f"sample,group\n{groups}"))
    assert table.annotations["group"].to_dict() == dict(zip(map(str, tubes), "aabb", strict=True))
    assert list(table.variables) == ["a", "b"] and table.annotations["id"].iloc[0] == "well0"


@pytest.mark.parametrize("form", ["{}", "{}.bam", "bam/{}.bam", "C:\\old\\{}.fastq.gz"])
def test_ids_match_in_short_and_in_full(form):
    ids = ["drug_b", "drug_a", "ctl_c", "ctl_b"]
    content = "file,group\n" + "".join(f"{form.format(it)},{it[:-2]}\n" for it in ids)
    table = read_table(LAYOUTS / "featurecounts.txt").annotate(text(content))
    assert (table.annotations["group"].tolist(), table.doubts) == (
        ["ctl", "ctl", "drug", "drug"],
        [],
    )
    assert len(table.select(drop_samples=["ctl_b", "bam/ctl_c.bam"]).variables) == 2


def test_ids_that_differ_in_a_shared_word_do_not_match():
    table = read("id,a\nliver_a,1.5\nliver_b,2\nliver_c,7\n")
    with pytest.raises(InputError, match="No sample ID matches"):
        table.annotate(text("id,group\nlung_a,x\nlung_b,x\nlung_c,z\n"))


def test_words_among_a_second_files_numbers_cost_no_sample():
    content = "id,group,age,bmi\n#q2:types,categorical,numeric,numeric\n"
    content += "P,a,30,21.5\nQ,a,refused,refused\nR,b,50,25\n"
    assert read(GENES).annotate(text(content)).annotations["group"].tolist() == ["a", "a", "b"]
