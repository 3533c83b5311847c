"""From an xlsx workbook to cells."""

import datetime
import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from poi_core.errors import InputError
from poi_core.reading.cells import Cells
from poi_core.reading.sources import is_zip, load
from poi_core.reading.workbook_size import check_workbook
from poi_core.wording import listed, quoted


def sheet_names(data: bytes) -> tuple[str, ...]:
    """Empty if this is no workbook that we can open."""
    try:
        with _damage_reported():
            return tuple(_sheets(_open(data))) if is_zip(data) and is_zip(load(data)) else ()
    except InputError:
        return ()


def read_workbook(data: bytes, sheet: str | int | None) -> tuple[Cells, str, tuple[str, ...]]:
    """The cells of one sheet, its name, and the names of all sheets."""
    with _damage_reported():
        check_workbook(data)
        book = _open(data)
        names = tuple(_sheets(book))
        if sheet is None:
            shown = [name for name, visible in _sheets(book).items() if visible]
            chosen = max(map(book.get_sheet_by_name, shown or names), key=_amount_of_numbers)
        else:
            chosen = book.get_sheet_by_name(_sheet_name(sheet, names))
        return _cells(chosen), chosen.name, names


def _open(data: bytes) -> CalamineWorkbook:
    return CalamineWorkbook.from_filelike(io.BytesIO(data))


def _sheets(book: CalamineWorkbook) -> dict[str, bool]:
    """Each worksheet, and whether it is visible."""
    return {
        entry.name: entry.visible == SheetVisibleEnum.Visible
        for entry in book.sheets_metadata
        if entry.typ == SheetTypeEnum.WorkSheet
    }


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    # A panic in the library's Rust code arrives as a BaseException.
    except BaseException as error:
        raise InputError(
            "The workbook is damaged. Open it in a spreadsheet and save it again, as .xlsx or CSV."
        ) from error


def _sheet_name(sheet: str | int, names: tuple[str, ...]) -> str:
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return names[sheet]
    if sheet not in names:
        raise InputError(f"There is no sheet {quoted(sheet)}. Choose from {listed(names, 10)}.")
    return str(sheet)


def _amount_of_numbers(sheet: CalamineSheet) -> float:
    head = [str(cell) for row in sheet.to_python(nrows=30) for cell in row[:200]]
    share = sum(cell.lstrip("-")[:1].isdigit() for cell in head) / max(len(head), 1)
    return sheet.height * sheet.width * (share + 1e-6)


def _cells(sheet: CalamineSheet) -> Cells:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    _spread_merged_labels(rows, sheet.merged_cell_ranges or [])
    flat = [cell for row in rows for cell in row]
    stored = np.array([cell if type(cell) in (float, int) else math.nan for cell in flat], float)
    is_number = np.isfinite(stored)
    words = pa.array([_text(flat[i]) for i in np.flatnonzero(~is_number)], pa.large_string())
    text = pc.replace_with_mask(
        _number_text(stored), pa.array(~is_number), pc.utf8_trim_whitespace(words)
    )
    lengths = np.array([len(row) for row in rows], dtype=np.intp)
    return Cells(text, lengths, np.arange(1, len(rows) + 1), np.where(is_number, stored, np.nan))


def _number_text(values: np.ndarray) -> pa.LargeStringArray:
    """Whole numbers in full, since they may be IDs."""
    whole = (values == np.round(values)) & (np.abs(values) < 1e18)
    digits = pa.array(np.where(whole, values, 0).astype(np.int64)).cast(pa.large_string())
    return pc.if_else(whole, digits, pa.array(values).cast(pa.large_string()))


def _spread_merged_labels(rows: list[list[Any]], ranges: list[Any]) -> None:
    """A group name merged across its samples belongs to each of them; a title does not."""
    crowded = [row.count("") < len(row) - 1 for row in rows] if ranges else []
    for (top, left), (bottom, right) in ranges:
        if top < len(rows) and left < len(rows[top]) and crowded[top]:
            label = rows[top][left]
            for row in rows[top : bottom + 1]:
                row[left : right + 1] = [label] * len(row[left : right + 1])


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return str(cell).upper() if isinstance(cell, bool) else str(cell)
