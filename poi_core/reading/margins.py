"""Cutting away what surrounds a table: titles, comments, footnotes, empty rows and columns."""

import numpy as np

from poi_core.arrays import Mask
from poi_core.errors import InputError
from poi_core.reading import vocabulary
from poi_core.reading.findings import Findings
from poi_core.reading.grid import ABSENT, Grid
from poi_core.reading.numerals import matches
from poi_core.wording import counted, listed, numbered, quoted

#: So many empty rows or columns part a table from a stray cell.
FAR = 50
_MOST_STRAYS = 20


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
    findings.notes.append(
        f"Left out {counted(int(strays.sum()), 'stray cell')} far from the table: "
        f"{listed(grid.text(*np.nonzero(strays)))}."
    )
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
    findings.notes.append(
        f"Skipped {numbered('row', grid.row_numbers[margin])} as a title, comment or footnote, "
        f"such as {quoted(example)}."
    )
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
    filled, full = grid.is_filled[:500].sum(axis=1), _usual_fill(grid.part(rows=~comments))
    sparse = comments[:500] | ((filled <= full / 2) & (filled < full - 1))
    sparse |= (filled == 1) & grid.is_text[:500, 0] & (full > 1) & _has_words(grid, slice(500))
    height = int(np.argmin(sparse))
    # Export details can be nearly as wide as a narrow table, but a blank line follows them.
    gaps = np.flatnonzero(np.diff(grid.row_numbers[:30]) > 1) + 1
    for gap in gaps[gaps > height]:
        if (filled[:gap] < filled[gap]).all() and not grid.is_number[gap].any():
            height = int(gap)
    # Without names below them, sparse rows with numbers are samples with missing cells.
    if grid.is_number[height].sum() > grid.is_text[height].sum():
        data = grid.is_number[:height, 2:].any(axis=1) | grid.is_number[:height, 0]
        height = int(np.argmax(data)) if data.any() else height
    return height


def _footer_height(grid: Grid) -> int:
    tail = grid.part(rows=slice(max(grid.height - 50, 1), None))
    if not tail.height or grid.width < 3:
        return 0
    sparse = (tail.is_filled.sum(axis=1) <= min(2, _usual_fill(grid) / 2)) & tail.is_text[:, 0]
    prose = _has_words(tail, slice(None)) | (tail.places[:, -1] == ABSENT)
    footer = sparse & prose & ~tail.is_number.any(axis=1)
    return int(np.argmin(footer[::-1]))


def _has_words(grid: Grid, rows: slice) -> Mask:
    return matches(grid.arrow(rows, 0), r"\pL[ :]+\pL|:|```")
