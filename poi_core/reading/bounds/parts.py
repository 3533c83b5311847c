"""A table's body, and the rows that label its columns, whichever way round the table is."""

import numpy as np
import pandas as pd

from poi_core.arrays import Mask
from poi_core.reading.bounds.header import numeric_columns, text_rows
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.numerals import Kind
from poi_core.reading.vocabulary import (
    CLASS_WORD,
    COVARIATE_WORD,
    OF_VARIABLES,
    QUANTITY,
    UNIT,
    UNIT_WORD,
    is_heading,
    says,
    worded,
)

#: No program writes more rows of labels than this above its measurements.
LABEL_ROWS = 60
#: The columns in which a row's name is looked for.
NAME_COLUMNS = 6
#: Numbers, such as ages, may stand among rows of labels, but no more than two rows together.
_NUMBERS_AMONG_LABELS = 2
#: Enough rows to show which columns the body always fills.
_ENOUGH_ROWS = 200


class Parts:
    """In a sheet of annotations, which is `lenient`, a row of words may be a sample too."""

    def __init__(self, grid: Grid, header: int | None, lenient: bool = False) -> None:
        self.grid, self.header = grid, header
        place, top = np.arange(grid.height), -1 if header is None else header
        self.numeric = numeric_columns(grid.part(rows=place > top))
        # One word alone is a stray cell, which is named later.
        wordy = text_rows(grid, self.numeric) & ((grid.is_text & self.numeric).sum(axis=1) > 1)
        if lenient:
            wordy &= np.logical_and.accumulate(wordy | (place <= top))
        self.heads = [""] * grid.width if header is None else grid.text(header, ALL)
        #: The first row of the body.
        self.start = top + 1 + self._labels_below(top, wordy[top + 1 :])
        #: The rows, other than the header, that say something of each column.
        self.labels = (wordy | (place < self.start)) & (place != top)
        self.rows = ~self.labels & (place != top)
        self.body = grid.part(rows=self.rows)
        #: The columns of words, and those without any number.
        self.text = self.body.is_text.sum(axis=0) > self.body.is_number.sum(axis=0)
        self.empty = ~self.body.is_number.any(axis=0)
        #: The row that names the columns beside the measurements, if the header does not.
        self.headings: int | None = None
        #: The rows whose headings are written once, over the first of their columns.
        self.spread = [row for row in range(max(top, 0)) if self._spread_out(row)]
        if header is not None:
            self._join_levels()
            self._find_headings()

    def title_column(self, row: int) -> int | None:
        """Where a row of labels has its own name: in a word before the numbers."""
        first = int(np.argmax(self.grid.is_filled[row] & self.numeric)) or self.grid.width
        is_word = self.grid.is_filled[row] & ~self.grid.is_number[row] & ~self.numeric
        words = np.flatnonzero(is_word[:first])
        return int(words[0 if row > (self.header or 0) else -1]) if len(words) else None

    def _labels_below(self, top: int, wordy: Mask) -> int:
        """How many of the rows below the header still label the columns."""
        rows = self.grid.part(rows=slice(top + 1, top + 1 + LABEL_ROWS))
        tail = self.grid.is_filled[2 * self.grid.height // 3 :][:_ENOUGH_ROWS, :NAME_COLUMNS]
        indented = (~rows.is_filled[:, :NAME_COLUMNS] & tail.all(axis=0)).sum(axis=1) > 0
        kinds = rows.kinds[:, self.numeric]
        blank = np.count_nonzero(~np.isin(kinds, (Kind.EMPTY, Kind.TEXT)), axis=1) == 0
        count = 0
        for row in range(rows.height):
            is_blank_label = blank[row] and count == row > 0 and self.numeric.any()
            if wordy[row] or is_blank_label or self._are_names(rows, row):
                count = row + 1
            elif not indented[row]:
                is_named = count or says(COVARIATE_WORD, rows.cell(row, 0))
                goes_on = wordy[row : count + _NUMBERS_AMONG_LABELS + 1].any()
                if not (is_named and goes_on and row < rows.height // 2):
                    break
        return count

    def _are_names(self, rows: Grid, row: int) -> bool:
        """Classes, units or dashes, or headings for columns that the header leaves without."""
        unnamed = [it for it, head in enumerate(self.heads[:NAME_COLUMNS]) if it and not head]
        columns = [rows.text(ALL, it) for it in unnamed if self.header is not None]
        if any(is_heading(cells[row]) and cells.count(cells[row]) == 1 for cells in columns):
            return True
        if row and OF_VARIABLES.fullmatch(worded(rows.cell(row, 0))):
            return True
        if row or rows.is_number[row].any() or not rows.is_filled[row, self.numeric].any():
            return False
        title, cells = (
            rows.cell(row, 0),
            rows.text(row, np.flatnonzero(self.numeric)[:_ENOUGH_ROWS]),
        )
        if says(CLASS_WORD, title) or says(UNIT_WORD, title):
            return True
        units = {cell for cell in cells if cell.strip("-–")}
        return all(says(UNIT, cell) for cell in units) and bool(units or not title)

    def _join_levels(self) -> None:
        """Where it takes two rows to name a column, one of them for the quantity, it gets both."""
        columns = np.flatnonzero(self.numeric & ~self.empty)
        if len({self.heads[it] for it in columns} - {""}) == len(columns):
            return
        heads = (
            pd.Series([self.heads[it] or None for it in columns], dtype=object).ffill().fillna("")
        )
        for row in np.flatnonzero(self.labels[: self.start]):
            cells = self.grid.text(row, columns)
            joined = [f"{head} {cell}".strip() for head, cell in zip(heads, cells, strict=True)]
            level = min({*heads}, {*cells}, key=len)
            if len(set(joined)) == len(joined) and any(map(QUANTITY.search, level)):
                for column, name in zip(columns, joined, strict=True):
                    self.heads[column] = name
                return

    def _find_headings(self) -> None:
        unnamed = np.array([not head for head in self.heads]) & self.body.is_filled.any(axis=0)
        for row in np.flatnonzero(self.labels[: self.start])[::-1].tolist():
            named = np.flatnonzero(unnamed & self.grid.is_text[row])
            if len(named) > 1:
                for column in np.flatnonzero(self.grid.is_text[row, : named[-1] + 1]).tolist():
                    if unnamed[column] or self.text[column]:
                        self.heads[column] = self.grid.cell(row, column)
                self.headings = int(row)
                return

    def _spread_out(self, row: int) -> bool:
        """Copies each heading over the columns that it stands for."""
        grid, place = self.grid, np.arange(self.grid.width)
        given = np.flatnonzero(grid.is_filled[row] & self.numeric)
        if not len(given) or np.median(np.diff(given, append=grid.width)) < 2:
            return False
        last = np.maximum.accumulate(np.where(grid.is_filled[row] | self.empty, place, 0))
        last = np.where(self.numeric & (place > given[0]), last, place)
        for layer in (grid.places, grid.values, grid.kinds, grid.is_filled, grid.is_text):
            layer[row] = layer[row, last]
        return True
