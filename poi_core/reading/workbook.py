"""From a workbook (.xlsx, .xls, .xlsb or .ods) to cells."""

import datetime
import math
import pickle
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from poi_core.errors import InputError
from poi_core.reading import limits, sheets
from poi_core.reading.archives import entry_names, is_zip
from poi_core.reading.cells import Cells
from poi_core.reading.sources import load
from poi_core.reading.workbook_size import repacked
from poi_core.wording import listed, quoted

_DAMAGED = (
    "The workbook is damaged or has a password, or is another kind of Office file. Open it in a "
    "spreadsheet and save it again, as .xlsx or CSV."
)
#: A full .xls sheet, 65,536 × 256, fits in this much memory.
_LEAST_CAP = 2**30
_MOST_SECONDS = 300


def is_workbook(data: bytes) -> bool:
    return is_zip(data) or data.startswith(b"\xd0\xcf\x11\xe0")


def sheet_names(data: bytes) -> tuple[str, ...]:
    """Empty if this is no workbook that we can open."""
    with suppress(InputError):
        if is_workbook(data) and is_workbook(data := load(data)):
            return _read(data, -1)[0]
    return ()


def read_workbook(data: bytes, sheet: str | int | None) -> tuple[Cells, str, tuple[str, ...]]:
    """The cells of one sheet, its name, and the names of all sheets."""
    names, name, rows = _read(data, sheet)
    if name is None:
        raise InputError(f"There is no sheet {quoted(sheet)}. Choose from {listed(names, 10)}.")
    return _cells(rows), name, names


def _read(data: bytes, sheet: str | int | None) -> tuple[tuple[str, ...], str | None, sheets.Rows]:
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
) -> tuple[tuple[str, ...], str | None, sheets.Rows]:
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
        _number_text(stored), pa.array(~is_number), pc.utf8_trim_whitespace(words)
    )
    numbers = np.array(list(rows), dtype=np.intp)
    return Cells(text, lengths, numbers, np.where(is_number, stored, np.nan))


def _number_text(values: np.ndarray) -> pa.LargeStringArray:
    """Whole numbers in full, since they may be IDs."""
    whole = (values == np.round(values)) & (np.abs(values) < 1e18)
    digits = pa.array(np.where(whole, values, 0).astype(np.int64)).cast(pa.large_string())
    return pc.if_else(whole, digits, pa.array(values).cast(pa.large_string()))


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return str(cell).upper() if isinstance(cell, bool) else str(cell)
