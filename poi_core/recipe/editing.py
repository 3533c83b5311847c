"""Changes to the sample sheet, as a user states them."""

import csv
from collections.abc import Mapping, Sequence

from poi_core.errors import InputError
from poi_core.recipe.data import Data, Edit
from poi_core.tables.table import Table
from poi_core.wording import counted, listed, quoted


def with_values(data: Data, name: str, values: Mapping[str, str]) -> Data:
    """With these samples' values in that column, which may be a new one."""
    if not (name := name.strip()):
        raise InputError("Give the column a name.")
    return data.editing(name, values={**_edit(data, name).values, **values})


def with_pasted(data: Data, table: Table, name: str, text: str) -> Data:
    """`text` has a value for each sample in order, or a line for some: an ID and its value."""
    ids = list(table.variables.index)
    lines = text.strip("\r\n").splitlines()
    separator = "\t" if "\t" in text else "," if len(lines) == 1 else "\0"
    rows = [
        [cell.strip() for cell in row] or [""] for row in csv.reader(lines, delimiter=separator)
    ]
    if len(rows) == 1 and (len(rows[0]) != 2 or rows[0][0] not in ids):
        rows = [[cell] for cell in rows[0]]
    is_by_id = bool(rows) and all(len(row) == 2 for row in rows)
    has_title = rows[0][0] not in ids if is_by_id else len(rows) == len(ids) + 1
    if has_title:
        name, rows = name.strip() or rows[0][-1], rows[1:]
    if is_by_id:
        if unknown := [sample for sample, _ in rows if sample not in table.variables.index]:
            raise InputError(f"There is no sample {listed(unknown)}. Check the IDs.")
        return with_values(data, name, {row[0]: row[1] for row in rows})
    if rows and (len(rows) != len(ids) or any(len(row) > 1 for row in rows)):
        raise InputError(
            f"That is {counted(sum(map(len, rows)), 'value')} for {counted(len(ids), 'sample')}. "
            "Give one for each, or on each line a sample's ID, a tab and its value."
        )
    if name.strip() in table.annotations and not rows:
        raise InputError(f"There is a column {quoted(name)} already. Choose another name.")
    cells = [row[0] for row in rows] or [""]
    return with_values(data, name, dict(zip(ids, cells, strict=False)))


def renamed(data: Data, name: str, classes: Sequence[str], called: str) -> Data:
    """With these classes of a column, as they are now named, under one new name."""
    if not classes or not (called := called.strip()):
        raise InputError("Choose one class or more, and type their new name.")
    edit = _edit(data, name)
    rename = dict.fromkeys(classes, called) | {
        old: called if new in classes else new for old, new in edit.rename.items()
    }
    order = dict.fromkeys(called if each in classes else each for each in edit.order)
    changed = {old: new for old, new in rename.items() if old != new}
    return data.editing(name, rename=changed, order=list(order))


def _edit(data: Data, name: str) -> Edit:
    return next((each for each in data.edits if each.name == name), Edit(name))
