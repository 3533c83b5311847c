"""What each column is: the sample ID, a variable, an annotation, or nothing of use."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from poi_core.arrays import Indices, Mask
from poi_core.errors import InputError
from poi_core.reading.codes import coded_edges, counters, few_levels, whole_numbers
from poi_core.reading.findings import Findings
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.numerals import Kind, matches
from poi_core.reading.table.records import Records
from poi_core.reading.vocabulary import (
    BOOKKEEPING,
    CLASS_WORD,
    COUNTER_WORD,
    DATE,
    DATE_WORD,
    GENE_LIKE_A_ROLE,
    ID_WORD,
    NOT_MEASURED,
    NOT_MEASURED_MARKS,
    mostly,
    says,
    worded,
)
from poi_core.wording import counted, listed, quoted

ROLES = ("variable", "annotation", "id", "ignore")
#: For the lines that cross those: the columns of a file that has its samples in columns.
LINE_ROLES = ("sample", "description", "id", "ignore")
Roles = NDArray[np.object_]
#: So far from both ends of the numbers, a name such as 'growth factor' is that of a variable.
_DEEP_IN_ROWS, _DEEP_IN_COLUMNS = 20, 200
#: So many rows, or columns, show what the rest are like.
_ENOUGH = 50
#: A spreadsheet counts days from 1900, and 10,000 of them end in 1927.
_EARLIEST_DATE = 10_000
#: An unnamed 1, 2, 3 is a count after so many rows in the first column, or twice as many in others.
_SHORTEST_COUNT = 5
#: Unnamed IDs are at least this large, so many times any measurement, and this often distinct.
_SMALLEST_ID, _TIMES_LARGER, _DISTINCT = 1000, 100, 0.8


def assign_roles(
    records: Records, names: list[str], chosen: Mapping[str, str], findings: Findings
) -> Roles:
    """A role for each column. Those in `chosen` are the user's, and are not remarked upon."""
    grid = records.grid
    fixed = _chosen_roles(names, chosen)
    free = fixed == ""
    numbers, words = grid.is_number.sum(axis=0), grid.is_text.sum(axis=0)
    textual = ((words > 0) & (words >= numbers)) | _classes_like_markers(grid)
    beside = _marked(records.annotated, grid.width)
    measured = _measured(records) & ~textual
    useless, strays = _marked(records.useless, grid.width) & free, _not_measured(records) & free
    counting = _counting(records) & free & ~measured & ~beside
    open_to_doubt = free & ~textual & ~counting & ~measured
    labels = {reason: mask & open_to_doubt for reason, mask in _labels(records, measured)}
    labels["annotations beside the measurements"] = beside & free & ~textual
    roles = np.where(textual | np.any(list(labels.values()), axis=0), "annotation", "variable")
    roles = np.where(free, np.where(counting | useless | strays, "ignore", roles), fixed)
    roles = roles.astype(object)
    if "id" not in fixed and (column := _id_column(records, roles, free)) is not None:
        roles[column] = "id"
    elif "id" not in fixed and counting[0]:
        roles[0] = "id"
    index = pd.Index(names)
    _explain(grid, index, np.where(free & ~useless & ~strays, roles, ""), labels, findings)
    if strays.any():
        lines = counted(int(strays.sum()), "row" if records.transposed else "column")
        findings.note("not_measured", lines=lines, names=index[strays])
    if (remarks := useless & textual & (not records.transposed)).any():
        findings.note("remarks", names=index[remarks])
    return roles


def _marked(columns: Sequence[int] | Indices, count: int) -> Mask:
    mask = np.zeros(count, bool)
    mask[np.array(columns, np.intp)] = True
    return mask


def _measured(records: Records) -> Mask:
    """Columns that are variables whatever they are called, since they lie inside the block."""
    grid = records.grid
    numeric = np.count_nonzero(grid.is_number[:_ENOUGH], axis=0) > 0
    depth = np.minimum(np.cumsum(numeric), np.cumsum(numeric[::-1])[::-1]) - 1
    inside = depth >= (_DEEP_IN_ROWS if records.transposed else _DEEP_IN_COLUMNS)
    for column in np.flatnonzero(~inside & numeric):
        if GENE_LIKE_A_ROLE.fullmatch(records.names[column]):
            inside[column] = depth[column] >= 2 or (
                records.transposed and numeric[:column].sum() > 1
            )
    inside |= _marked(records.measured, grid.width)
    inside &= ~_marked(records.annotated, grid.width)
    return inside & (np.arange(grid.width) != records.id_column)


