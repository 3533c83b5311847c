"""Oversized input is refused before it is unpacked or laid out, and stray cells cost nothing."""

import bz2
import gzip
import io
import struct
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from openpyxl.utils import get_column_letter

from poi_core import InputError, read_table
from poi_core.reading import limits
from tests.tables.files import ods, placed, said, saved, workbook, xls, zipped

#: The cap is on top of what the imports take; each file asks for several times as much.
CAPPED_READER = """
import pathlib, resource, sys
from poi_core import InputError, read_table
read_table(b"a,b\\n1.5,2\\n")
used = int(pathlib.Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (used + 2**29,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (40, 40))
for path in sys.argv[1:]:
    try:
        print(read_table(path).variables.shape)
    except InputError as error:
        print(error)
"""


def with_sheet(cells, shared=None):
    original = zipfile.ZipFile(io.BytesIO(workbook(Data=[["a"]])))
    parts = {name: original.read(name) for name in original.namelist()}
    parts["xl/worksheets/sheet1.xml"] = f"<worksheet><sheetData>{cells}</sheetData></worksheet>"
    if shared:
        parts["xl/sharedStrings.xml"] = f"<sst><si><t>{shared}</t></si></sst>"
    return zipped(parts)


def far_corner():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    return saved(book)


def understated(parts, name, packed, method, stated=100):
    """An archive whose last entry is packed already, and states a size of our choosing."""
    content = bytearray(zipped({**parts, name: packed}, zipfile.ZIP_STORED))
    for mark, at in ((b"PK\x03\x04", 8), (b"PK\x01\x02", 10)):
        start = content.rindex(mark) + at
        struct.pack_into("<H", content, start, method)
        struct.pack_into("<I", content, start + 14, stated)
    return bytes(content)


def shared_by_all():
    cells = pa.DictionaryArray.from_arrays([0] * 4000, ["x" * 10**6])
    pq.write_table(pa.table({"a": cells}), buffer := io.BytesIO(), store_schema=False)
    return buffer.getvalue()


