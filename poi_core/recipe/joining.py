"""The data of a new file, and a further file joined to them."""

from contextlib import suppress

from poi_core.errors import InputError
from poi_core.preparing.health import class_columns
from poi_core.reading import has_code
from poi_core.recipe.data import Data
from poi_core.recipe.files import Source
from poi_core.recipe.scripted import Keep, annotated, keep_nothing, read
from poi_core.tables.table import Table

_MOST_SHEETS = 5
"""Each is read to see what it holds, and a workbook's sample sheet is seldom further back."""
_MOST_ANNOTATIONS = 50
"""A sheet with more columns than this is another table of measurements."""


def opened(source: Source, keep: Keep = keep_nothing) -> Data:
    """A workbook takes the classes and descriptions that it lacks from its other sheets."""
    data = Data(source.file.title, (source,))
    reading = read(source, keep=keep).table.reading
    for sheet in [it for it in reading.sheets if it != reading.sheet][:_MOST_SHEETS]:
        table = annotated(data, keep).table
        if class_columns(table.annotations) and not table.descriptions.empty:
            break
        with suppress(InputError):
            joined = with_sheet(data, Source(source.file, {"sheet": sheet}), keep)
            if _is_gain(table, annotated(joined, keep).table):
                data = joined
    return data


def with_sheet(data: Data, source: Source, keep: Keep = keep_nothing) -> Data:
    """Its IDs show whether the file is about the samples or about the variables."""
    data = data.adding("sheets", source)
    return _turned_like(data, 0, annotated(data, keep).table, keep)


def with_table(data: Data, source: Source, keep: Keep = keep_nothing) -> Data:
    data, other = data.adding("tables", source), read(source, keep=keep).table
    first, other = annotated(data, keep).table.pair(other, by_position=data.pair_by_position)
    return _turned_like(_turned_like(data, 0, first, keep), -1, other, keep)


def _is_gain(before: Table, after: Table) -> bool:
    if (added := after.descriptions).shape[1] > before.descriptions.shape[1]:
        is_other_measurement = added.columns.isin(after.variables.index).mean() > 0.5
        return before.descriptions.empty and not is_other_measurement
    by_id = not any(has_code(doubt, "by_position") for doubt in after.doubts)
    few = after.annotations.shape[1] <= _MOST_ANNOTATIONS
    classes = [bool(class_columns(table.annotations)) for table in (before, after)]
    return by_id and few and classes == [False, True]


def _turned_like(data: Data, index: int, joined: Table, keep: Keep) -> Data:
    """Where a join turned a table round, the recipe says so, for every use to read it that way."""
    transpose = joined.reading.transpose
    is_turned = transpose != read(data.tables[index], keep=keep).table.reading.transpose
    return data.reading(index, transpose=transpose) if is_turned else data