def _not_measured(records: Records) -> Mask:
    """Decoys, contaminants, a last row of totals, and counts of reads that hit no gene."""
    found = matches(pa.array(records.names, pa.large_string()), NOT_MEASURED).copy()
    for name, row in records.about.items():
        for word, marks in NOT_MEASURED_MARKS.items():
            if says(word, name):
                found |= matches(row.arrow(0, ALL), marks)
    found[-1] |= records.transposed and records.names[-1].casefold() in ("total", "sum")
    found[np.array(records.annotated, np.intp)] = False
    return found & ~found[records.grid.is_number.any(axis=0)].all()


def _explain(
    grid: Grid, names: pd.Index, guessed: Roles, labels: Mapping[str, Mask], findings: Findings
) -> None:
    """Say why a column that holds numbers is not a variable."""
    unexplained = guessed == "annotation"
    for reason, mask in labels.items():
        if (mask := mask & unexplained).any():
            findings.note("not_variables", kind=reason, names=names[mask])
            unexplained &= ~mask
    if (mask := guessed == "ignore").any():
        findings.note("row_count", names=names[mask])
    numbers = grid.is_number[:, unexplained].sum(axis=0)
    if len(mixed := names[unexplained][numbers >= grid.height / 4]):
        findings.doubt("mostly_words", names=mixed)


def _chosen_roles(names: list[str], chosen: Mapping[str, str]) -> Roles:
    if unknown := set(chosen) - set(names):
        raise InputError(f"The table has no column {listed(sorted(unknown))}. Check the roles.")
    if wrong := set(chosen.values()) - set(ROLES):
        raise InputError(f"A role is one of {listed(ROLES)}, not {quoted(wrong.pop())}.")
    if list(chosen.values()).count("id") > 1:
        raise InputError("Only one column can be the sample ID. Make the others annotations.")
    return np.array([chosen.get(name, "") for name in names], dtype=object)


def _classes_like_markers(grid: Grid) -> Mask:
    """An empty variable has one missing marker throughout; NA beside None is two classes."""
    found = np.zeros(grid.width, bool)
    for column in np.flatnonzero(~grid.is_number.any(axis=0))[:200]:
        found[column] = len(set(grid.text(slice(1000), column)) - {""}) > 1
    return found & ~(grid.kinds[:1000] == Kind.CENSORED.value).any(axis=0)


def _counting(records: Records) -> Mask:
    """1, 2, 3 can be measured by chance; the longer the run, the less it takes to believe it."""
    grid = records.grid
    found = counters(grid.values) & ~_zero_padded(grid)
    for column in np.flatnonzero(found):
        name = records.names[column]
        named = says(COUNTER_WORD, name) and any(records.names)
        found[column] = named or grid.height >= _SHORTEST_COUNT * (1 if column == 0 else 2)
        found[column] &= not says(ID_WORD, name) and column != records.id_column
    return found


def _labels(records: Records, inside: Mask) -> list[tuple[str, Mask]]:
    """The numeric columns that label samples, by reason."""
    grid, names = records.grid, records.names
    ids, dates, classes, own = _zero_padded(grid), *np.zeros((3, grid.width), bool)
    for column in np.flatnonzero(_whole_so_far(grid) & ~inside):
        name, values = names[column], grid.values[:, column]
        if says(CLASS_WORD, name):
            classes[column] = few_levels(values) or np.isnan(values).all()
        ids[column] |= says(ID_WORD, name) and whole_numbers(values) and not classes[column]
    for place in np.flatnonzero(~inside):
        dates[place] = (
            says(DATE_WORD, names[place]) and not (grid.values[:, place] < _EARLIEST_DATE).any()
        )
        own[place] = BOOKKEEPING.fullmatch(worded(names[place])) is not None
    ids[0] |= _row_names(records) or _unnamed_ids(records)
    ids[1:2] |= _renamed_row_names(records)
    classes[-1] |= _unnamed_classes(records)
    if records.id_column is not None:
        ids[records.id_column] = True
    measured = grid.is_number.any(axis=0) & ~(ids | dates | classes | own | counters(grid.values))
    measured &= ~_marked(records.annotated, grid.width)
    classes[measured] = coded_edges(grid.part(columns=measured).values)
    return [
        ("IDs", ids),
        ("dates", dates),
        ("class labels", classes & ~ids),
        ("a program's own records", own),
    ]


