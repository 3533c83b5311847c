"""The table turned so that each row is a sample, with names and descriptions taken off."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from poi_core.arrays import Indices, Mask
from poi_core.errors import InputError
from poi_core.reading.bounds.parts import NAME_COLUMNS
from poi_core.reading.findings import Findings
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.vocabulary import SUMMARY_WORD, says
from poi_core.wording import listed, quoted

#: Rows of totals, means and the like under a table; and how far a rounded total may be off.
_MOST_SUMMARIES, _ROUNDING = 6, 1e-3


@dataclass(frozen=True)
class Records:
    grid: Grid
    #: As in the file, so some may be empty or repeated.
    names: list[str]
    transposed: bool
    #: What the layout alone shows: the column of IDs, and the columns that are annotations,
    #: that are of no use, and that are variables whatever they are called.
    id_column: int | None = None
    annotated: Sequence[int] | Indices = ()
    useless: Sequence[int] | Indices = ()
    measured: Sequence[int] | Indices = ()
    #: By name, the rows that describe the columns of `grid`, and the one that names them.
    about: Mapping[str, Grid] = field(default_factory=dict)
    named_by: str = ""
    #: Where that one stands in the file.
    name_line: int | None = None
    #: What `Reading` tells of how the measurements were found.
    found: Mapping[str, Any] = field(default_factory=dict)
    #: The long table that was pivoted.
    source: Grid | None = None

    def line_names(self) -> set[str]:
        """What the rows may be called in `roles`, where the samples are in rows."""
        return set() if self.transposed else set(self.grid.text(ALL, slice(NAME_COLUMNS)))

    def locate(self, row: int, column: int) -> str:
        grid = self.grid
        if self.source is not None:
            row, column = np.argwhere(self.source.places == grid.places[row, column])[0]
            grid = self.source
        place = grid.row_numbers[row], grid.column_numbers[column]
        return "row {}, column {}".format(*(place[::-1] if self.transposed else place))


def tidy_names(names: list[str], noun: str, numbers: Indices) -> list[str]:
    """With single spaces, and a name such as 'Column 3' where there is none."""
    if all(names) and len("".join(names).split(maxsplit=1)) == 1:
        return names
    pairs = zip(names, numbers, strict=True)
    return [" ".join(name.split()) or f"{noun} {number}" for name, number in pairs]


def file_names(heads: list[str], grid: Grid) -> list[str]:
    """What the options call the file's columns."""
    return unique_names(tidy_names(heads, "Column", grid.column_numbers))[0]


def spanned(ends: Sequence[str], names: list[str]) -> Mask:
    """The columns from one name to another."""
    if isinstance(ends, str) or len(ends) != 2:
        raise InputError(
            f"There is no block {quoted(ends)}. Give a name from `reading.blocks`, or the "
            "names of the first and the last column of measurements."
        )
    if unknown := [end for end in ends if end not in names]:
        raise InputError(f"The file has no column {listed(unknown)}. Check the block.")
    first, last = sorted(map(names.index, ends))
    return (np.arange(len(names)) >= first) & (np.arange(len(names)) <= last)


def unique_names(names: list[str]) -> tuple[list[str], list[str]]:
    """The names with "(2)", "(3)" after repeats, and those that were repeated."""
    taken = set(names)
    if len(taken) == len(names):
        return names, []
    seen: Counter[str] = Counter()
    unique = []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return unique, [name for name, count in seen.items() if count > 1]


def without_summaries(grid: Grid, noun: str, findings: Findings) -> Grid:
    height = grid.height
    while height > 2 and grid.height - height < _MOST_SUMMARIES and _is_summary(grid, height - 1):
        height -= 1
    if height < grid.height:
        findings.note(f"summary_{noun}s", lines=grid.row_numbers[height:])
    if not height:
        raise InputError("The file has names but no data. Export the table again with its values.")
    return grid.part(rows=slice(height))


def _is_summary(grid: Grid, row: int) -> bool:
    for column in np.flatnonzero(grid.is_text[row])[:3]:
        if says(SUMMARY_WORD, word := grid.cell(row, column)):
            return word not in grid.text(slice(row), column)
    numeric = grid.is_number[row]
    if grid.is_filled[row, 0] or numeric.sum() < 2:
        return False
    totals = np.nansum(grid.values[:row, numeric], axis=0)
    return bool(totals.any() and np.allclose(grid.values[row, numeric], totals, rtol=_ROUNDING))
