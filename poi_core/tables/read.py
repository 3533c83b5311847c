"""Reading a table of samples and variables from the files that people have."""

from collections.abc import Iterable, Mapping

from poi_core.errors import InputError
from poi_core.reading.parse import Reading, parse
from poi_core.reading.sources import Source, load
from poi_core.tables.table import Table
from poi_core.wording import listed


def read_table(
    source: Source,
    *,
    transpose: bool | None = None,
    sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip_rows: int | None = None,
    roles: Mapping[str, str] | None = None,
    missing: Iterable[float] = (),
) -> Table:
    """Read delimited text (plain, gzip or zip) or an xlsx workbook.

    Every option left at None is detected, and `Table.notes` says what was assumed.

    Parameters
    ----------
    source : a path, bytes, an open file, or text of more than one line.
    transpose : True if each column of the file is a sample.
    sheet : a workbook's sheet, by name or by position from 0.
    separator, decimal, encoding : such as ";", "," and "cp1252".
    header : whether the table's first row holds names.
    skip_rows : how many rows stand above the table.
    roles : by column name, "variable", "annotation", "id" or "ignore".
    missing : numbers that stand for a missing cell, such as -999.

    Raises
    ------
    InputError : if the file holds no table of numbers, or exceeds a limit.
    """
    wanted = Reading(
        transpose, sheet, separator, decimal, encoding, header, skip_rows, roles or {}, missing
    )
    parsed = parse(load(source), wanted)
    if not parsed.variables.notna().to_numpy().any():
        raise InputError(
            f"No column of numbers was found among {listed(parsed.reading.roles)}. Check the "
            "separator and the sheet. A file of labels alone can be added to a table as its "
            "annotations; in the dashboard, under Add annotations on the Data page."
        )
    empty = parsed.variables.index[parsed.variables.isna().to_numpy().all(axis=1)]
    if len(empty):
        parsed.findings.doubts.append(
            f"These samples have no values at all: {listed(empty)}. Unless they are left out, "
            "an analysis fills them in."
        )
    return Table.from_parsed(parsed)
