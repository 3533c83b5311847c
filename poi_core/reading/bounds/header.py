"""Finding the row of names, and checking that the other rows line up with it."""

import re
from collections.abc import Iterator

import numpy as np

from poi_core.arrays import Floats, Mask
from poi_core.errors import InputError
from poi_core.reading.findings import Findings
from poi_core.reading.grid import ABSENT, ALL, Grid
from poi_core.reading.vocabulary import CLASS_WORD, ID_WORD, VARIABLE_WORD, says
from poi_core.reading.weighing import CLEAREST, HINT, STRONG, Evidence
from poi_core.wording import numbered

#: The header is looked for in so many rows.
_TOP_ROWS = 200
#: A row of names has nearly as many different cells as any row above the numbers.
_NEARLY_ALL = 0.8
#: Steps within this share of each other are even, as those of wavelengths are.
_EVEN = 0.05
#: So many numbers are seldom in order by chance.
_FEWEST_IN_ORDER = 6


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
    findings.add("short_header", sure=len(set(first)) == len(first) and not misfit)
    return grid.with_first_row_shifted(1)


def header_row(grid: Grid) -> tuple[int, bool]:
    """The row that would name the columns, and whether it holds numbers as the others do."""
    top = grid.part(rows=slice(_TOP_ROWS))
    columns = numeric_columns(top)
    leading = int(np.argmin(text_rows(top, columns)))
    if not columns.any() or not leading:
        return 0, bool(columns.any())
    return _most_distinct_row(top, columns, leading), False


def header_evidence(grid: Grid, holds_numbers: bool) -> Iterator[Evidence]:
    """Wavelengths, masses and numbered samples head columns too."""
    if not holds_numbers:
        yield Evidence(True, CLEAREST, "words stand above the numbers")
        return
    yield Evidence(False, HINT, "the first row holds numbers, as the others do")
    if grid.height > 1:
        top = grid.part(rows=slice(_TOP_ROWS))
        columns = numeric_columns(top)
        wordy = np.flatnonzero(~columns)[:_TOP_ROWS]
        signs = {
            "only the corner is empty": not top.is_filled[0, 0] and top.is_filled[1:, 0].all(),
            "it has words where others have numbers": (top.is_text[0] & columns).any(),
            "a row of labels follows it": text_rows(top, columns)[1],
            "it heads a column of words": any(_heads_column(top.text(ALL, it)) for it in wordy),
            "its numbers alone run in order": _unlike_the_rest(top.values[:, columns]),
        }
        yield from (Evidence(True, STRONG, reason) for reason, found in signs.items() if found)


def names_first(grid: Grid, header: int | None) -> Grid:
    """A transposed table's names may stand last; then they move to the front."""
    numeric = numeric_columns(grid)
    if not numeric[0] or numeric[-1] or text_rows(grid, numeric).sum() <= (header is not None):
        return grid
    last = grid.width - int(np.argmax(numeric[::-1]))
    return grid.part(columns=np.r_[grid.width - 1 : last - 1 : -1, :last])


def check_row_lengths(grid: Grid, header: int | None, findings: Findings) -> None:
    if (grid.places[:, -1] != ABSENT).all():
        return
    ends = grid.width - np.argmax(grid.places[:, ::-1] != ABSENT, axis=1)
    expected = int(np.median(ends)) if header is None else ends[header]
    if (long := grid.is_filled[:, expected:].any(axis=1)).any():
        raise InputError(
            f"The table has {expected:,} columns, but there are more cells in "
            f"{numbered('row', grid.row_numbers[long])}. Put quotation marks around text that "
            "holds the separator, or choose another separator. If the table begins further down, "
            "give the number of rows above it."
        )
    if (short := (ends < expected) & (np.arange(grid.height) >= (header or 0))).any():
        # Some programs leave off every empty cell at the end of a row.
        ends_empty = ~grid.is_filled[np.arange(grid.height), ends - 1]
        sure = short.sum() >= max(_FEWEST_IN_ORDER, grid.height / 2) and not ends_empty.any()
        findings.add("short_rows", sure=sure, rows=grid.row_numbers[short])


def _most_distinct_row(grid: Grid, columns: Mask, leading: int) -> int:
    """Groups and units repeat; names do not."""
    counts = [len(set(grid.text(row, columns)) - {""}) for row in range(leading)]
    numbered_samples = says(ID_WORD, grid.cell(leading, 0)) and says(CLASS_WORD, grid.cell(0, 0))
    if numbered_samples and max(counts) < columns.sum():
        return leading
    wanted = _NEARLY_ALL * max(counts)
    named = grid.is_filled[:leading].sum(axis=1) >= grid.is_filled[:leading].sum(axis=1).max() - 1
    titles = np.argmax(grid.is_filled[:leading], axis=1)
    rows = [row for row in range(leading) if counts[row] >= wanted]
    return max(rows, key=lambda row: (named[row], says(ID_WORD, grid.cell(row, titles[row]))))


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
    even = np.ptp(steps, axis=1) <= _EVEN * np.abs(steps[:, 0])
    whole = np.count_nonzero(values != np.round(values), axis=1) == 0
    if even[0] and whole[0] and not whole[1:].any():
        return True
    return values.shape[1] >= _FEWEST_IN_ORDER and bool(
        not ordered[1:].any() or (even[0] and not even[1:].any())
    )
