"""Containers, encodings, separators and the spelling of numbers."""

import bz2
import datetime
import gzip
import io
import lzma
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from poi_core import InputError, read_table
from tests.tables.files import ods, placed, read, said, saved, workbook, xls, zipped

PLAIN = "id,group,a,b\ns1,café,1.5,-2\ns2,thé,2.25,4000\ns3,café,0.5,7\n"
VALUES = [[1.5, -2], [2.25, 4000], [0.5, 7]]
ROWS = [
    ["id", "group", "a", "b"],
    ["s1", "café", 1.5, -2],
    ["s2", "thé", 2.25, 4000],
    ["s3", "café", 0.5, 7],
]


SAME_TABLE = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 unmarked": PLAIN.encode("utf-16-le"),
    "UTF-32": PLAIN.encode("utf-32"),
    "cp1252": PLAIN.encode("cp1252"),
    "one stray byte": PLAIN.encode().replace("thé".encode(), b"th\xe9"),
    "decomposed accents": PLAIN.replace("é", "e\u0301", 1).encode(),
    "old Mac line ends": PLAIN.replace("\n", "\r").encode(),
    "gzip": gzip.compress(PLAIN.encode()),
    "zip": zipped({"folder/table.csv": PLAIN}),
    "zip with bzip2": zipped({"table.csv": PLAIN}, zipfile.ZIP_BZIP2),
    "zip with LZMA": zipped({"table.csv": PLAIN}, zipfile.ZIP_LZMA),
    "zip, stored": zipped({"table.csv": PLAIN}, zipfile.ZIP_STORED),
    "bzip2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
    "xls": xls(placed(ROWS)),
    "ods": ods(ROWS),
    "Parquet": pd.read_csv(io.StringIO(PLAIN)).to_parquet(),
    "Parquet with an index": pd.read_csv(io.StringIO(PLAIN), index_col=0)
    .rename_axis(None)
    .to_parquet(),
    "pasted": PLAIN.replace(",", "\t"),
    "open file": io.StringIO(PLAIN),
    "bars": PLAIN.replace(",", "|"),
    "aligned with spaces": PLAIN.replace(",", "   "),
    "padded": PLAIN.replace(",", " , "),
    "declared separator": "sep=;\n" + PLAIN.replace(",", ";"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "trailing separators": PLAIN.replace("\n", ",\n") + ",,,,\n",
    "code fence": f"```csv\n{PLAIN}```\n",
    "title and footnote": f"Study 7\n\n{PLAIN}\nSource: our lab\n",
    "export details": f"Made by,Lab,v2\nOn,Monday\n\n{PLAIN}",
    "comments": "# one, two\n" + PLAIN.replace("s2", "# checked\ns2"),
    "units": PLAIN.replace("s1", ",,mg,mg\ns1"),
    "dashes for units": PLAIN.replace("s1", ",,-,-\ns1"),
    "headings above names": "About,,Values,\n" + PLAIN,
    "totals": PLAIN + "Total,,4.25,4005\n",
    "unnamed totals": PLAIN + ",,4.25,4005\n",
    "workbook": workbook(Notes=[["Read me"]], Data=ROWS),
    "offset workbook": workbook(Data=[[], *([None, *row] for row in ROWS)]),
}


@pytest.mark.parametrize("name", SAME_TABLE)
def test_the_same_table_however_it_is_saved(name):
    table = read_table(SAME_TABLE[name])
    assert table.variables.to_numpy().tolist() == VALUES
    assert list(table.variables) == ["a", "b"]
    assert table.annotations.to_dict() == {"group": {"s1": "café", "s2": "thé", "s3": "café"}}


@pytest.mark.parametrize(
    ("encoding", "label"), [("cp1251", "Контрольная группа"), ("cp932", "コントロール群です")]
)
def test_a_code_page_is_guessed_aloud(encoding, label):
    table = read_table(PLAIN.replace("café", label).replace("thé", "x").encode(encoding))
    assert table.annotations["group"].iloc[0] == label
    assert said(table.doubts, encoding)


