"""From the bytes of any file that we read to a grid of cells."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from poi_core.errors import InputError
from poi_core.reading.cells import Cells
from poi_core.reading.decimals import detect_decimal
from poi_core.reading.decoding import to_utf8
from poi_core.reading.delimited import read_delimited
from poi_core.reading.findings import Findings
from poi_core.reading.grid import Grid
from poi_core.reading.options import Reading
from poi_core.reading.parquet import is_parquet, read_parquet
from poi_core.reading.separators import SEPARATORS
from poi_core.reading.workbook import is_workbook, read_workbook
from poi_core.reading.wrapped import Unwrapped, unwrap
from poi_core.wording import listed, quoted


@dataclass(frozen=True)
class Opened:
    """What is known of a file apart from its grid."""

    reading: Reading
    wrapper: Unwrapped = field(default_factory=lambda: Unwrapped(b""))
    orders: Mapping[str, list[str]] = field(default_factory=dict)


def open_grid(data: bytes, wanted: Reading, findings: Findings) -> tuple[Grid, Opened]:
    if wanted.decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {quoted(wanted.decimal)}.")
    opener = _sheet if is_workbook(data) else _parquet if is_parquet(data) else _text
    cells, opened = opener(data, wanted, findings)
    decimal = wanted.decimal or detect_decimal(cells, opened.reading.separator, findings)
    if decimal == "," and not wanted.decimal:
        findings.notes.append("The decimal mark is the comma.")
    reading = replace(opened.reading, decimal=decimal)
    return Grid.from_cells(cells, decimal), replace(opened, reading=reading, orders=cells.orders)


def _sheet(data: bytes, wanted: Reading, findings: Findings) -> tuple[Cells, Opened]:
    cells, sheet, sheets = read_workbook(data, wanted.sheet)
    if wanted.sheet is None and len(sheets) > 1:
        others = listed(name for name in sheets if name != sheet)
        findings.notes.append(
            f"Read sheet {quoted(sheet)}, which holds the most numbers. There is also {others}."
        )
    return cells, Opened(replace(wanted, sheet=sheet, sheets=sheets, separator=None, encoding=None))


def _parquet(data: bytes, wanted: Reading, findings: Findings) -> tuple[Cells, Opened]:
    header = wanted.header is not False
    reading = replace(wanted, sheet=None, separator=None, encoding=None, header=header)
    return read_parquet(data), Opened(reading)


def _text(data: bytes, wanted: Reading, findings: Findings) -> tuple[Cells, Opened]:
    text, encoding = to_utf8(data, wanted.encoding, findings)
    # Who counts the rows to skip counts them in the file as it is.
    wrapper = Unwrapped(text) if wanted.skip_rows else unwrap(text, wanted.labels_only)
    cells, separator = read_delimited(wrapper.table, wrapper.separator or wanted.separator)
    if separator != "," and not (wanted.separator or wrapper.separator):
        findings.notes.append(f"Cells are separated by {SEPARATORS.get(separator, separator)}.")
    reading = replace(wanted, encoding=encoding, separator=separator, sheet=None)
    cells = replace(cells, row_numbers=cells.row_numbers + wrapper.above)
    return cells, Opened(reading, replace(wrapper, table=b""))
