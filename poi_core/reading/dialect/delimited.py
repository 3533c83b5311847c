"""From UTF-8 text to cells."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.dialect.decimals import detect_decimal
from poi_core.reading.dialect.separators import detect_separator, split_lines
from poi_core.reading.findings import Findings
from poi_core.reading.grid import Cells
from poi_core.reading.numerals import Kind, parse_numbers

_DECLARATION = re.compile(rb'"?sep=([\t -~])"?[,;\t]*(?=\n)', re.IGNORECASE)
_BATCH = 50_000
#: So many empty cells at the end of a line are worth cutting off before it is split.
_PADDING = 1_000
#: Names and IDs stand within so many columns of either side, and so many rows of the top.
_EDGE, _HEAD = 200, 30


class _OpenQuoteError(InputError):
    pass


def read_delimited(data: bytes, separator: str | None, decimal: str | None) -> tuple[Cells, str]:
    if declared := _DECLARATION.match(data):
        separator = separator or declared[1].decode()
        data = data[declared.end() :]
    limits.check_file_shape(data.count(b"\n"), 3)
    separator = separator or detect_separator(data)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"The separator must be one character such as ';', not {separator!r}.")
    data = _without_padding(data, separator.encode())
    most = sum(map(data.count, {separator.encode(), b"\n", b"\t"})) + 1
    if separator != " ":
        # Up to half of the separators may be decimal commas inside quotes.
        limits.check_cells(most // (2 if b'"' in data else 1))
    if separator != " " and b'"' not in data:
        return _joined(_split_unquoted(data, separator), most, decimal), separator
    try:
        return _joined(_gather(_rows(data, separator)), most, decimal), separator
    except _OpenQuoteError:
        # Programs that write tabs seldom quote, so a quotation mark may be a name's own.
        if separator != "\t" or len({line.count(b"\t") for line in io.BytesIO(data)} - {0}) != 1:
            raise
        return _joined(_split_unquoted(data, separator), most, decimal), separator


def _without_padding(data: bytes, separator: bytes) -> bytes:
    """A spreadsheet may end its lines with separators up to its last column, far from the table."""
    if separator * _PADDING + b"\n" not in data:
        return data
    lines = data.split(b"\n")
    bare = [line.rstrip(separator) for line in lines]
    width = len(separator) * max(line.count(separator) for line in bare)
    return b"\n".join(line[: len(cut) + width] for line, cut in zip(lines, bare, strict=True))


def _joined(batches: Iterator[Cells], most: int, decimal: str | None) -> Cells:
    """Of at most so many cells. A wide table's numbers would take twice the memory as text."""
    texts, lines = [pa.array([], pa.large_string())], [np.zeros((2, 0), np.intp)]
    stored, written, count, height, width = None, np.ones(0, bool), 0, 0, 0
    for batch in batches:
        height, width = height + len(batch.lengths), max(width, int(batch.lengths.max()))
        limits.check_file_shape(height, width)
        text, place = batch.text, slice(count, count := count + len(batch.text))
        if width > 4 * _EDGE and batch.row_numbers[0] > _HEAD:
            if stored is None:
                stored, written = np.empty(most), np.ones(most, bool)
            decimal = decimal or detect_decimal(batch, None, Findings())
            stored[place], kinds = parse_numbers(text, decimal)
            kept, ends = written[place], np.cumsum(batch.lengths)
            for start, end in zip(ends - batch.lengths + _EDGE, ends - _EDGE, strict=True):
                kept[start : max(start, end)] = kinds[start : max(start, end)] != Kind.NUMBER.value
            text = text.filter(kept)
        texts.append(text)
        lines.append(np.array([batch.lengths, batch.row_numbers]))
    cells = Cells(pa.concat_arrays(texts), *np.hstack(lines))
    return (
        cells if stored is None else replace(cells, stored=stored[:count], written=written[:count])
    )


def _split_unquoted(data: bytes, separator: str) -> Iterator[Cells]:
    """Without quotes a line is a row, and Arrow can split it without a Python string a cell."""
    file, number = io.BytesIO(data), 1
    while lines := file.readlines(2**20):
        _check_width(max(lines, key=len), separator)
        rows = pc.split_pattern(pa.array(lines, pa.large_string()), separator)
        lengths = rows.value_lengths().to_numpy()
        yield Cells(
            pc.utf8_trim_whitespace(rows.flatten()), lengths, number + np.arange(len(lines))
        )
        number += len(lines)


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


def _gather(rows: Iterator[tuple[int, list[str]]]) -> Iterator[Cells]:
    while True:
        cells: list[str] = []
        lengths, numbers = [], []
        for number, row in rows:
            cells += row
            lengths.append(len(row))
            numbers.append(number)
            if len(cells) > _BATCH:
                break
        if not lengths:
            return
        text = pc.utf8_trim_whitespace(pa.array(cells, pa.large_string()))
        yield Cells(text, np.array(lengths), np.array(numbers))
