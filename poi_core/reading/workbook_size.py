"""Measuring a workbook before it is opened.

The workbook library holds a sheet as a full rectangle, with a copy of each shared text. A few
bytes can ask it for more memory than there is, and that ends the process instead of raising.
"""

import io
import re
import zipfile

import numpy as np

from poi_core.reading import limits

_FILLED = rb"[^<>]*+(?<!/)>"
_COLUMN = re.compile(rb"""[<:]c\s(?:[^<>]*?\s)??r\s*=\s*["']([A-Za-z]+)(\d{1,12})""" + _FILLED)
_ROW = re.compile(rb"""[<:]row\s(?:[^<>]*?\s)??r\s*=\s*["'](\d{1,12})""" + _FILLED)
_UNPLACED = re.compile(rb"<(?:\w+:)?c(?:>|\s(?![^<>]*?\br\s*=))")
_SHARED = re.compile(rb"""\st=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")


def check_workbook(data: bytes) -> None:
    archive = zipfile.ZipFile(io.BytesIO(data))
    lengths = _shared_lengths(archive)
    for name in archive.namelist():
        content = archive.read(name)
        if b"sheetData" in content:
            limits.check_shape(*_extent(content))
            used = np.array(_SHARED.findall(content), dtype=np.intp)
            limits.check_bytes(lengths.take(used, mode="clip").sum(), "Unpacked, the file")


def _shared_lengths(archive: zipfile.ZipFile) -> np.ndarray:
    names = [name for name in archive.namelist() if name.lower().endswith("sharedstrings.xml")]
    content = archive.read(names[0]) if names else b""
    starts = [entry.start() for entry in re.finditer(rb"<(?:\w+:)?si[\s/>]", content)]
    return np.diff([*starts, len(content), len(content)])


def _extent(sheet: bytes) -> tuple[int, int]:
    rows = columns = 0
    start = 0
    while start < len(sheet):
        end = sheet.find(b"<", start + 2**22) % (len(sheet) + 1)
        if places := _COLUMN.findall(sheet, start, end):
            letters, numbers = zip(*places, strict=True)
            columns = max(columns, *map(_column_number, set(letters)))
            rows = max(rows, *map(int, set(numbers)))
        start = end
    if _UNPLACED.search(sheet):
        # Cells without an address follow on from their neighbours.
        lines = sheet.split(b"row>")
        rows = max(rows, len(lines), *map(int, _ROW.findall(sheet)))
        columns += max(len(_UNPLACED.findall(line)) for line in lines)
    return rows, columns


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + letter - ord("A") + 1
    return number