def under_caps(files, folder):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    command = [sys.executable, "-c", CAPPED_READER, *(folder / name for name in files)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert result.returncode == 0, result.stderr
    return dict(zip(files, result.stdout.splitlines(), strict=True))


linux_only = pytest.mark.skipif(sys.platform != "linux", reason="sets Linux resource limits")


@linux_only
def test_a_stray_cell_far_away_costs_nothing(tmp_path):
    rows = [["a", "b"], *([i + 0.5, i * i] for i in range(6))]
    files = {}
    for address, value in (("BB1048576", "x"), ("A1048576", 7), ("XFD1048576", 7), ("XFD3", "x")):
        book = openpyxl.load_workbook(io.BytesIO(workbook(Data=rows)))
        book.active[address] = value
        files[address] = saved(book)
    gap = '<table:table-row table:number-rows-repeated="1048000">'
    gap += "<table:table-cell/></table:table-row>"
    stray = '<table:table-cell table:number-columns-repeated="900"/>'
    stray += '<table:table-cell office:value-type="float" office:value="7"/>'
    files["ods"] = ods(rows, f"{gap}<table:table-row>{stray}</table:table-row>")
    files["xls"] = xls(placed(rows) | {(65535, 50): 7})
    assert under_caps(files, tmp_path) == dict.fromkeys(files, "(6, 2)")
    assert said(read_table(files["BB1048576"]).notes, "1 stray cell", "'x'")


@linux_only
def test_what_an_archive_really_holds_is_bounded(tmp_path):
    packer = zlib.compressobj(wbits=-15)
    deflated = (packer.compress(b" " * 2**24) + packer.flush(zlib.Z_FULL_FLUSH)) * 128
    bzipped = bz2.compress(b"1" * 2**26)
    book = zipfile.ZipFile(io.BytesIO(workbook(Data=[["a"], [1]])))
    sheet = "xl/worksheets/sheet1.xml"
    parts = {name: book.read(name) for name in book.namelist() if name != sheet}
    answers = under_caps(
        {
            "bzip2 entry": understated({}, "a.csv", bzipped, zipfile.ZIP_BZIP2),
            "deflated entry": understated({}, "a.csv", deflated, zipfile.ZIP_DEFLATED),
            "sheet": understated(parts, sheet, deflated, zipfile.ZIP_DEFLATED),
            "stated in full": understated({}, "a.csv", bzipped, zipfile.ZIP_BZIP2, 10**9),
            "bzip2 file": bzipped * 64,
        },
        tmp_path,
    )
    assert [name for name, answer in answers.items() if "unpacks to more" not in answer] == []


@linux_only
def test_refusal_under_a_cap_on_memory_and_time(tmp_path):
    one = "<c><v>1</v></c>"
    shared = "".join(f'<row><c r="A{i}" t="s"><v>0</v></c></row>' for i in range(1, 4000))
    files = {
        "unpacks to 4 GB": gzip.compress(b"1," * 2**23) * 256,
        "one endless row": b"1," * 20_000_000,
        "too many cells": (b"," * 999 + b"\n") * 70_000,
        "too many rows": b"1\n" * 3_000_000,
        "one long row among many": b"1," * 100_000 + b"\n1,2" * 100_000,
        "a cell in the far corner": far_corner(),
        "cells without addresses": with_sheet(
            f'<row>{one * 9000}</row><row r="999999">{one}</row>'
        ),
        "one long text shared by all": with_sheet(shared, "x" * 10**6),
        "the same in Parquet": shared_by_all(),
        "a diagonal": with_sheet(
            "".join(
                f'<row><c r="{get_column_letter(i)}{i}"><v>1</v></c></row>' for i in range(1, 5000)
            )
        ),
        "one cell repeated in an .ods": ods(
            [],
            '<table:table-row table:number-rows-repeated="5000"><table:table-cell office:value="1" '
            'office:value-type="float" table:number-columns-repeated="16000"/></table:table-row>',
        ),
        "a long table without a pair in common": b"sample,gene,value\n"
        + b"".join(b"s%d,g%d,%d\n" % (i // 2, (i + 1) // 2, i * i % 97) for i in range(40_000)),
    }
    answers = under_caps(files, tmp_path)
    assert [name for name, answer in answers.items() if "limit" not in answer] == []


def test_too_many_bytes(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    for content in (b"1,2\n" * 2**19, with_sheet(" " * 2**21)):
        with pytest.raises(InputError, match="limit of 1 MB"):
            read_table(content)


@pytest.mark.parametrize("shape", [(500, 60_000), (500_000, 50)])
def test_the_limits_leave_room_for_what_users_bring(shape):
    limits.check_shape(shape[0] + 10, shape[1] + 10)
    assert shape[0] * shape[1] * len("-0.12345678901234567,") < limits.MAX_BYTES


@pytest.mark.parametrize(("separator", "decimal", "quoting"), [(",", ".", 0), (";", ",", 1)])
def test_a_wide_table_loses_nothing_by_keeping_no_text_for_its_numbers(separator, decimal, quoting):
    values = np.random.default_rng(0).normal(size=(130, 1500)).round(6)
    frame = pd.DataFrame(values, [f"{i:03}" for i in range(130)]).add_prefix("v").astype(object)
    frame["v700"], frame.iloc[120, 900] = np.arange(130) % 2 * 10, "oops"
    text = frame.to_csv(sep=separator, quoting=quoting).replace(".", decimal)
    table = read_table(text, roles={"v700": "annotation"})
    values[120, 900] = np.nan
    np.testing.assert_equal(table.variables.to_numpy(), np.delete(values, 700, axis=1))
    assert table.annotations["v700"].tail(2).to_dict() == {"128": "0", "129": "10"}
    assert said(table.doubts, "'oops'", "row 122, column 902")
