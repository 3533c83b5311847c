"""The parts of a file whose rows are variables, and which of its columns may be samples."""

import numpy as np

from poi_core.arrays import Mask
from poi_core.reading.blocks import PLAIN, Blocks, find_blocks
from poi_core.reading.codes import counters
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.header import numeric_columns, text_rows
from poi_core.reading.layouts import Layout, following, named, preferred
from poi_core.reading.like_run import is_sample_name, is_statistic
from poi_core.reading.likeness import Profiles
from poi_core.reading.vocabulary import (
    COUNTER_WORD,
    ID_WORD,
    SUMMARY_WORD,
    says,
)


class Upright:
    def __init__(self, grid: Grid, header: int | None, layout: Layout) -> None:
        self.grid, self.header, self.layout = grid, header, layout
        place = np.arange(grid.height)
        numeric = numeric_columns(grid.part(rows=place >= (header or 0)) if layout.name else grid)
        #: The rows that name or annotate the samples, and those that are variables.
        self.labels = (text_rows(grid, numeric) & numeric.any()) | (place < (header or 0))
        # Ages, say, may stand among them, indented as they are.
        self.labels |= np.logical_and.accumulate(~grid.is_filled[:, :2].any(axis=1)) & (
            place < np.flatnonzero(self.labels[:50]).max(initial=0)
        )
        self.rows = ~self.labels & (place != header)
        self.body = grid.part(rows=self.rows)
        #: The columns of words.
        self.text = self.body.is_text.sum(axis=0) > self.body.is_number.sum(axis=0)
        self.heads = [""] * grid.width if header is None else self._heads(header)

    def blocks(self) -> Blocks:
        if not self.body.is_number.any():
            return Blocks({PLAIN: np.arange(1, self.grid.width)})
        candidates = ~self.text & following(self.layout, self.heads)
        if self.header is None:
            candidates[0] &= not self._begins_with_name(self.labels)
            return Blocks({PLAIN: np.flatnonzero(candidates)})
        candidates[preferred(self.layout.ids, self.heads)] = False
        summaries = self._summaries(self.header) & candidates
        candidates &= ~summaries
        if named(self.layout.after, self.heads).any():
            return Blocks(
                {PLAIN: np.flatnonzero(self._declared(candidates))}, np.flatnonzero(summaries)
            )
        candidates &= ~self._unlike_samples(candidates)
        return find_blocks(self.heads, Profiles.of(self.body.values), candidates, self.text)

    def _heads(self, header: int) -> list[str]:
        grid = self.grid
        heads = grid.text(header, ALL)
        if self.layout.spans and header:
            self._spread_headings(header)
            first = int(np.argmax(grid.is_filled[0]))
            ends = np.flatnonzero(self.text | ~self.body.is_number.any(axis=0))
            for column in range(first, ends[ends > first].min(initial=grid.width)):
                heads[column] = f"{grid.cell(0, column)} {heads[column]}"
        # The names of the descriptions may stand lower than those of the samples.
        lowest = max(int(np.argmax(self.rows)) - 1, header)
        for column in np.flatnonzero(~grid.is_filled[header] & grid.is_filled[lowest])[:100]:
            heads[column] = grid.cell(lowest, int(column))
        return heads

    def _spread_headings(self, header: int) -> None:
        grid = self.grid
        for row in range(header):
            last = np.maximum.accumulate(np.where(grid.is_filled[row], np.arange(grid.width), 0))
            for layer in (grid.places, grid.values, grid.kinds, grid.is_filled, grid.is_text):
                layer[row] = layer[row, last]

    def _summaries(self, header: int) -> Mask:
        """MS-DIAL heads the mean and the deviation of each class with the name of the class."""
        above = self.grid.text(header - 1, ALL) if header else [""] * self.grid.width
        return np.array([bool(cell) and says(SUMMARY_WORD, cell) for cell in above], bool)

    def _declared(self, candidates: Mask) -> Mask:
        """The layout says where the samples begin; somebody may have added means after them."""
        derived = np.array([is_statistic(head) for head in self.heads])
        blank = ~self.body.is_number.any(axis=0) & np.array([not head for head in self.heads])
        kept = candidates & ~blank
        return kept & ~derived if (kept & ~derived).any() else kept

    def _unlike_samples(self, candidates: Mask) -> Mask:
        """A first column of IDs, and columns at the edges that lack a class or any value."""
        place = np.arange(self.grid.width)
        class_rows = self.labels & (np.arange(self.grid.height) != self.header)
        found = np.zeros(len(place), bool)
        if class_rows.any():
            found |= place < np.argmax(self.grid.is_filled[class_rows].any(axis=0) & candidates)
        filled = np.flatnonzero(candidates & self.body.is_number.any(axis=0))
        if len(filled) and not candidates[1:].all():
            found |= (place < filled[0]) | (place > filled[-1])
        for column in np.flatnonzero(found):
            head = self.heads[column]
            found[column] = not (head[-1:].isdigit() or is_sample_name(head))
        found[0] |= (
            self._begins_with_name(class_rows)
            or any(says(word, self.heads[0]) for word in (ID_WORD, COUNTER_WORD))
            or counters(self.body.values[:, :1])[0]
        )
        return found

    def _begins_with_name(self, labels: Mask) -> bool:
        """Whether a label row begins with its name, and not with the first sample's class."""
        cells = self.grid.text(int(np.argmax(labels)), ALL)
        return bool(labels.any()) and cells[0] not in cells[1:]
