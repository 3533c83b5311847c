"""From UTF-8 text to cells."""

import csv
import io
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.dialect.separators import detect_separator, split_lines
from poi_core.reading.grid import Cells

_DECLARATION = re.compile(rb'"?sep=([\t -~])"?[,;\t]*(?=\n)', re.IGNORECASE)
_BATCH = 50_000
#: So many empty cells at the end of a line are worth cutting off before it is split.
_PADDING = 1_000


class _OpenQuoteError(InputError):
    pass


def read_delimited(data: bytes, separator: str | None) -> tuple[Cells, str]:
    if declared := _DECLARATION.match(data):
        separator = separator or declared[1].decode()
        data = data[declared.end() :]
    limits.check_file_shape(data.count(b"\n"), 3)
    separator = separator or detect_separator(data)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"The separator must be one character such as ';', not {separator!r}.")
    if separator != " ":
        data = _without_padding(data, separator.encode())
        # Up to half of the separators may be decimal commas inside quotes.
        limits.check_cells(data.count(separator.encode()) // (2 if b'"' in data else 1))
    if separator != " " and b'"' not in data:
        return _split_unquoted(data, separator), separator
    try:
        return _gather(_rows(data, separator)), separator
    except _OpenQuoteError:
        # Programs that write tabs seldom quote, so a quotation mark may be a name's own.
        if separator != "\t" or len({line.count(b"\t") for line in io.BytesIO(data)} - {0}) != 1:
            raise
        return _split_unquoted(data, separator), separator


def _without_padding(data: bytes, separator: bytes) -> bytes:
    """A spreadsheet may end its lines with separators up to its last column, far from the table."""
    if separator * _PADDING + b"\n" not in data:
        return data
    lines = data.split(b"\n")
    bare = [line.rstrip(separator) for line in lines]
    width = len(separator) * max(line.count(separator) for line in bare)
    return b"\n".join(line[: len(cut) + width] for line, cut in zip(lines, bare, strict=True))


def _split_unquoted(data: bytes, separator: str) -> Cells:
    """Without quotes a line is a row, and Arrow can split it without a Python string a cell."""
    batches, lengths = [pa.array([], pa.large_string())], [np.zeros(0, np.intp)]
    file = io.BytesIO(data)
    while lines := file.readlines(2**20):
        _check_width(max(lines, key=len), separator)
        rows = pc.split_pattern(pa.array(lines, pa.large_string()), separator)
        batches.append(pc.utf8_trim_whitespace(rows.flatten()))
        lengths.append(rows.value_lengths().to_numpy())
    widths = np.concatenate(lengths)
    limits.check_file_shape(len(widths), int(widths.max(initial=0)))
    return Cells(pa.concat_arrays(batches), widths, np.arange(1, len(widths) + 1))


def _check_width(line: bytes, separator: str) -> None:
    if len(line) > limits.MAX_LINES:
        # Several spaces may make one separator.
        limits.check_file_shape(1, line.count(separator.encode()) // (8 if separator == " " else 1))


def _lines(data: bytes, separator: str) -> Iterator[str]:
    for line in io.BytesIO(data):
        _check_width(line, separator)
        yield line.decode()


def _rows(data: bytes, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = split_lines(_lines(data, separator), separator)
    number = 1
    try:
        for row in reader:
            if reader.line_num > number and _swallows_rows(row, separator):
                raise _open_quote(number)
            yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        raise _open_quote(number) from error


def _swallows_rows(row: list[str], separator: str) -> bool:
    """A cell may hold a line break, but not the separators and numbers of further rows."""
    further = re.compile(rf"{re.escape(separator)} ?-?\d[\d.,]*({re.escape(separator)}|\n)")
    return any("\n" in cell and len(further.findall(cell[:100_000])) > 1 for cell in row)


def _open_quote(number: int) -> InputError:
    return _OpenQuoteError(
        f"Row {number:,} opens a quotation mark that is not closed, or has a cell of more than "
        f"{csv.field_size_limit():,} characters. Mend that row, or choose another separator."
    )


def _gather(rows: Iterator[tuple[int, list[str]]]) -> Cells:
    batches, lengths, numbers = [], [], []
    batch: list[str] = []
    widest = 0
    for number, row in rows:
        batch += row
        lengths.append(len(row))
        numbers.append(number)
        widest = max(widest, len(row))
        if len(batch) > _BATCH:
            limits.check_file_shape(len(lengths), widest)
            batches.append(_trimmed(batch))
            batch = []
    limits.check_file_shape(len(lengths), widest)
    text = pa.concat_arrays([*batches, _trimmed(batch)])
    return Cells(text, np.array(lengths, dtype=np.intp), np.array(numbers, dtype=np.intp))


def _trimmed(cells: list[str]) -> pa.LargeStringArray:
    return pc.utf8_trim_whitespace(pa.array(cells, pa.large_string()))
