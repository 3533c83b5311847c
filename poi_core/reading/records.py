"""The table turned so that each row is a sample, with names and descriptions taken off."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from poi_core.arrays import Mask
from poi_core.errors import InputError
from poi_core.reading.codes import counters
from poi_core.reading.findings import Findings
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.header import numeric_columns, text_rows
from poi_core.reading.vocabulary import (
    CLASS_WORD,
    COUNTER_WORD,
    DESCRIPTION_WORD,
    ID_WORD,
    SUMMARY_WORD,
    UNIT,
    UNIT_WORD,
    VARIABLE_WORD,
    says,
)
from poi_core.wording import listed, numbered, quoted


@dataclass(frozen=True)
class Records:
    grid: Grid
    #: As in the file, so some may be empty or repeated.
    names: list[str]
    transposed: bool
    #: What the layout alone shows: the column of IDs, and the columns that are annotations.
    id_column: int | None = None
    annotated: tuple[int, ...] = ()

    def locate(self, row: int, column: int) -> str:
        place = self.grid.row_numbers[row], self.grid.column_numbers[column]
        return "row {}, column {}".format(*(place[::-1] if self.transposed else place))


def records_in_rows(grid: Grid, header: int | None, findings: Findings) -> Records:
    names = [""] * grid.width if header is None else grid.text(header, ALL)
    names[0] = names[0].removeprefix("# ")
    below = np.arange(grid.height) > (-1 if header is None else header)
    numeric = numeric_columns(grid.part(rows=below))
    # One word alone is a stray cell, which is named later.
    wordy = text_rows(grid, numeric) & ((grid.is_text & numeric).sum(axis=1) >= 2)
    samples = below & ~wordy
    if samples.any() and _is_units_row(grid, first := int(np.argmax(samples)), numeric):
        samples[first] = False
    if (skipped := ~samples & (np.arange(grid.height) != header)).any():
        example = " ".join(grid.text(int(np.argmax(skipped)), slice(6)))
        findings.add(
            f"Left out {numbered('row', grid.row_numbers[skipped])}: words, such as units or "
            f"headings, stand where numbers belong ({quoted(example)}).",
            sure=not skipped[np.argmax(samples) :].any(),
        )
    return Records(_without_summaries(grid.part(rows=samples), "row", findings), names, False)


def records_in_columns(grid: Grid, header: int | None, findings: Findings) -> Records:
    numeric = numeric_columns(grid)
    labels = text_rows(grid, numeric) & numeric.any()
    describing = _describing_columns(grid, header, labels)
    name_column = _name_column(grid, header, describing, labels)
    names = [""] * grid.height if name_column is None else _row_names(grid, name_column, labels)
    others = describing & (np.arange(grid.width) != name_column)
    if others.any():
        which = grid.column_numbers[others] if header is None else grid.text(header, others)
        findings.notes.append(f"Left out columns that describe the variables: {listed(which)}.")
    samples = _without_summaries(grid.part(columns=~describing).transposed(), "column", findings)
    if header is not None and says(VARIABLE_WORD, names[header]):
        names[header] = ""
    is_class = header is not None and says(CLASS_WORD, names[header])
    return Records(samples, names, True, None if is_class else header, _blank_beside(grid, others))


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


def _is_units_row(grid: Grid, row: int, numeric: Mask) -> bool:
    """Units, or dashes for none, under a header."""
    if grid.is_number[row].any() or not grid.is_filled[row, numeric].any():
        return False
    cells = {cell for cell in grid.text(row, slice(200)) if cell.strip("-–")}
    return all(says(UNIT, cell) or says(UNIT_WORD, cell) for cell in cells)


def _describing_columns(grid: Grid, header: int | None, labels: Mask) -> Mask:
    """In a file with a row for each variable, the columns that are not samples."""
    body = grid.part(rows=~labels & (np.arange(grid.height) != header))
    numbers = body.is_number.sum(axis=0)
    describing = body.is_text.sum(axis=0) > numbers
    if not numbers.any():
        return np.arange(grid.width) == 0
    if header is None:
        describing[0] |= _names_labels(grid, labels)
        return describing
    class_rows = labels & (np.arange(grid.height) != header)
    for column, name in enumerate(grid.text(header, slice(30))):
        unlabelled = class_rows.any() and not grid.is_filled[class_rows, column].any()
        named = any(says(word, name) for word in (DESCRIPTION_WORD, VARIABLE_WORD, COUNTER_WORD))
        if column == 0:
            named |= (
                _names_labels(grid, class_rows)
                or says(ID_WORD, name)
                or counters(body.values[:, :1])[0]
            )
        describing[column] |= named or (unlabelled and not name[-1:].isdigit())
        if not describing[column]:
            break
    return describing


def _names_labels(grid: Grid, labels: Mask) -> bool:
    """Whether a label row begins with its name, and not with the first sample's class."""
    cells = grid.text(int(np.argmax(labels)), ALL)
    return bool(labels.any()) and cells[0] not in cells[1:]


def _name_column(grid: Grid, header: int | None, describing: Mask, labels: Mask) -> int | None:
    """The first describing column that tells the variables apart, a mere count coming last."""
    body = grid.part(rows=~labels & (np.arange(grid.height) != header))
    columns = np.flatnonzero(describing)[:30]
    if not len(columns) or not body.height:
        return 0 if describing[0] else None
    counting = counters(body.values[:, columns])
    distinct = np.array([len(set(body.text(ALL, column))) for column in columns])
    distinct[counting] = 1
    return int(columns[np.argmax(distinct >= 0.5 * distinct.max())])


def _row_names(grid: Grid, name_column: int, labels: Mask) -> list[str]:
    names = grid.text(ALL, name_column)
    for row in np.flatnonzero(labels & ~grid.is_filled[:, name_column])[:100]:
        names[row] = grid.cell(row, 0)
    return names


def _blank_beside(grid: Grid, describing: Mask) -> tuple[int, ...]:
    """ClustVis marks its annotation rows by leaving them blank in the describing columns."""
    described = np.count_nonzero(grid.is_filled[1:, describing], axis=1) > 0
    count = int(np.argmax(described)) if described.any() else 0
    return tuple(range(1, count + 1)) if described[count:].all() else ()


def _without_summaries(grid: Grid, noun: str, findings: Findings) -> Grid:
    height = grid.height
    while height > 2 and grid.height - height < 6 and _is_summary(grid, height - 1):
        height -= 1
    if height < grid.height:
        findings.notes.append(
            f"Left out {numbered(noun, grid.row_numbers[height:])} as totals or averages."
        )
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
    return bool(totals.any() and np.allclose(grid.values[row, numeric], totals, rtol=1e-3))
