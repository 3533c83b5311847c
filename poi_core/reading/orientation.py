"""Whether the samples are the file's rows or its columns."""

from collections import Counter

import numpy as np

from poi_core.reading.codes import coded_edges, counters, few_levels, repeats_like_classes
from poi_core.reading.findings import Answer, Findings
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.header import numeric_columns, text_rows
from poi_core.reading.signs import ASK, SURE, TURN, lists_variables, signs_of_variables
from poi_core.reading.vocabulary import (
    CLASS_WORD,
    DATE,
    GENE_LIKE_A_ROLE,
    ID_WORD,
    SAMPLE_NAME,
    SAMPLE_WORD,
    SHORT_SAMPLE_NAME,
    UNIT,
    UNIT_WORD,
    VARIABLE_WORD,
    mostly,
    says,
)
from poi_core.wording import quoted

_MAY_BE_TRANSPOSED = "Each row was read as a sample, but the table may be transposed"
WAS_TRANSPOSED = "The table was transposed, so that each column is a sample"
_ANSWERS = (
    Answer("Samples are in rows", {"transpose": False}),
    Answer("Samples are in columns", {"transpose": True}),
)
_MOST_LABELS = 30
_SAMPLE_NAMES = (SAMPLE_NAME, SHORT_SAMPLE_NAME)


def names_first(grid: Grid, header: int | None) -> Grid:
    """A transposed table's names may stand last; then they move to the front."""
    numeric = numeric_columns(grid)
    if not numeric[0] or numeric[-1] or text_rows(grid, numeric).sum() <= (header is not None):
        return grid
    last = grid.width - int(np.argmax(numeric[::-1]))
    return grid.part(columns=np.r_[grid.width - 1 : last - 1 : -1, :last])


def is_transposed(grid: Grid, header: int | None, findings: Findings) -> bool:
    transposed, reason, sure = _weigh(grid, header)
    if transposed:
        advice = "" if sure else " If each row is a sample, switch Transpose off."
        findings.add(f"{WAS_TRANSPOSED}: {reason}.{advice}", *_ANSWERS * (not sure), sure=sure)
    elif not sure:
        findings.add(
            f"{_MAY_BE_TRANSPOSED}: {reason}. If each column is a sample, switch Transpose on.",
            *_ANSWERS,
            sure=False,
        )
    return transposed


def is_about_orientation(sentence: str) -> bool:
    return sentence.startswith((_MAY_BE_TRANSPOSED, WAS_TRANSPOSED))


def _weigh(grid: Grid, header: int | None) -> tuple[bool, str, bool]:
    """The verdict, its reason, and whether it is beyond doubt. Stronger evidence comes first."""
    rows, columns = _label_rows(grid, header), _label_columns(grid, header)
    corner = "" if header is None else grid.cell(header, 0)
    class_row = next((row for row in rows if says(CLASS_WORD, grid.cell(row, 0))), None)
    class_column = any(says(CLASS_WORD, name) for name in columns.values())
    if rows:
        row = rows[0] if class_row is None else class_row
        reason = f"row {grid.row_numbers[row]} sorts the columns into classes"
        # ClustVis leaves a label row blank above the columns that describe the variables.
        rivals = [column for column in columns if column and grid.is_filled[row, column]]
        if not grid.is_filled[: row + 1, :2].any() and header is not None:
            # The corner is empty, since the samples' annotations stand above the descriptions.
            return True, reason, False
        if class_row is not None:
            return True, reason, not (class_column and rivals)
        if not class_column and not (columns and says(SAMPLE_WORD, corner)):
            named = grid.is_text[row, 0] and row > (header or 0)
            if named or not columns or says(VARIABLE_WORD, corner):
                return True, reason, bool(named and not rivals)
        if not says(VARIABLE_WORD, corner):
            return False, reason, class_column
    if header is None and lists_variables(grid):
        return True, "the rows are named like genes, proteins or metabolites", False
    weight, sign = (0, "") if header is None else signs_of_variables(grid, header)
    if says(VARIABLE_WORD, corner) and _names_rows(grid, header):
        sure = not class_column or weight >= TURN
        return True, f"the first column is headed {quoted(corner)}", sure
    if weight >= TURN:
        return True, sign, weight >= SURE
    if says(VARIABLE_WORD, corner) and not class_column and _counts_rows(grid, header):
        # Numbered compounds or proteins may well be the samples.
        is_feature = corner.casefold().startswith(("otu", "asv", "gene", "probe"))
        return is_feature, f"the rows are numbered under {quoted(corner)}", False
    if not class_column and header is not None and _headed_by_samples(grid, header):
        return True, "the columns are named like samples", False
    if weight >= ASK or class_column:
        return False, sign, weight < ASK
    if columns or any(mostly(word, grid.text(slice(200), 0)) for word in _SAMPLE_NAMES):
        return False, "", True
    if header is not None and says(SAMPLE_WORD, corner):
        # MetaboAnalyst writes "Sample" in the corner whichever way round the table is.
        first = grid.values[header + 1 : header + 2, 1:].ravel()
        return (
            False,
            "its first row could hold class codes",
            len(first) < 4 or not few_levels(first),
        )
    plain_list = header is not None and not _names_rows(grid, header)
    return False, "no row or column labels the samples", plain_list


