"""What each column is: the sample ID, a variable, an annotation, or nothing of use."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from poi_core.arrays import Floats, Mask
from poi_core.errors import InputError
from poi_core.reading.codes import coded_edges, counters, few_levels, whole_numbers
from poi_core.reading.findings import Findings
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.numerals import Kind, matches
from poi_core.reading.records import Records
from poi_core.reading.vocabulary import (
    CLASS_WORD,
    COUNTER_WORD,
    DATE,
    DATE_WORD,
    ID_WORD,
    mostly,
    says,
)
from poi_core.wording import listed, quoted

ROLES = ("variable", "annotation", "id", "ignore")
Roles = NDArray[np.object_]


def assign_roles(
    records: Records, names: list[str], chosen: Mapping[str, str], findings: Findings
) -> Roles:
    """A role for each column. Those in `chosen` are the user's, and are not remarked upon."""
    grid = records.grid
    fixed = _chosen_roles(names, chosen)
    free = fixed == ""
    numbers, words = grid.is_number.sum(axis=0), grid.is_text.sum(axis=0)
    textual = ((words > 0) & (words >= numbers)) | _classes_like_markers(grid)
    counting = _counting(records) & free
    labels = {reason: mask & free & ~textual & ~counting for reason, mask in _labels(records)}
    roles = np.where(textual | np.any(list(labels.values()), axis=0), "annotation", "variable")
    roles = np.where(free, np.where(counting, "ignore", roles), fixed).astype(object)
    if "id" not in fixed and (column := _id_column(records, roles, free)) is not None:
        roles[column] = "id"
    elif "id" not in fixed and counting[0]:
        roles[0] = "id"
    _explain(grid, pd.Index(names), np.where(free, roles, ""), labels, findings)
    if "id" not in roles and free[0] and roles[0] == "variable" and _is_axis(grid.values[:, 0]):
        findings.doubts.append(
            f"{quoted(names[0])} was read as a variable, but it only rises or only falls, like "
            "IDs or wavelengths. If it is one of those, change its role or switch Transpose on."
        )
    return roles


def _explain(
    grid: Grid, names: pd.Index, guessed: Roles, labels: Mapping[str, Mask], findings: Findings
) -> None:
    """Say why a column that holds numbers is not a variable."""
    unexplained = guessed == "annotation"
    for reason, mask in labels.items():
        if (mask := mask & unexplained).any():
            findings.notes.append(f"Read as {reason}, not as variables: {listed(names[mask])}.")
            unexplained &= ~mask
    if (mask := guessed == "ignore").any():
        findings.notes.append(f"Left out as a mere count of the samples: {listed(names[mask])}.")
    numbers = grid.is_number[:, unexplained].sum(axis=0)
    if len(mixed := names[unexplained][numbers >= grid.height / 4]):
        findings.doubts.append(
            f"Read as annotations, since words outnumber the numbers: {listed(mixed)}. "
            "If these are variables, change their role."
        )


def _chosen_roles(names: list[str], chosen: Mapping[str, str]) -> Roles:
    if unknown := set(chosen) - set(names):
        raise InputError(f"The table has no column {listed(sorted(unknown))}. Check the roles.")
    if wrong := set(chosen.values()) - set(ROLES):
        raise InputError(f"A role is one of {listed(ROLES)}, not {quoted(wrong.pop())}.")
    if list(chosen.values()).count("id") > 1:
        raise InputError("Only one column can be the sample ID. Make the others annotations.")
    return np.array([chosen.get(name, "") for name in names], dtype=object)


def _classes_like_markers(grid: Grid) -> Mask:
    """An empty variable has one missing marker throughout; NA beside None is two classes."""
    found = np.zeros(grid.width, bool)
    for column in np.flatnonzero(~grid.is_number.any(axis=0))[:200]:
        found[column] = len(set(grid.text(slice(1000), column)) - {""}) > 1
    return found & ~(grid.kinds[:1000] == Kind.CENSORED.value).any(axis=0)


def _is_axis(values: Floats) -> bool:
    return len(values) >= 8 and abs(np.sign(np.diff(values)).sum()) == len(values) - 1


def _counting(records: Records) -> Mask:
    """1, 2, 3 can be measured by chance; the longer the run, the less it takes to believe it."""
    grid = records.grid
    found = counters(grid.values) & ~_zero_padded(grid)
    for column in np.flatnonzero(found):
        name = records.names[column]
        named = says(COUNTER_WORD, name) and any(records.names)
        found[column] = named or grid.height >= (5 if column == 0 else 10)
        found[column] &= not says(ID_WORD, name) and column != records.id_column
    return found


def _labels(records: Records) -> list[tuple[str, Mask]]:
    """The numeric columns that label samples, by reason."""
    grid, names = records.grid, records.names
    ids, dates, classes = _zero_padded(grid), *np.zeros((2, grid.width), bool)
    for column in np.flatnonzero(_whole_so_far(grid)):
        name, values = names[column], grid.values[:, column]
        if says(CLASS_WORD, name):
            classes[column] = few_levels(values) or np.isnan(values).all()
        ids[column] |= says(ID_WORD, name) and whole_numbers(values) and not classes[column]
    for place, name in enumerate(names):
        dates[place] = says(DATE_WORD, name) and not (grid.values[:, place] < 10_000).any()
    ids[0] |= _row_names(records)
    classes[list(records.annotated)] = True
    if records.id_column is not None:
        ids[records.id_column] = True
    measured = grid.is_number.any(axis=0) & ~(ids | dates | classes | counters(grid.values))
    classes[measured] = coded_edges(grid.part(columns=measured).values)
    return [("IDs", ids), ("dates", dates), ("class labels", classes & ~ids)]


def _whole_so_far(grid: Grid) -> Mask:
    head = np.nan_to_num(grid.values[:20])
    return (head == np.round(head)).all(axis=0)


def _zero_padded(grid: Grid) -> Mask:
    """Columns like 001, 002. A file that pads all its numbers says nothing by it."""
    padded = _whole_so_far(grid)
    rows = np.unique(np.linspace(0, grid.height - 1, 12).astype(int))
    cells = grid.arrow(rows[:, None], np.flatnonzero(padded))
    padded[padded] = matches(cells, r"^0\d+$").reshape(len(rows), -1).any(axis=0)
    return padded & (padded.sum() < max(2, grid.is_number.any(axis=0).sum()))


def _row_names(records: Records) -> bool:
    """Whether a numeric first column is the unnamed index that R and pandas write."""
    values = records.grid.values[:, 0]
    unnamed = says(COUNTER_WORD, records.names[0]) and any(records.names)
    return unnamed and whole_numbers(values) and len(np.unique(values)) == len(values)


def _id_column(records: Records, roles: Roles, free: Mask) -> int | None:
    if records.id_column is not None and free[records.id_column]:
        return records.id_column
    candidates = np.flatnonzero((roles == "annotation") & free)[:30]
    scores = [_fitness_as_id(records, column) for column in candidates]
    if scores and max(scores) > 0:
        return int(candidates[np.argmax(scores)])
    return None


def _fitness_as_id(records: Records, column: int) -> float:
    name, cells = records.names[column], records.grid.text(ALL, column)
    distinct = len(set(cells) - {""}) / len(cells)
    if says(CLASS_WORD, name) or says(DATE_WORD, name) or mostly(DATE, cells):
        return 0.0
    if says(ID_WORD, name):
        return 2 * distinct if distinct > 0.5 else 0.0
    return distinct if distinct == 1 or (column == 0 and distinct > 0.8) else 0.0
