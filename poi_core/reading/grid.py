"""A rectangle of cells, each with its text, its kind and its value."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from poi_core.arrays import Floats, Indices, Mask
from poi_core.reading.numerals import Kind, Kinds, number_text, parse_numbers

#: Places of no cell at all, and of a number whose text was not kept.
ABSENT, _UNWRITTEN = -1, -2
ALL = slice(None)
_SPACES = str.maketrans("\u00a0\u202f", "  ", "\u200b\ufeff")


@dataclass(frozen=True)
class Cells:
    """All rows end to end, so that wide and tall tables cost the same."""

    text: pa.LargeStringArray
    lengths: Indices
    row_numbers: Indices
    #: The numbers that a workbook stores as numbers, NaN elsewhere. They have no decimal mark.
    stored: Floats | None = None
    #: By column name, the classes in their order, where the file states one.
    orders: Mapping[str, list[str]] = field(default_factory=dict)
    #: Which cells `text` holds, if not all. The others are `stored`.
    written: Mask | None = None


@dataclass(frozen=True)
class Grid:
    store: pa.LargeStringArray
    #: Where each cell's text is in the store; ABSENT beyond the end of a short row.
    places: NDArray[np.int32]
    values: Floats
    kinds: Kinds
    #: Where the rows and the columns stand in the file, counted from 1.
    row_numbers: Indices
    column_numbers: Indices

    @classmethod
    def from_cells(cls, cells: Cells, decimal: str) -> "Grid":
        values, kinds = parse_numbers(cells.text, decimal)
        places = np.arange(len(kinds), dtype=np.int32)
        if cells.stored is not None and cells.written is not None:
            cells.stored[cells.written], values = values, cells.stored
            places = _spread(places, cells.written, _UNWRITTEN)
            kinds = _spread(kinds, cells.written, Kind.NUMBER)
        elif cells.stored is not None:
            stored = ~np.isnan(cells.stored)
            values[stored], kinds[stored] = cells.stored[stored], Kind.NUMBER
        width = cells.lengths.max(initial=0)
        present = np.arange(width) < cells.lengths[:, None]
        return cls(
            cells.text,
            _spread(places, present, ABSENT),
            _spread(values, present, np.nan),
            _spread(kinds, present, Kind.EMPTY),
            cells.row_numbers,
            np.arange(1, width + 1),
        )

    @property
    def height(self) -> int:
        return self.kinds.shape[0]

    @property
    def width(self) -> int:
        return self.kinds.shape[1]

    @cached_property
    def is_number(self) -> Mask:
        return self.kinds >= Kind.NUMBER.value

    @cached_property
    def is_text(self) -> Mask:
        return self.kinds == Kind.TEXT.value

    @cached_property
    def is_filled(self) -> Mask:
        return self.kinds != Kind.EMPTY.value

    def transposed(self) -> "Grid":
        layers = (self.places.T, self.values.T, self.kinds.T)
        return Grid(self.store, *layers, self.column_numbers, self.row_numbers)

    def part(self, rows: Any = ALL, columns: Any = ALL) -> "Grid":
        down, across = _as_slice(rows), _as_slice(columns)
        return Grid(
            self.store,
            self.places[down][:, across],
            self.values[down][:, across],
            self.kinds[down][:, across],
            self.row_numbers[down],
            self.column_numbers[across],
        )

    def with_first_row_shifted(self, cells: int) -> "Grid":
        """The first row moved to the right. Spends this grid, to save a copy."""
        for layer in (self.places, self.values, self.kinds):
            layer[0] = np.roll(layer[0], cells)
        return self.part()

    def with_column(self, column: int, cells: list[str]) -> "Grid":
        """With other text in one column. Spends this grid, to save a copy."""
        self.places[:, column] = len(self.store) + np.arange(self.height)
        self.values[:, column], self.kinds[:, column] = np.nan, Kind.TEXT
        store = pa.concat_arrays([self.store, pa.array(cells, pa.large_string())])
        return replace(self, store=store)

    def arrow(self, rows: Any, columns: Any) -> pa.Array:
        """The text of some cells, row after row."""
        places = np.ravel(self.places[rows, columns])
        text = self.store.take(pa.array(places, mask=places < 0)).fill_null("")
        if (unwritten := places == _UNWRITTEN).any():
            return pc.if_else(unwritten, number_text(np.ravel(self.values[rows, columns])), text)
        return text

    def text(self, rows: Any, columns: Any) -> list[str]:
        # One spelling for each accent, or a class typed on a Mac would split in two.
        cells = self.arrow(rows, columns)
        if pc.all(pc.string_is_ascii(cells)).as_py():
            return cells.to_pylist()
        return [unicodedata.normalize("NFC", it).translate(_SPACES) for it in cells.to_pylist()]

    def cell(self, row: int, column: int) -> str:
        return self.text(row, column)[0]


def _spread(flat: np.ndarray, present: Mask, filler: float) -> np.ndarray:
    if flat.size == present.size:
        return flat.reshape(present.shape)
    spread = np.full(present.shape, filler, flat.dtype)
    spread[present] = flat
    return spread


def _as_slice(chosen: Any) -> Any:
    """An unbroken run as a slice, which shares memory where a mask would copy."""
    if isinstance(chosen, slice) or chosen.dtype != bool:
        return chosen
    kept = np.flatnonzero(chosen)
    unbroken = len(kept) and kept[-1] - kept[0] == len(kept) - 1
    return slice(kept[0], kept[-1] + 1) if unbroken else chosen