def _whole_so_far(grid: Grid) -> Mask:
    head = np.nan_to_num(grid.values[:_ENOUGH])
    return (head == np.round(head)).all(axis=0)


def _zero_padded(grid: Grid) -> Mask:
    """Columns like 001, 002. A file that pads all its numbers says nothing by it."""
    padded = _whole_so_far(grid)
    rows = np.unique(np.linspace(0, grid.height - 1, 12).astype(int))
    cells = grid.arrow(rows[:, None], np.flatnonzero(padded))
    padded[padded] = matches(cells, r"^0\d+$").reshape(len(rows), -1).any(axis=0)
    return padded & (padded.sum() < max(2, grid.is_number.any(axis=0).sum()))


def _row_names(records: Records) -> bool:
    """Whether a numeric first column is the unnamed index that R and pandas write."""
    values = records.grid.values[:, 0]
    unnamed = says(COUNTER_WORD, records.names[0]) and any(records.names)
    return unnamed and whole_numbers(values) and len(np.unique(values)) == len(values)


def _renamed_row_names(records: Records) -> bool:
    """R calls the unnamed index of a file X, and saves it again behind a new one."""
    if records.names[:2] not in (["", "X"], ["", "X.1"], ["X.1", "X"]):
        return False
    values = records.grid.values[:, 1]
    return whole_numbers(values) and len(np.unique(values)) == len(values)


def _unnamed_ids(records: Records) -> bool:
    """Without a header: long whole numbers of one length or so, far above all the others."""
    values = records.grid.values
    if any(records.names) or min(values.shape) < 4 or not whole_numbers(values[:, 0]):
        return False
    others = np.fmax.reduce(np.abs(values[:, 1:]), axis=None)
    distinct = len(np.unique(values[:, 0])) > _DISTINCT * len(values)
    return bool(
        distinct
        and values[:, 0].min() >= _SMALLEST_ID
        and np.median(values[:, 0]) > _TIMES_LARGER * others
    )


def _unnamed_classes(records: Records) -> bool:
    """Without a header: a last column of two or three codes, where the others have many values."""
    values = records.grid.values[:1000]
    if any(records.names) or min(values.shape) < 4 or not few_levels(values[:, -1]):
        return False
    levels = [len(np.unique(column)) for column in values[:, -_ENOUGH:].T]
    return 2 <= levels[-1] <= 3 and min(levels[:-1]) >= 2 * levels[-1]


def _id_column(records: Records, roles: Roles, free: Mask) -> int | None:
    if records.id_column is not None and free[records.id_column]:
        return records.id_column
    candidates = np.flatnonzero((roles == "annotation") & free)[:_ENOUGH]
    scores = [_fitness_as_id(records, column) for column in candidates]
    if scores and max(scores) > 0:
        return int(candidates[np.argmax(scores)])
    return None


def _fitness_as_id(records: Records, column: int) -> float:
    name, cells = records.names[column], records.grid.text(ALL, column)
    distinct = len(set(cells) - {""}) / len(cells)
    if says(CLASS_WORD, name) or says(DATE_WORD, name) or mostly(DATE, cells):
        return 0.0
    if BOOKKEEPING.fullmatch(worded(name)) and records.grid.is_number[:, column].all():
        return 0.0
    if says(ID_WORD, name) or (column == 1 and _renamed_row_names(records)):
        return 2 * distinct if distinct > 0.5 else 0.0
    return distinct if distinct == 1 or (column == 0 and distinct > _DISTINCT) else 0.0
