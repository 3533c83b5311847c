"""The edges of a file as they are written, with what became of each cell."""

import numpy as np
import pandas as pd

from poi_core.reading.grid import ALL, Grid
from poi_core.reading.options import Corner, Reading
from poi_core.reading.table.records import Records
from poi_core.reading.table.roles import Roles

MEASUREMENT, NAME, ANNOTATION, DESCRIPTION, LEFT_OUT = CELL_ROLES = (
    "measurement",
    "name or ID",
    "annotation",
    "description",
    "left out",
)
_OF_A_SAMPLE = {"variable": MEASUREMENT, "id": NAME, "annotation": ANNOTATION}
_FIRST_ROWS, _LAST_ROWS = 20, 6
#: How many columns are shown at each edge and just before the measurements, and from there on.
_AT_AN_EDGE, _FROM_THE_BLOCK = 4, 40


def edge_rows(grid: Grid) -> Grid:
    """A copy, so that the whole need not be kept."""
    rows = np.arange(grid.height)
    return grid.part(rows=rows[(rows < _FIRST_ROWS) | (rows >= grid.height - _LAST_ROWS)])


def corner(
    raw: Grid, header: int | None, records: Records, roles: Roles, reading: Reading
) -> Corner:
    """`header` is the number of the row of names in the file."""
    grid = records.grid
    measured = grid.row_numbers if records.transposed else grid.column_numbers[roles == "variable"]
    places = np.arange(raw.width)
    start = int(np.searchsorted(raw.column_numbers, measured[0])) if len(measured) else 0
    edges = (places < _AT_AN_EDGE) | (places >= raw.width - _AT_AN_EDGE)
    block = (places >= start - _AT_AN_EDGE) & (places < start + _FROM_THE_BLOCK)
    raw = raw.part(columns=edges | block | (records.source is not None))
    if records.source is not None:
        used = _of_long(raw, records.source, reading)
    elif records.transposed:
        used = _of_records(raw.transposed(), records, roles).T
    else:
        used = _of_records(raw, records, roles)
    if header in raw.row_numbers:
        heads = used[raw.row_numbers == header][0]
        used[raw.row_numbers == header] = np.where((used != LEFT_OUT).any(axis=0), NAME, heads)
    cells = np.array([cell[:60] for cell in raw.text(ALL, ALL)], object).reshape(used.shape)
    labels = {"index": raw.row_numbers, "columns": raw.column_numbers}
    return Corner(
        pd.DataFrame(cells, **labels, dtype=object), pd.DataFrame(used, **labels, dtype=object)
    )


def _of_records(raw: Grid, records: Records, roles: Roles) -> np.ndarray:
    """With a row for each sample, as in the records."""
    position = pd.Index(records.grid.column_numbers).get_indexer(raw.column_numbers)
    role = np.where(position < 0, "ignore", roles[position])
    used = np.full((raw.height, raw.width), LEFT_OUT, object)
    used[np.isin(raw.row_numbers, records.grid.row_numbers)] = [
        _OF_A_SAMPLE.get(it, LEFT_OUT) for it in role
    ]
    describing = [row.row_numbers[0] for row in records.about.values()]
    used[np.ix_(np.isin(raw.row_numbers, describing), role == "variable")] = DESCRIPTION
    used[np.ix_(raw.row_numbers == records.name_line, role != "ignore")] = NAME
    return used


def _of_long(raw: Grid, source: Grid, reading: Reading) -> np.ndarray:
    meaning = {**_OF_A_SAMPLE, "description": DESCRIPTION}
    roles = dict(zip(source.column_numbers, reading.line_roles.values(), strict=True))
    used = np.full((raw.height, raw.width), LEFT_OUT, object)
    used[np.isin(raw.row_numbers, source.row_numbers)] = [
        meaning.get(roles.get(number, ""), LEFT_OUT) for number in raw.column_numbers
    ]
    return used
