"""From the bytes of any file that we read to a grid of cells."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from poi_core.errors import InputError
from poi_core.reading.container.parquet import is_parquet, read_parquet
from poi_core.reading.container.sources import is_stored
from poi_core.reading.container.workbook import hidden_lines, is_workbook, read_workbook
from poi_core.reading.decision import Decisions
from poi_core.reading.dialect.decimals import detect_decimal
from poi_core.reading.dialect.decoding import to_utf8
from poi_core.reading.dialect.delimited import read_delimited
from poi_core.reading.dialect.separators import SEPARATORS
from poi_core.reading.dialect.wrapped import Unwrapped, unwrap
from poi_core.reading.evidence.sheets import sheet_evidence
from poi_core.reading.findings import Findings
from poi_core.reading.grid import Cells, Grid
from poi_core.reading.options import Reading
from poi_core.wording import quoted


@dataclass(frozen=True)
class Opened:
    """What is known of a file apart from its grid."""

    reading: Reading
    wrapper: Unwrapped = field(default_factory=lambda: Unwrapped(b""))
    orders: Mapping[str, list[str]] = field(default_factory=dict)


def open_grid(
    data: bytes, wanted: Reading, findings: Findings, decisions: Decisions
) -> tuple[Grid, Opened]:
    if wanted.decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {quoted(wanted.decimal)}.")
    if is_stored(data):
        raise InputError(
            "This file holds a matrix. Open it as a table, and not as its annotations."
        )
    if is_workbook(data):
        cells, opened = _sheet(data, wanted, findings, decisions)
    elif is_parquet(data):
        reading = replace(wanted, sheet=None, separator=None, encoding=None)
        cells, opened = (
            read_parquet(data),
            Opened(replace(reading, header=wanted.header is not False)),
        )
    else:
        cells, opened = _text(data, wanted, findings)
    decimal = wanted.decimal or detect_decimal(cells, opened.reading.separator, findings)
    if decimal == "," and not wanted.decimal:
        findings.note("decimal_comma")
    reading = replace(opened.reading, decimal=decimal)
    return Grid.from_cells(cells, decimal), replace(opened, reading=reading, orders=cells.orders)


def _sheet(
    data: bytes, wanted: Reading, findings: Findings, decisions: Decisions
) -> tuple[Cells, Opened]:
    cells, sheet, surveys = read_workbook(data, wanted.sheet)
    if wanted.sheet is None and len(surveys) > 1:
        largest, sheet = sheet, decisions.sheet(list(surveys), sheet_evidence(surveys))
        cells = cells if sheet == largest else read_workbook(data, sheet)[0]
    if any(hidden := hidden_lines(data, sheet)):
        findings.doubt("hidden", rows=hidden[0], columns=hidden[1])
    reading = replace(wanted, sheet=sheet, sheets=tuple(surveys), separator=None, encoding=None)
    return cells, Opened(reading)


def _text(data: bytes, wanted: Reading, findings: Findings) -> tuple[Cells, Opened]:
    text, encoding = to_utf8(data, wanted.encoding, findings)
    # Who counts the rows to skip counts them in the file as it is.
    wrapper = Unwrapped(text) if wanted.skip_rows else unwrap(text, wanted, findings)
    cells, separator = read_delimited(
        wrapper.table, wrapper.separator or wanted.separator, wanted.decimal
    )
    if separator != "," and not (wanted.separator or wrapper.separator):
        findings.note("separator", name=SEPARATORS.get(separator, separator))
    reading = replace(wanted, encoding=encoding, separator=separator, sheet=None)
    cells = replace(cells, row_numbers=cells.row_numbers + wrapper.above)
    return cells, Opened(reading, replace(wrapper, table=b""))
