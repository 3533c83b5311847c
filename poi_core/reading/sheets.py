"""One sheet of a workbook as rows of Python values.

This file also runs as a program, with a cap on its memory, for the formats that cannot be
measured beforehand. So it imports nothing of the project.
"""

import contextlib
import io
import pickle
import sys
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

Rows = dict[int, list[Any]]


def read_sheet(data: bytes, sheet: str | int | None) -> tuple[tuple[str, ...], str | None, Rows]:
    """The names of all sheets, that of the one read (if it exists), and its rows by number."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    names = tuple(entry.name for entry in sheets)
    if sheet is None:
        shown = [entry.name for entry in sheets if entry.visible == SheetVisibleEnum.Visible]
        chosen = max(map(book.get_sheet_by_name, shown or names), key=_amount_of_numbers)
    elif sheet in names or sheet in range(len(names)):
        chosen = book.get_sheet_by_name(sheet if isinstance(sheet, str) else names[sheet])
    else:
        return names, None, {}
    rows = chosen.to_python(skip_empty_area=False)
    _spread_merged_labels(rows, chosen.merged_cell_ranges or [])
    return names, chosen.name, {n: row for n, row in enumerate(rows, 1) if _is_filled(row)}


def _is_filled(row: list[Any]) -> bool:
    return bool(row) and (row[0] != "" or row.count("") < len(row))


def _amount_of_numbers(sheet: CalamineSheet) -> float:
    head = [str(cell) for row in sheet.to_python(nrows=30) for cell in row[:200]]
    share = sum(cell.lstrip("-")[:1].isdigit() for cell in head) / max(len(head), 1)
    return sheet.height * sheet.width * (share + 1e-6)


def _spread_merged_labels(rows: list[list[Any]], ranges: list[Any]) -> None:
    """A group name merged across its samples belongs to each of them; a title does not."""
    crowded = [row.count("") < len(row) - 1 for row in rows] if ranges else []
    for (top, left), (bottom, right) in ranges:
        if top < len(rows) and left < len(rows[top]) and crowded[top]:
            label = rows[top][left]
            for row in rows[top : bottom + 1]:
                row[left : right + 1] = [label] * len(row[left : right + 1])


def _serve() -> None:
    data, sheet, most_bytes = pickle.load(sys.stdin.buffer)
    # Windows has no such cap, and a stricter one may be in force already.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    pickle.dump(read_sheet(data, sheet), sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
