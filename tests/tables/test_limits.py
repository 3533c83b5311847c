"""Oversized input is refused before it is unpacked or laid out."""

import gzip
import io
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from poi_core import InputError, read_table
from poi_core.reading import limits
from tests.tables.files import saved, workbook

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
        read_table(path)
    except InputError as error:
        print(error)
"""


def with_sheet(cells, shared=None):
    original = zipfile.ZipFile(io.BytesIO(workbook(Data=[["a"]])))
    parts = {name: original.read(name) for name in original.namelist()}
    parts["xl/worksheets/sheet1.xml"] = f"<worksheet><sheetData>{cells}</sheetData></worksheet>"
    if shared:
        parts["xl/sharedStrings.xml"] = f"<sst><si><t>{shared}</t></si></sst>"
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def far_corner():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    return saved(book)


@pytest.mark.skipif(sys.platform != "linux", reason="sets Linux resource limits")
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
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    command = [sys.executable, "-c", CAPPED_READER, *(tmp_path / name for name in files)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert result.returncode == 0, result.stderr
    assert ["limit" in line for line in result.stdout.splitlines()] == [True] * len(files)


def test_too_many_bytes(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    for content in (b"1,2\n" * 2**19, with_sheet(" " * 2**21)):
        with pytest.raises(InputError, match="limit of 1 MB"):
            read_table(content)


@pytest.mark.parametrize("shape", [(500, 60_000), (500_000, 50)])
def test_the_limits_leave_room_for_what_users_bring(shape):
    limits.check_shape(shape[0] + 10, shape[1] + 10)
    assert shape[0] * shape[1] * len("-0.12345678901234567,") < limits.MAX_BYTES