def test_a_given_encoding_is_obeyed():
    content = PLAIN.replace("café", "čaj").encode("cp1250")
    assert read_table(content, encoding="cp1250").annotations["group"].iloc[0] == "čaj"
    with pytest.raises(InputError, match="not valid utf-8"):
        read_table(content, encoding="utf-8")


@pytest.mark.parametrize(
    ("cell", "other", "value"),
    [
        ("1,234.5", "0.5", 1234.5),
        ("1,234", "0.5", 1234),
        ("12,34,567", "0.5", 1234567),
        ("1'234.5", "0.5", 1234.5),
        ("1.234,5", "0,5", 1234.5),
        ("1.234", "0,5", 1234),
        ("1,234", "0,5", 1.234),
        ("1\u00a0234,5", "0,5", 1234.5),
        ("1,5E-03", "0,5", 0.0015),
        ("+.5e2", "0.5", 50),
        ('" 12"', "0.5", 12),
        ("−3", "0.5", -3),
        ("(3.5)", "0.5", -3.5),
        ("3.5-", "0.5", -3.5),
        ("１２", "0.5", 12),
        ("12%", "0.5", 12),
        ("-$1,200", "0.5", -1200),
        *((marker, "0.5", np.nan) for marker in ["", "NA", "n/a", "NaN", "#DIV/0!", ".", "-"]),
    ],
)
def test_spellings_of_a_number(cell, other, value):
    table = read(f"sample\ta\tb\ns1\t{cell}\t{other}\ns2\t7\t{other}\ns3\t9\t{other}\n")
    np.testing.assert_equal(table.variables["a"].to_numpy(), [value, 7, 9])
    assert table.doubts == []


@pytest.mark.parametrize("cell", ["oops", "<0.01", "Inf", "1e999", "10²", "1.2.3"])
def test_a_stray_cell_is_named_and_its_column_kept(cell):
    table = read(PLAIN.replace("2.25", cell))
    np.testing.assert_equal(table.variables["a"].to_numpy(), [1.5, np.nan, 0.5])
    assert said(table.doubts, cell, "'a'", "'s2'", "row 3, column 3")


def test_an_unclear_mark_is_said_and_can_be_set():
    content = "sample\ta\ns1\t1,234\ns2\t5,678\n"
    assert said(read(content).doubts, "unclear", "1,234")
    assert read(content, decimal=",").variables["a"].tolist() == [1.234, 5.678]
    assert read(content, decimal=".").variables["a"].tolist() == [1234, 5678]


def test_mixed_decimal_marks_are_said():
    table = read("sample;a;b\ns1;1,5;2,5\ns2;3,5;4.5\n")
    assert table.variables["b"].tolist() == [2.5, 4.5]
    assert said(table.doubts, "another decimal mark", "4.5")


def test_a_missing_code_is_pointed_out_and_can_be_named():
    content = PLAIN.replace("4000", "-999")
    assert said(read(content).doubts, "-999")
    assert read(content, missing=[-999]).variables["b"].isna().tolist() == [False, True, False]


@pytest.mark.parametrize(
    "content",
    [
        "group,a\nkind 1,14.23\nkind 1,13.2\nkind 2,12.5\n",
        "group\ta\n31 Jan 2024\t14.23\n31 Jan 2024\t13.2\n1 Feb 2024\t12.5\n",
        "group,a\nk;p;c,14.23\nk;p;c,13.2\nk;p;d,12.5\n",
        "group;a\nx, y;14,23\nx, y;13,2\nx, z;12,5\n",
    ],
)
def test_separators_inside_labels_do_not_mislead(content):
    assert read(content).variables["a"].tolist() == [14.23, 13.2, 12.5]


def test_a_sheet_can_be_chosen():
    content = workbook(Big=ROWS, Small=[["x", "z"], [1.5, 2.5]])
    assert said(read_table(content).notes, "'Big'", "'Small'")
    assert list(read_table(content, sheet="Small").variables) == ["x", "z"]
    with pytest.raises(InputError, match="'Big', 'Small'"):
        read_table(content, sheet="Other")


