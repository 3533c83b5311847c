"""Finding the row of names, and checking that the other rows line up with it."""

import re

import numpy as np

from poi_core.arrays import Floats, Mask
from poi_core.errors import InputError
from poi_core.reading.findings import Findings
from poi_core.reading.grid import ABSENT, ALL, Grid
from poi_core.reading.vocabulary import CLASS_WORD, ID_WORD, VARIABLE_WORD, says
from poi_core.wording import numbered


def numeric_columns(grid: Grid) -> Mask:
    """Columns of numbers, judged without the rows of names and labels."""
    rows = grid.is_number.any(axis=1, keepdims=True)
    numbers = grid.is_number.sum(axis=0)
    return (numbers > 0) & (numbers >= (grid.is_text & rows).sum(axis=0))


def text_rows(grid: Grid, columns: Mask) -> Mask:
    """Rows that hold words where the other rows hold numbers."""
    words, numbers = (grid.is_text & columns).sum(axis=1), (grid.is_number & columns).sum(axis=1)
    return words > 2 * numbers


def align_short_header(grid: Grid, findings: Findings) -> Grid:
    """R writes no name above its row names, so its header is one cell short."""
    if grid.height < 2 or grid.width < 2:
        return grid
    full = grid.places[1:, -1] != ABSENT
    if grid.cell(0, 0) == "#" and grid.places[0, -1] != ABSENT and not full.any():
        # NumPy puts a comment mark before its header.
        return grid.with_first_row_shifted(-1).part(columns=slice(-1))
    one_short = grid.places[0, -1] == ABSENT and grid.places[0, -2] != ABSENT
    names_follow = not grid.is_number[1].any() and says(ID_WORD, grid.cell(1, 0))
    if not one_short or full.mean() <= 0.5 or names_follow:
        return grid
    first = grid.text(slice(1, None), 0)
    misfit = says(ID_WORD, grid.cell(0, 0)) and grid.is_number[1, 1]
    findings.add(
        "The header is one cell short, as R writes it, so the first column was read as row names.",
        sure=len(set(first)) == len(first) and not misfit,
    )
    return grid.with_first_row_shifted(1)


def find_header(grid: Grid, header: bool | None, findings: Findings) -> int | None:
    """The row that names the columns, if one does."""
    if header is not None:
        return 0 if header else None
    top = grid.part(rows=slice(200))
    columns = numeric_columns(top)
    if not columns.any():
        return 0
    leading = int(np.argmin(text_rows(top, columns)))
    if leading:
        return _most_distinct_row(top, columns, leading)
    if _numbers_are_names(top, columns):
        findings.notes.append("The first row was read as names, although it holds numbers.")
        return 0
    findings.doubts.append(
        "The first row looks like data, so the table was read as having no header. If that row "
        "holds names, set the header."
    )
    return None


def check_row_lengths(grid: Grid, header: int | None, findings: Findings) -> None:
    if (grid.places[:, -1] != ABSENT).all():
        return
    ends = grid.width - np.argmax(grid.places[:, ::-1] != ABSENT, axis=1)
    expected = int(np.median(ends)) if header is None else ends[header]
    if (long := grid.is_filled[:, expected:].any(axis=1)).any():
        raise InputError(
            f"The table has {expected:,} columns, but there are more cells in "
            f"{numbered('row', grid.row_numbers[long])}. Put quotation marks around text that "
            "holds the separator, or choose another separator."
        )
    if (short := (ends < expected) & (np.arange(grid.height) >= (header or 0))).any():
        findings.doubts.append(
            f"There are too few cells in {numbered('row', grid.row_numbers[short])}. The last "
            "ones were taken as missing; check that no cell was lost earlier in the row."
        )


def _most_distinct_row(grid: Grid, columns: Mask, leading: int) -> int:
    """Groups and units repeat; names do not."""
    counts = [len(set(grid.text(row, columns)) - {""}) for row in range(leading)]
    numbered_samples = says(ID_WORD, grid.cell(leading, 0)) and says(CLASS_WORD, grid.cell(0, 0))
    if numbered_samples and max(counts) < columns.sum():
        return leading
    wanted = 0.8 * max(counts)
    named = grid.is_filled[:leading].sum(axis=1) >= grid.is_filled[:leading].sum(axis=1).max() - 1
    rows = [row for row in range(leading) if counts[row] >= wanted]
    return max(rows, key=lambda row: (named[row], says(ID_WORD, grid.cell(row, 0))))


def _numbers_are_names(grid: Grid, columns: Mask) -> bool:
    """Wavelengths, masses and numbered samples head columns too."""
    if grid.height < 2:
        return False
    if not grid.is_filled[0, 0] and grid.is_filled[1:, 0].all():
        return True
    if (grid.is_text[0] & columns).any() or text_rows(grid, columns)[1]:
        return True
    if any(_heads_column(grid.text(ALL, column)) for column in np.flatnonzero(~columns)[:20]):
        return True
    return _unlike_the_rest(grid.values[:, columns])


def _heads_column(cells: list[str]) -> bool:
    name, rest = cells[0], cells[1:]
    if not name or name in rest:
        return False
    if any(says(word, name) for word in (ID_WORD, CLASS_WORD, VARIABLE_WORD)):
        return True
    return not re.search(r"\d", name) and all(re.search(r"\d", cell) for cell in rest)


def _unlike_the_rest(values: Floats) -> bool:
    if values.shape[1] < 3 or np.isnan(values[0]).any():
        return False
    steps = np.diff(values, axis=1)
    ordered = np.abs(np.sign(steps).sum(axis=1)) == steps.shape[1]
    if not ordered[0]:
        return False
    even = np.ptp(steps, axis=1) <= 0.05 * np.abs(steps[:, 0])
    whole = np.count_nonzero(values != np.round(values), axis=1) == 0
    if even[0] and whole[0] and not whole[1:].any():
        return True
    return values.shape[1] >= 6 and bool(not ordered[1:].any() or (even[0] and not even[1:].any()))
