"""From a workbook (.xlsx, .xls, .xlsb or .ods) to cells."""

import datetime
import math
import pickle
import re
import subprocess
import sys
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.container import sheets
from poi_core.reading.container.archives import entry, entry_names, is_zip
from poi_core.reading.container.sources import is_stored, load
from poi_core.reading.container.workbook_size import repacked
from poi_core.reading.grid import Cells
from poi_core.reading.numerals import number_text
from poi_core.wording import listed, quoted

_DAMAGED = (
    "The workbook is damaged or has a password, or is another kind of Office file. Open it in a "
    "spreadsheet and save it again, as .xlsx or CSV."
)
#: A full .xls sheet, 65,536 × 256, fits in this much memory.
_LEAST_CAP = 2**30
_MOST_SECONDS = 300
_HIDDEN, _SPAN = rb'<%s [^<>]*?hidden="(?:1|true)"', re.compile(rb' m(?:in|ax)="(\d{1,5})"')
_MOST_HIDDEN = 10_000


def is_workbook(data: bytes) -> bool:
    return is_zip(data) or data.startswith(b"\xd0\xcf\x11\xe0")


def sheet_names(data: bytes) -> tuple[str, ...]:
    """Empty if this is no workbook that we can open."""
    with suppress(InputError):
        if is_workbook(data) and is_workbook(data := load(data)) and not is_stored(data):
            return tuple(_read(data, -1)[0])
    return ()


def read_workbook(
    data: bytes, sheet: str | int | None
) -> tuple[Cells, str, dict[str, sheets.Survey]]:
    """The cells of one sheet and its name; and every sheet's name, surveyed if none was named."""
    surveys, name, rows = _read(data, sheet)
    if name is None:
        raise InputError(f"There is no sheet {quoted(sheet)}. Choose from {listed(surveys, 10)}.")
    return _cells(rows), name, {name: sheets.Survey(*it) for name, it in surveys.items()}


def hidden_lines(data: bytes, sheet: str) -> tuple[int, int]:
    """How many rows and columns of a sheet are hidden. Only .xlsx is looked into."""
    if not is_zip(data) or "xl/workbook.xml" not in entry_names(data):
        return 0, 0
    book, links = (entry(data, f"xl/{it}") for it in ("workbook.xml", "_rels/workbook.xml.rels"))
    named = (it for it in ElementTree.fromstring(book).iter() if it.get("name") == sheet)
    link = next((value for it in named for key, value in it.items() if key.endswith("}id")), None)
    targets = (it.get("Target", "") for it in ElementTree.fromstring(links) if it.get("Id") == link)
    content = entry(data, "xl/" + next(targets, "").removeprefix("/xl/"))
    spans = [_SPAN.findall(tag) for tag in re.findall(_HIDDEN % b"col" + rb"[^<>]*", content)]
    columns = sum(int(span[-1]) - int(span[0]) + 1 for span in spans if span)
    # A sheet may hide all its unused columns, up to the last one that there can be.
    return len(re.findall(_HIDDEN % b"row" + rb"[^<>]*(?<!/)>", content)), columns * (
        columns < _MOST_HIDDEN
    )


def _read(data: bytes, sheet: str | int | None) -> tuple[dict[str, Any], str | None, sheets.Rows]:
    try:
        if not is_zip(data):
            return _read_apart(data, sheet)
        is_measured = "xl/workbook.xml" in entry_names(data)
        return (sheets.read_sheet if is_measured else _read_apart)(repacked(data), sheet)
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    # A panic in the library's Rust code arrives as a BaseException.
    except BaseException as error:
        raise InputError(_DAMAGED) from error


def _read_apart(
    data: bytes, sheet: str | int | None
) -> tuple[dict[str, Any], str | None, sheets.Rows]:
    """In a process of its own, since the library ends the process when memory runs out."""
    result = subprocess.run(
        [sys.executable, "-P", sheets.__file__],
        input=pickle.dumps((data, sheet, _LEAST_CAP + 30 * len(data))),
        capture_output=True,
        timeout=_MOST_SECONDS,
        check=False,
    )
    if b"memory" in result.stderr.lower() and result.returncode:
        raise InputError(
            "The workbook needs more memory than the limit for a file of its size. Copy the "
            "table to a new workbook, and save that as .xlsx or CSV."
        )
    result.check_returncode()
    return pickle.loads(result.stdout)


def _cells(rows: sheets.Rows) -> Cells:
    lengths = np.array([len(row) for row in rows.values()], dtype=np.intp)
    limits.check_shape(len(lengths), int(lengths.max(initial=0)))
    flat = [cell for row in rows.values() for cell in row]
    stored = np.array([cell if type(cell) in (float, int) else math.nan for cell in flat], float)
    is_number = np.isfinite(stored)
    words = pa.array([_text(flat[i]) for i in np.flatnonzero(~is_number)], pa.large_string())
    text = pc.replace_with_mask(
        number_text(stored), pa.array(~is_number), pc.utf8_trim_whitespace(words)
    )
    numbers = np.array(list(rows), dtype=np.intp)
    return Cells(text, lengths, numbers, np.where(is_number, stored, np.nan))


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return str(cell).upper() if isinstance(cell, bool) else str(cell)