def _label_rows(grid: Grid, header: int | None) -> list[int]:
    """The rows that sort the columns into classes."""
    columns = numeric_columns(grid)
    has_names = not columns[0] or _names_rows(grid, header)
    columns[0] = False
    if columns.sum() < 2:
        return []
    wordy = text_rows(grid, columns)
    near_edge = np.minimum(np.arange(grid.height), np.arange(grid.height)[::-1]) < _MOST_LABELS
    repeats = Counter(grid.text(slice(2000), 0))
    found = []
    for row in np.union1d(np.flatnonzero(wordy)[:_MOST_LABELS], np.flatnonzero(near_edge)):
        name = grid.cell(row, 0)
        if (name and repeats[name] > 1) or says(UNIT_WORD, name):
            continue
        if not wordy[row]:
            labels = says(CLASS_WORD, name) and few_levels(grid.values[row, columns])
            labels &= row < 3 or not GENE_LIKE_A_ROLE.fullmatch(name)
        elif row == header:
            labels = says(CLASS_WORD, name) and repeats_like_classes(grid.text(row, columns))
        elif row > (header or 0) and says(CLASS_WORD, name):
            labels = True
        else:
            cells = grid.text(row, columns)
            labels = repeats_like_classes(cells) and not mostly(UNIT, cells)
            labels &= has_names or row > (header or 0)
        if labels:
            found.append(int(row))
    return found or _coded_row(grid, header)


def _coded_row(grid: Grid, header: int | None) -> list[int]:
    first = 0 if header is None else header + 1
    body = grid.part(slice(first, first + 200), numeric_columns(grid))
    coded = body.height > 0 and grid.is_text[first, 0] and coded_edges(body.values.T)[0]
    return [first] if coded else []


def _label_columns(grid: Grid, header: int | None) -> dict[int, str]:
    """The columns that sort the rows into classes, with their names."""
    numeric = numeric_columns(grid)
    rows = ~text_rows(grid, numeric) & (np.arange(grid.height) != header)
    names = [""] * grid.width if header is None else grid.text(header, ALL)
    found = {}
    for column in np.flatnonzero(~numeric & grid.is_text.any(axis=0))[:_MOST_LABELS]:
        cells = grid.text(rows, column)
        named = says(CLASS_WORD, names[column]) and len(set(cells)) < len(cells)
        if named or (repeats_like_classes(cells) and not mostly(DATE, cells)):
            found[int(column)] = names[column]
    head = np.nan_to_num(grid.values[np.flatnonzero(rows)[:5]])
    for column in np.flatnonzero(numeric & (head == np.round(head)).all(axis=0)):
        if says(CLASS_WORD, names[column]) and few_levels(grid.values[rows, column]):
            found[int(column)] = names[column]
    return found


def _first_column(grid: Grid, header: int | None) -> Grid:
    return grid.part(slice((header or 0) + 1, None), slice(1))


def _counts_rows(grid: Grid, header: int | None) -> bool:
    first = _first_column(grid, header)
    return first.height > 0 and bool(counters(first.values)[0])


def _names_rows(grid: Grid, header: int | None) -> bool:
    """Whether the first column holds names, and not measurements or a mere count."""
    first = _first_column(grid, header)
    if not first.height or _counts_rows(grid, header):
        return False
    if first.is_text.mean() > 0.5:
        return True
    steps = np.diff(first.values[:, 0])
    ordered = len(steps) > 8 and bool((steps > 0).all() or (steps < 0).all())
    corner = grid.cell(header or 0, 0)
    # OTUs and genes go by numbers too, which follow no order.
    keyed = says(ID_WORD, corner) and len(np.unique(first.values)) == first.height
    return not corner or ((ordered or keyed) and says(VARIABLE_WORD, corner))


def _headed_by_samples(grid: Grid, header: int) -> bool:
    return (
        _names_rows(grid, header)
        and mostly(SAMPLE_NAME, grid.text(header, slice(1, 200)))
        and not mostly(SAMPLE_NAME, grid.text(slice(200), 0))
    )
