"""Measuring a workbook before it is opened, and closing the gaps around its stray cells.

The workbook library holds a sheet as a full rectangle, with a copy of each shared text. A few
bytes can ask it for more memory than there is, and that ends the process instead of raising.
"""

import io
import re
import zipfile

import numpy as np

from poi_core.arrays import Indices
from poi_core.reading import limits
from poi_core.reading.container.archives import entries
from poi_core.reading.limits import FAR

_FILLED = rb"[^<>]*+(?<!/)>"
_CELL = rb"""[<:]c\s(?:[^<>]*?\s)??r\s*=\s*["']"""
_ADDRESS = rb"([A-Za-z]+)(\d{1,12})"
_COLUMN = re.compile(_CELL + _ADDRESS + _FILLED)
_PLACED = re.compile(rb"(%s)%s" % (_CELL, _ADDRESS))
_MERGED = re.compile(rb"""(mergeCell ref=["'])%s:%s""" % (_ADDRESS, _ADDRESS))
_ROW = re.compile(rb"""[<:]row\s(?:[^<>]*?\s)??r\s*=\s*["'](\d{1,12})""" + _FILLED)
_UNPLACED = re.compile(rb"<(?:\w+:)?c(?:>|\s(?![^<>]*?\br\s*=))")
_SHARED = re.compile(rb"""\st=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")
_EMPTY_ODS_ROWS = re.compile(
    rb'(?<=number-rows-repeated=")\d{3,}(?="[^<>]*+>(?:\s*<(?![^<>]*value)[^<>]*/>)*+\s*</table:)'
)
_MOST_GAPS = 8
#: With no more cells than these, there is no table to tell strays from.
_FEWEST_CELLS = 3


def repacked(data: bytes) -> bytes:
    """The workbook with its parts unpacked, so that the library gets just what was measured."""
    parts = dict(entries(data))
    lengths = _shared_lengths(parts)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in list(parts):
            content = parts.pop(name)
            if name == "content.xml":
                content = _EMPTY_ODS_ROWS.sub(b"%d" % FAR, content)
            elif b"sheetData" in content:
                used = np.array(_SHARED.findall(content), dtype=np.intp)
                limits.check_bytes(lengths.take(used, mode="clip").sum(), "Unpacked, the file")
                content = _within_limits(content)
            archive.writestr(name, content)
    return buffer.getvalue()


def _shared_lengths(parts: dict[str, bytes]) -> np.ndarray:
    names = [name for name in parts if name.lower().endswith("sharedstrings.xml")]
    content = parts[names[0]] if names else b""
    starts = [entry.start() for entry in re.finditer(rb"<(?:\w+:)?si[\s/>]", content)]
    return np.diff([*starts, len(content), len(content)])


def _within_limits(sheet: bytes) -> bytes:
    rows, columns, filled = _used(sheet)
    height, width = int(rows[-1]), int(columns[-1])
    if _UNPLACED.search(sheet):
        # Cells without an address follow on from their neighbours.
        counts = [len(_UNPLACED.findall(line)) for line in sheet.split(b"row>")]
        height = max(height, len(counts), *map(int, _ROW.findall(sheet)))
        width, filled = width + max(counts), filled + sum(counts)
    elif height * width > max(10_000, 2 * filled) and filled > _FEWEST_CELLS:
        sheet = _moved(sheet, rows, columns)
        height, width = int(_closer(rows)[-1]), int(_closer(columns)[-1])
    limits.check_shape(height, width)
    limits.check_scatter(height * width, filled)
    return sheet


def _used(sheet: bytes) -> tuple[Indices, Indices, int]:
    """The rows and the columns that hold something, after a 0, and the number of cells."""
    rows, columns = {0}, {0}
    start = filled = 0
    while start < len(sheet):
        end = sheet.find(b"<", start + 2**22) % (len(sheet) + 1)
        if places := _COLUMN.findall(sheet, start, end):
            letters, numbers = zip(*places, strict=True)
            columns.update(map(_column_number, set(letters)))
            rows.update(map(int, set(numbers)))
        start, filled = end, filled + len(places)
    return np.array(sorted(rows)), np.array(sorted(columns)), filled


def _closer(used: Indices) -> Indices:
    """The first few gaps stay wide enough to show what is a stray cell."""
    gaps = np.diff(used, prepend=0)
    return np.cumsum(np.minimum(gaps, np.where(np.cumsum(gaps > FAR) > _MOST_GAPS, 2, FAR + 1)))


def _moved(sheet: bytes, rows: Indices, columns: Indices) -> bytes:
    down, across = _closer(rows), _closer(columns)
    if down[-1] == rows[-1] and across[-1] == columns[-1]:
        return sheet

    def address(letters: bytes, number: bytes) -> bytes:
        column = _shifted(_column_number(letters), columns, across)
        return b"%s%d" % (_column_letters(column), _shifted(int(number), rows, down))

    sheet = _MERGED.sub(
        lambda m: b"%s%s:%s" % (m[1], address(m[2], m[3]), address(m[4], m[5])), sheet
    )
    return _PLACED.sub(lambda m: m[1] + address(m[2], m[3]), sheet)


def _shifted(number: int, old: Indices, new: Indices) -> int:
    before = int(old.searchsorted(number, "right")) - 1
    return int(new[before] + min(number - old[before], FAR))


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _column_letters(number: int) -> bytes:
    rest, letter = divmod(number - 1, 26)
    return (_column_letters(rest) if rest else b"") + bytes([ord("A") + letter])
