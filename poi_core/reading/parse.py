"""The steps from bytes to two data frames, in order."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from poi_core.errors import InputError
from poi_core.reading import frames
from poi_core.reading.cells import Cells
from poi_core.reading.decimals import detect_decimal
from poi_core.reading.decoding import to_utf8
from poi_core.reading.delimited import read_delimited
from poi_core.reading.findings import Findings
from poi_core.reading.grid import Grid
from poi_core.reading.header import align_short_header, check_row_lengths, find_header
from poi_core.reading.margins import trim
from poi_core.reading.orientation import WAS_TRANSPOSED, is_transposed, names_first
from poi_core.reading.records import Records, records_in_columns, records_in_rows
from poi_core.reading.roles import assign_roles
from poi_core.reading.separators import SEPARATORS
from poi_core.reading.sources import is_zip
from poi_core.reading.workbook import read_workbook
from poi_core.wording import listed, quoted


@dataclass(frozen=True)
class Reading:
    """How to read a file, with None for "detect"; or how it was read."""

    transpose: bool | None = None
    sheet: str | int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    roles: Mapping[str, str] = field(default_factory=dict)
    missing: Iterable[float] = ()
    sheets: tuple[str, ...] = ()


@dataclass(frozen=True)
class Parsed:
    variables: pd.DataFrame
    annotations: pd.DataFrame
    #: The IDs as the file has them, repeats included; None if it has none.
    ids: list[str] | None
    reading: Reading
    findings: Findings


# The guesses take differences of whatever numbers a file holds, however large.
@np.errstate(over="ignore", invalid="ignore")
def parse(data: bytes, wanted: Reading) -> Parsed:
    findings = Findings()
    grid, reading = _grid(data, wanted, findings)
    records, reading = _records(trim(grid, wanted.skip_rows, findings), reading, findings)
    names = frames.column_names(records, findings)
    roles = assign_roles(records, names, wanted.roles, findings)
    ids = frames.sample_ids(records, roles)
    index = frames.sample_index(ids, _id_name(records, roles), records.grid.height, findings)
    is_variable = roles == "variable"
    values = frames.variable_values(records, is_variable, names, index, findings)
    frames.blank_missing_codes(values, wanted.missing, findings)
    columns = pd.Index(names)[is_variable]
    return Parsed(
        pd.DataFrame(values, index, columns, copy=False),
        frames.annotation_frame(records, roles == "annotation", names, index, findings),
        ids,
        replace(reading, roles=dict(zip(names, roles, strict=True))),
        findings,
    )


def _grid(data: bytes, wanted: Reading, findings: Findings) -> tuple[Grid, Reading]:
    if wanted.decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {quoted(wanted.decimal)}.")
    cells, reading = (_sheet_cells if is_zip(data) else _text_cells)(data, wanted, findings)
    decimal = wanted.decimal or detect_decimal(cells, reading.separator, findings)
    if decimal == "," and not wanted.decimal:
        findings.notes.append("The decimal mark is the comma.")
    return Grid.from_cells(cells, decimal), replace(reading, decimal=decimal)


def _sheet_cells(data: bytes, wanted: Reading, findings: Findings) -> tuple[Cells, Reading]:
    cells, sheet, sheets = read_workbook(data, wanted.sheet)
    if wanted.sheet is None and len(sheets) > 1:
        others = listed(name for name in sheets if name != sheet)
        findings.notes.append(
            f"Read sheet {quoted(sheet)}, which holds the most numbers. There is also {others}."
        )
    return cells, replace(wanted, sheet=sheet, sheets=sheets, separator=None, encoding=None)


def _text_cells(data: bytes, wanted: Reading, findings: Findings) -> tuple[Cells, Reading]:
    text, encoding = to_utf8(data, wanted.encoding, findings)
    cells, separator = read_delimited(text, wanted.separator)
    if separator != "," and not wanted.separator:
        findings.notes.append(f"Cells are separated by {SEPARATORS.get(separator, separator)}.")
    return cells, replace(wanted, encoding=encoding, separator=separator, sheet=None)


def _records(grid: Grid, wanted: Reading, findings: Findings) -> tuple[Records, Reading]:
    if wanted.header is not False:
        grid = align_short_header(grid, findings)
    header = find_header(grid, wanted.header, findings)
    check_row_lengths(grid, header, findings)
    skipped = int(grid.row_numbers[0]) - 1
    grid, transpose = names_first(grid, header), wanted.transpose
    if transpose is None:
        transpose = is_transposed(grid, header, findings)
    elif transpose:
        findings.notes.append(f"{WAS_TRANSPOSED}.")
    records = (records_in_columns if transpose else records_in_rows)(grid, header, findings)
    return records, replace(
        wanted, transpose=bool(transpose), header=header is not None, skip_rows=skipped
    )


def _id_name(records: Records, roles: np.ndarray) -> str:
    named = [records.names[column] for column in np.flatnonzero(roles == "id")]
    return named[0] if named and named[0] else "sample"
