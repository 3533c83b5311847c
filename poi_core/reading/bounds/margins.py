"""Cutting away what surrounds a table: titles, comments, footnotes, empty rows and columns."""

import numpy as np

from poi_core.arrays import Mask
from poi_core.errors import InputError
from poi_core.reading import vocabulary
from poi_core.reading.findings import Findings
from poi_core.reading.grid import ABSENT, Grid
from poi_core.reading.limits import FAR
from poi_core.reading.numerals import matches

_MOST_STRAYS = 20
#: Titles, export details before a blank line, and footnotes take at most so many rows.
_TITLE_ROWS, _DETAIL_ROWS, _FOOTER_ROWS = 500, 30, 50
#: So many rows with so many numbers each are a table, and no mere title.
_TABULAR = 3


def filled_part(grid: Grid, skip_rows: int | None, findings: Findings) -> Grid:
    grid = _without_blanks(grid.part(rows=grid.row_numbers > (skip_rows or 0)))
    if not grid.height:
        where = f" below row {skip_rows:,}" if skip_rows else ""
        raise InputError(f"The file is empty{where}. Export the table again.")
    rows, columns = _height_without_strays(grid), _height_without_strays(grid.transposed())
    if (rows, columns) == (grid.height, grid.width):
        return grid
    strays = grid.is_filled.copy()
    strays[:rows, :columns] = False
    findings.note("stray_cells", count=int(strays.sum()), cells=grid.text(*np.nonzero(strays)))
    return _without_blanks(grid.part(slice(rows), slice(columns)))


def trim(grid: Grid, title: int | None, findings: Findings, keep: int | None = None) -> Grid:
    """Without its first `title` rows, which are detected if None, its comments and footnotes."""
    margin = _comments(grid)
    margin[: _title_height(grid, margin) if title is None else title] = True
    margin[grid.height - _footer_height(grid) :] = True
    if keep is not None:
        margin[keep] = False
    if margin.all() or not margin.any():
        return grid
    example = " ".join(grid.text(int(np.argmax(margin)), slice(5)))
    findings.note("margins", rows=grid.row_numbers[margin], example=example)
    if (tabular := margin & (grid.is_number.sum(axis=1) >= _TABULAR)).sum() >= _TABULAR:
        findings.doubt("skipped_numbers", rows=grid.row_numbers[tabular])
    return _without_blanks(grid.part(rows=~margin))


def _without_blanks(grid: Grid) -> Grid:
    return grid.part(grid.is_filled.any(axis=1), grid.is_filled.any(axis=0))


def _height_without_strays(grid: Grid) -> int:
    for gap in np.flatnonzero(np.diff(grid.row_numbers) >= FAR) + 1:
        beyond = grid.is_filled[gap:].sum()
        if beyond <= min(_MOST_STRAYS, grid.is_filled[:gap].sum() / 3):
            return int(gap)
    return grid.height


def _usual_fill(grid: Grid) -> float:
    """How many cells a full row of the table fills."""
    return float(np.quantile(grid.is_filled.sum(axis=1), 0.75, method="higher"))


def _comments(grid: Grid) -> Mask:
    """A row as wide as the table is kept, since '#OTU ID' and '#CLASS' head real rows."""
    marked = matches(grid.arrow(slice(None), 0), f"^({vocabulary.COMMENT})")
    if not marked.any() or marked.all():
        return np.zeros(grid.height, bool)
    full = _usual_fill(grid.part(rows=~marked))
    numeric = grid.is_number.sum(axis=1) > grid.is_text.sum(axis=1) - 1
    # QIIME 2 and Perseus state the columns' types in rows like that.
    types = matches(grid.arrow(slice(None), 0), r"^#(q2:|!\{)")
    return (marked & (grid.is_filled.sum(axis=1) < full) & ~numeric) | types


def _title_height(grid: Grid, comments: Mask) -> int:
    filled, full = grid.is_filled[:_TITLE_ROWS].sum(axis=1), _usual_fill(grid.part(rows=~comments))
    sparse = comments[:_TITLE_ROWS] | ((filled <= full / 2) & (filled < full - 1))
    sparse |= (
        (filled == 1)
        & grid.is_text[:_TITLE_ROWS, 0]
        & (full > 1)
        & _has_words(grid, slice(_TITLE_ROWS))
    )
    height = int(np.argmin(sparse))
    # Export details can be nearly as wide as a narrow table, but a blank line follows them.
    gaps = np.flatnonzero(np.diff(grid.row_numbers[:_DETAIL_ROWS]) > 1) + 1
    for gap in gaps[gaps > height]:
        if (filled[:gap] < filled[gap]).all() and not grid.is_number[gap].any():
            height = int(gap)
    # Without names below them, sparse rows with numbers are samples with missing cells.
    if grid.is_number[height].sum() > grid.is_text[height].sum():
        data = grid.is_number[:height, 2:].any(axis=1) | grid.is_number[:height, 0]
        height = int(np.argmax(data)) if data.any() else height
    while height and not comments[height - 1] and _heads_groups(grid, height - 1):
        height -= 1
    return height


def _heads_groups(grid: Grid, row: int) -> bool:
    """Whether the row has several words, each over the first of some columns of numbers."""
    words = np.flatnonzero(grid.is_text[row] & grid.is_number[row : row + _DETAIL_ROWS].any(axis=0))
    is_next = grid.row_numbers[row + 1] == grid.row_numbers[row] + 1
    return bool(is_next and len(words) > 1 and np.median(np.diff(words)) > 1)


def _footer_height(grid: Grid) -> int:
    tail = grid.part(rows=slice(max(grid.height - _FOOTER_ROWS, 1), None))
    if not tail.height or grid.width < 3:
        return 0
    sparse = (tail.is_filled.sum(axis=1) <= min(2, _usual_fill(grid) / 2)) & tail.is_text[:, 0]
    prose = _has_words(tail, slice(None)) | (tail.places[:, -1] == ABSENT)
    footer = sparse & prose & ~tail.is_number.any(axis=1)
    return int(np.argmin(footer[::-1]))


def _has_words(grid: Grid, rows: slice) -> Mask:
    return matches(grid.arrow(rows, 0), r"\pL[ :]+\pL|:|```")
