"""From records and their roles to the two data frames, saying what was repaired on the way."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Mask
from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.codes import few_levels
from poi_core.reading.findings import Findings
from poi_core.reading.grid import ALL
from poi_core.reading.numerals import Kind
from poi_core.reading.records import Records, unique_names
from poi_core.reading.roles import Roles
from poi_core.reading.vocabulary import DATE_WORD, ID_WORD, says
from poi_core.wording import counted, listed, quoted

#: For each kind of cell: whether we are sure, and what was done.
_TREATMENTS = {
    Kind.TEXT: (False, "Read as missing, since words stand among numbers"),
    Kind.INFINITE: (False, "Read as missing, since the value is infinite"),
    Kind.CENSORED: (False, "Read as missing, since only a limit of detection is given"),
    Kind.OTHER_MARK: (False, "Read with another decimal mark than the rest of the file"),
    Kind.GROUPED: (True, "Read as having thousands marks"),
    Kind.ACCOUNTING: (True, "Read as negative"),
    Kind.WITH_UNIT: (True, "Read without the percent or currency sign"),
}
_NO_LABEL = {"", "#N/A", "NaN", "nan", "<NA>"}


def column_names(records: Records, findings: Findings) -> list[str]:
    names = [" ".join(name.split()) for name in records.names]
    noun = "Row" if records.transposed else "Column"
    numbers = records.grid.column_numbers
    names = [name or f"{noun} {number}" for name, number in zip(names, numbers, strict=True)]
    names, repeated = unique_names(names)
    if repeated:
        findings.notes.append(f"Repeated names were numbered (2), (3), ...: {listed(repeated)}.")
    return names


def sample_ids(records: Records, roles: Roles) -> list[str] | None:
    columns = np.flatnonzero(roles == "id")
    return records.grid.text(ALL, columns[0]) if len(columns) else None


def sample_index(ids: list[str] | None, name: str, count: int, findings: Findings) -> pd.Index:
    if ids is None:
        return pd.Index([str(number) for number in range(1, count + 1)], name=name)
    if blank := ids.count(""):
        findings.doubts.append(f"No ID was given for {counted(blank, 'sample')}.")
    unique, repeated = unique_names([cell or "no ID" for cell in ids])
    if repeated := [cell for cell in repeated if cell != "no ID"]:
        findings.doubts.append(
            f"Repeated sample IDs were kept and numbered (2), (3), ...: {listed(repeated)}."
        )
    return pd.Index(unique, name=name)


def variable_values(
    records: Records, chosen: Mask, names: list[str], index: pd.Index, findings: Findings
) -> Floats:
    grid = records.grid.part(columns=chosen)
    columns = np.flatnonzero(chosen)
    unusual = grid.kinds[(grid.kinds != Kind.NUMBER.value) & (grid.kinds > Kind.MARKER.value)]
    for kind, (sure, treatment) in _TREATMENTS.items():
        if count := int((unusual == kind.value).sum()):
            shown = np.argwhere(grid.kinds == kind.value)[: 1 if sure else 3]
            cells = "; ".join(
                f"{quoted(grid.cell(row, column))} in {quoted(names[columns[column]])} of sample "
                f"{quoted(index[row])} ({records.locate(row, columns[column])})"
                for row, column in shown
            )
            more = f", and {count - len(shown):,} more" if count > len(shown) else ""
            findings.add(f"{treatment}: {cells}{more}.", sure=sure)
    return np.array(grid.values, order="C")


def blank_missing_codes(values: Floats, codes: Iterable[float], findings: Findings) -> None:
    """Turn the given codes into NaN, and point out a usual one that was not given."""
    for code in codes:
        found = values == code
        values[found] = np.nan
        findings.notes.append(f"Read {code:g} as missing in {counted(int(found.sum()), 'cell')}.")
    lowest = np.fmin.reduce(values, axis=None, initial=0)
    if lowest in (-99, -999, -9999, -99999) and not (values[values > lowest] < lowest / 2).any():
        findings.doubts.append(
            f"The value {lowest:g} was read as a number. If it stands for a missing cell, name "
            "it as a missing code."
        )


def annotation_frame(
    records: Records, chosen: Mask, names: list[str], index: pd.Index, findings: Findings
) -> pd.DataFrame:
    if chosen.sum() > limits.MAX_ANNOTATIONS:
        raise InputError(
            f"{chosen.sum():,} columns hold text, and the limit is {limits.MAX_ANNOTATIONS:,}. "
            "Check the separator and the orientation, or code the text as numbers."
        )
    columns = {names[i]: _annotation(records, int(i), index) for i in np.flatnonzero(chosen)}
    if kept := [name for name, labels in columns.items() if labels.isin(["NA", "N/A"]).any()]:
        findings.notes.append(
            f"'NA' was kept as a class in {listed(kept)}. If it means missing, leave it out."
        )
    for name, labels in columns.items():
        if alike := _look_alikes(labels):
            findings.doubts.append(
                f"In {quoted(name)}, {listed(alike)} were kept as different classes. If they are "
                "one class, spell them alike in the file."
            )
    return pd.DataFrame(columns, index=index)


def _look_alikes(labels: pd.Series) -> list[str]:
    classes = [label for label in labels.unique()[:200] if isinstance(label, str)]
    spellings = defaultdict(list)
    for label in classes:
        spellings[unicodedata.normalize("NFKC", label).casefold().rstrip(".")].append(label)
    return next((alike for alike in spellings.values() if len(alike) > 1), [])


def _annotation(records: Records, column: int, index: pd.Index) -> pd.Series:
    """Measurements stay numbers, so that they can be a response. Codes and IDs stay as typed."""
    grid, name = records.grid, records.names[column]
    cells, values = grid.text(ALL, column), grid.values[:, column]
    numeric = grid.is_number[:, column].any() and not grid.is_text[:, column].any()
    padded = any(cell[:1] == "0" and cell[1:2].isdigit() for cell in cells)
    if numeric and not (padded or few_levels(values) or _labels_by_name(name)):
        return pd.Series(values, index, copy=True)
    if numeric and not padded:
        cells = [code_text(value) for value in values]
    return pd.Series([None if cell in _NO_LABEL else cell for cell in cells], index)


def _labels_by_name(name: str) -> bool:
    return not name or says(ID_WORD, name) or says(DATE_WORD, name)


def code_text(value: float) -> str:
    """One spelling for 1 and 1.0."""
    return f"{value:.0f}" if value.is_integer() else str(value)