def test_stored_numbers_ignore_the_decimal_mark_of_text_cells():
    rows = [["id", "when", "a", "b"]]
    rows += [[10**15 + i, datetime.date(2024, 1, i), 1.234, f"{i},5"] for i in (1, 2)]
    table = read_table(workbook(Data=rows))
    assert table.variables.to_numpy().tolist() == [[1.234, 1.5], [1.234, 2.5]]
    assert table.annotations["when"].to_dict() == {
        "1000000000000001": "2024-01-01",
        "1000000000000002": "2024-01-02",
    }


def test_a_merged_label_belongs_to_each_of_its_samples():
    book = openpyxl.Workbook()
    for row in (["Group", "a", None, "b"], ["Gene", *"PQRS"], ["g1", 1.5, 2, 3, 4]):
        book.active.append(row)
    book.active.merge_cells("B1:C1")
    book.active.merge_cells("D1:E1")
    table = read_table(saved(book))
    assert table.annotations["Group"].to_dict() == {"P": "a", "Q": "a", "R": "b", "S": "b"}


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"$FL2@(#) IBM SPSS", "SPSS"),
        (b"<stata_dta><header>", "Stata"),
        (gzip.compress(b"X\n\x00\x00\x00\x03"), "R data"),
        (b"\x89HDF\r\n", "HDF5"),
        (b"ARROW1\x00\x00", "Feather"),
        (b"##fileformat=VCFv4.2\n#CHROM\tPOS\n1\t5\n", "VCF"),
        (b'<?xml version="1.0"?>\n<indexedmzML>', "mzML"),
        (b"BEGIN IONS\nPEPMASS=1\n10 2\n", "MGF"),
        (b'{"id": 1, "format": "Biological Observation Matrix 1.0"}', "BIOM"),
        (b"@read1\nACGTACGTACGT\n+\n", "FASTQ"),
        (zipped({"word/document.xml": "", "b": ""}), "Word"),
        (zipped({"1/provenance/a": "", "1/data/b": ""}), "QIIME 2"),
        (b"Hugo_Symbol\tVariant_Classification\tTumor_Sample_Barcode\nA\tb\tc\n", "mutations"),
        (b"PAR1\x15 cut short", "Parquet file is damaged"),
        (pd.DataFrame({"a": [[1, 2]]}).to_parquet(), "'a' holds lists"),
        (xls({})[:600], "workbook is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_known_format_is_named_when_it_is_refused(content, name):
    with pytest.raises(InputError, match=name):
        read_table(content)


def test_ordered_classes_keep_their_order():
    doses = pd.Categorical(["high", "low", "none", "low"], ["none", "low", "high"], ordered=True)
    content = pd.DataFrame({"id": list("pqrs"), "dose": doses, "a": [1.5, 2, 3, 4]}).to_parquet()
    joined = read("id,b\ns,1.5\nr,2\np,4\n").annotate(content).select(drop_samples=["r"])
    for table in (read_table(content), joined):
        assert list(table.annotations["dose"].cat.categories) == ["none", "low", "high"]
        assert table.annotations["dose"].cat.ordered


def test_a_name_may_begin_with_a_quotation_mark_among_tabs():
    table = read('gene\tP\tQ\n"5 prime\t1.5\t2\nb\t3\t4\nc\t5\t6\n')
    assert list(table.variables) == ['"5 prime', "b", "c"]


def test_each_missing_code_is_noticed_with_its_remedy():
    content = "id,a,b,c\ns1,1.5,-9,-0.5\ns2,-99,3,0.4\ns3,2,7,-1.2\ns4,4,5,0.1\n"
    table = read(content)
    codes = [table.answers[doubt][0].options["missing"] for doubt in table.doubts]
    assert codes == [[-9], [-99]]
    mended = read(content, missing=[-9, -99])
    assert (mended.variables.isna().sum().tolist(), mended.doubts) == ([1, 1, 0], [])
    assert read("id,a,b\ns1,-9,1\ns2,-4,0\ns3,2,-1\ns4,5,1\n").doubts == []


def test_no_other_error_leaves_the_reader(monkeypatch):
    monkeypatch.setattr("poi_core.reading.parse.assign_roles", lambda *_: 1 / 0)
    with pytest.raises(InputError, match="could not be read") as caught:
        read(PLAIN)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
