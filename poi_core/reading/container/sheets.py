"""One sheet of a workbook as rows of Python values.

This file also runs as a program, with a cap on its memory, for the formats that cannot be
measured beforehand. So it imports nothing of the project.
"""

import contextlib
import io
import pickle
import re
import sys
from typing import Any, NamedTuple

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

Rows = dict[int, list[Any]]
#: The corner of a sheet that shows what it holds.
_SURVEYED_ROWS, _SURVEYED_COLUMNS = 100, 200


class Survey(NamedTuple):
    #: About how many numbers the sheet holds, and how many different ones its corner does.
    numbers: float
    distinct: int
    is_visible: bool


def read_sheet(data: bytes, sheet: str | int | None) -> tuple[dict[str, Any], str | None, Rows]:
    """Every sheet's survey, the name of the one read (if it exists), and its rows by number.

    With no `sheet` that is the largest, as the likeliest to be wanted; with one, none is surveyed.
    """
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    entries = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    names = [entry.name for entry in entries]
    surveys: dict[str, Any] = dict.fromkeys(names, (0, 0, True))
    if sheet is None:
        most = -1.0
        for entry in entries:
            each = book.get_sheet_by_name(entry.name)
            surveys[entry.name] = (*_numbers(each), entry.visible == SheetVisibleEnum.Visible)
            if surveys[entry.name][0] > most:
                chosen, most = each, surveys[entry.name][0]
    elif sheet in names or sheet in range(len(names)):
        chosen = book.get_sheet_by_name(sheet if isinstance(sheet, str) else names[sheet])
    else:
        return surveys, None, {}
    rows = chosen.to_python(skip_empty_area=False)
    _spread_merged_labels(rows, chosen.merged_cell_ranges or [])
    return surveys, chosen.name, {n: row for n, row in enumerate(rows, 1) if _is_filled(row)}


def _is_filled(row: list[Any]) -> bool:
    return bool(row) and (row[0] != "" or row.count("") < len(row))


def _numbers(sheet: CalamineSheet) -> tuple[float, int]:
    rows = sheet.to_python(nrows=_SURVEYED_ROWS)
    head = [str(cell) for row in rows for cell in row[:_SURVEYED_COLUMNS]]
    numbers = [cell for cell in head if re.fullmatch(r"\s*-?\d[\d.,e+-]*\s*", cell)]
    return sheet.height * sheet.width * len(numbers) / max(len(head), 1), len(set(numbers))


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
