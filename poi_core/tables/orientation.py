"""Whether the samples are the file's rows or its columns."""

import numpy as np

from poi_core.tables.codes import coded_edges, counters, few_levels, repeats_like_classes
from poi_core.tables.findings import Findings
from poi_core.tables.grid import ALL, Grid
from poi_core.tables.header import numeric_columns, text_rows
from poi_core.tables.phrases import quoted
from poi_core.tables.vocabulary import (
    CLASS_WORD,
    DATE,
    SAMPLE_NAME,
    SAMPLE_WORD,
    UNIT,
    UNIT_WORD,
    VARIABLE_WORD,
    mostly,
    says,
)

MAY_BE_TRANSPOSED = "Each row was read as a sample, but the table may be transposed"
_MOST_LABELS = 30


def is_transposed(grid: Grid, header: int | None, findings: Findings) -> bool:
    transposed, reason, sure = _weigh(grid, header)
    if transposed:
        advice = "" if sure else " If each row is a sample, switch transposing off."
        findings.add(
            f"The table was transposed, so that each column is a sample: {reason}.{advice}",
            sure=sure,
        )
    elif not sure:
        findings.doubts.append(
            f"{MAY_BE_TRANSPOSED}: {reason}. If each column is a sample, switch transposing on."
        )
    return transposed


def _weigh(grid: Grid, header: int | None) -> tuple[bool, str, bool]:
    """The verdict, its reason, and whether it is beyond doubt. Stronger evidence comes first."""
    rows, columns = _label_rows(grid, header), _label_columns(grid, header)
    corner = "" if header is None else grid.cell(header, 0)
    class_row, class_column = (
        next((name for name in names if says(CLASS_WORD, name)), None) for names in (rows, columns)
    )
    if class_row:
        return True, f"row {quoted(class_row)} labels the columns", not class_column
    if says(VARIABLE_WORD, corner) and _names_rows(grid, header):
        return True, f"the first column is headed {quoted(corner)}", not class_column
    if class_column:
        return False, "", True
    if rows and (not columns or not says(SAMPLE_WORD, corner)):
        return True, f"row {quoted(rows[0])} labels the columns", not columns
    if header is not None and _headed_by_samples(grid, header):
        return True, "the columns are named like samples", False
    if columns or says(SAMPLE_WORD, corner) or mostly(SAMPLE_NAME, grid.text(slice(200), 0)):
        return False, "", True
    plain_list = header is not None and not _names_rows(grid, header)
    return False, "no row or column labels the samples", plain_list


def _label_rows(grid: Grid, header: int | None) -> list[str]:
    """The names of the rows that sort the columns into classes."""
    columns = numeric_columns(grid)
    if columns[1:].sum() < 3:
        return []
    columns[0] = False
    wordy = text_rows(grid, columns)
    near_edge = np.minimum(np.arange(grid.height), np.arange(grid.height)[::-1]) < _MOST_LABELS
    names = []
    for row in np.union1d(np.flatnonzero(wordy)[:_MOST_LABELS], np.flatnonzero(near_edge)):
        name = grid.cell(row, 0)
        if not grid.is_text[row, 0] or not (wordy[row] or says(CLASS_WORD, name)):
            continue
        if grid.text(slice(2000), 0).count(name) > 1 or says(UNIT_WORD, name):
            continue
        if not wordy[row]:
            names += [name] if few_levels(grid.values[row, columns]) else []
        elif _labels_columns(name, grid.text(row, columns), row - (header or 0)):
            names.append(name)
    return names or _coded_row(grid, header)


def _labels_columns(name: str, cells: list[str], below_header: int) -> bool:
    if says(CLASS_WORD, name):
        return repeats_like_classes(cells) or (below_header != 0 and len(set(cells)) < len(cells))
    return below_header != 0 and repeats_like_classes(cells) and not mostly(UNIT, cells)


def _coded_row(grid: Grid, header: int | None) -> list[str]:
    first = 0 if header is None else header + 1
    body = grid.part(slice(first, first + 200), numeric_columns(grid))
    coded = body.height > 0 and grid.is_text[first, 0] and coded_edges(body.values.T)[0]
    return [grid.cell(first, 0)] if coded else []


def _label_columns(grid: Grid, header: int | None) -> list[str]:
    """The names of the columns that sort the rows into classes."""
    numeric = numeric_columns(grid)
    rows = ~text_rows(grid, numeric) & (np.arange(grid.height) != header)
    names = [""] * grid.width if header is None else grid.text(header, ALL)
    found = []
    for column in np.flatnonzero(~numeric & grid.is_text.any(axis=0))[:_MOST_LABELS]:
        cells = grid.text(rows, column)
        named = says(CLASS_WORD, names[column]) and len(set(cells)) < len(cells)
        if named or (repeats_like_classes(cells) and not mostly(DATE, cells)):
            found.append(names[column])
    for column in np.flatnonzero(numeric):
        if says(CLASS_WORD, names[column]) and few_levels(grid.values[rows, column]):
            found.append(names[column])
    return found


def _names_rows(grid: Grid, header: int | None) -> bool:
    """Whether the first column holds names, and not measurements or a mere count."""
    first = grid.part(slice((header or 0) + 1, None), slice(1))
    if not first.height or counters(first.values)[0]:
        return False
    if first.is_text.mean() > 0.5:
        return True
    steps = np.diff(first.values[:, 0])
    ordered = len(steps) > 8 and bool((steps > 0).all() or (steps < 0).all())
    corner = grid.cell(header or 0, 0)
    return not corner or (ordered and says(VARIABLE_WORD, corner))


def _headed_by_samples(grid: Grid, header: int) -> bool:
    return (
        _names_rows(grid, header)
        and mostly(SAMPLE_NAME, grid.text(header, slice(1, 200)))
        and not mostly(SAMPLE_NAME, grid.text(slice(200), 0))
    )
