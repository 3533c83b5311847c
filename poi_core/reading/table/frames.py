"""From records and their roles to data frames, saying what was repaired on the way."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from poi_core.arrays import Floats, Mask
from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.codes import few_levels
from poi_core.reading.dialect.wrapped import Facts
from poi_core.reading.evidence.affixes import shortened
from poi_core.reading.findings import Findings
from poi_core.reading.grid import ALL
from poi_core.reading.numerals import Kind, parse_numbers
from poi_core.reading.table.records import Records, tidy_names, unique_names
from poi_core.reading.table.roles import Roles
from poi_core.reading.vocabulary import DATE_WORD, ID_WORD, says
from poi_core.wording import quoted

#: The kinds of cell that are repaired, and whether that is beyond doubt.
_REPAIRS = dict.fromkeys((Kind.TEXT, Kind.INFINITE, Kind.CENSORED, Kind.OTHER_MARK), False)
_REPAIRS |= dict.fromkeys((Kind.GROUPED, Kind.ACCOUNTING, Kind.WITH_UNIT), True)
#: 0, 1, 2 and their like code classes, whatever they mean among the measurements.
_CLASS_CODES = range(90)
_LARGE = 5_000_000
_NO_LABEL = {"", "#N/A", "NaN", "nan", "<NA>"}


def column_names(records: Records, findings: Findings) -> list[str]:
    noun = "Row" if records.transposed else "Column"
    names, repeated = unique_names(tidy_names(records.names, noun, records.grid.column_numbers))
    if repeated:
        # If most names are repeated, two tables may stand side by side.
        findings.add(
            "repeated_names",
            sure=records.transposed or len(repeated) < max(3, len(names) / 3),
            names=repeated,
        )
    return names


def sample_ids(records: Records, roles: Roles) -> list[str] | None:
    columns = np.flatnonzero(roles == "id")
    return records.grid.text(ALL, columns[0]) if len(columns) else None


def sample_index(
    records: Records, roles: Roles, ids: list[str] | None, findings: Findings
) -> pd.Index:
    name = next((records.names[column] for column in np.flatnonzero(roles == "id")), "") or "sample"
    if ids is None:
        return pd.Index([str(number + 1) for number in range(records.grid.height)], name=name)
    if records.transposed or records.source is not None:
        # A file with a row of classes was put together by hand, and its names are as wanted.
        short = shortened(ids, eagerly=bool(records.about) and "annotation" not in roles)
        if short != ids:
            findings.note("shortened", whole=ids[0], short=short[0])
        ids = short
    if blank := ids.count(""):
        findings.doubt("blank_ids", count=blank)
    unique, repeated = unique_names([cell or "no ID" for cell in ids])
    if repeated := [cell for cell in repeated if cell != "no ID"]:
        findings.doubt("repeated_ids", names=repeated)
    return pd.Index(unique, name=name)


def variable_values(
    records: Records, chosen: Mask, names: list[str], index: pd.Index, findings: Findings
) -> Floats:
    grid = records.grid.part(columns=chosen)
    columns = np.flatnonzero(chosen)
    unusual = grid.kinds[(grid.kinds != Kind.NUMBER.value) & (grid.kinds > Kind.MARKER.value)]
    for kind, sure in _REPAIRS.items():
        if count := int((unusual == kind.value).sum()):
            shown = np.argwhere(grid.kinds == kind.value)[: 1 if sure else 3]
            cells = "; ".join(
                f"{quoted(grid.cell(row, column))} in {quoted(names[columns[column]])} of sample "
                f"{quoted(index[row])} ({records.locate(row, columns[column])})"
                for row, column in shown
            )
            more = f", and {count - len(shown):,} more" if count > len(shown) else ""
            findings.add(kind.name, sure=sure, cells=cells + more)
    # A large table that is most of its file is not copied. Rows are contiguous either way.
    values, whole = grid.values, records.grid.values
    is_most = values.size > max(_LARGE, whole.size / 2) and values.strides[1] == values.itemsize
    return values if is_most else np.array(values, order="C")


def annotation_frame(
    records: Records,
    chosen: Mask,
    names: list[str],
    index: pd.Index,
    blanks: tuple[str, ...],
    codes: Iterable[float],
    findings: Findings,
) -> pd.DataFrame:
    """`blanks` are the cells that mean missing in this kind of file."""
    if chosen.sum() > limits.MAX_ANNOTATIONS:
        raise InputError(
            f"{chosen.sum():,} columns hold text, and the limit is {limits.MAX_ANNOTATIONS:,}. "
            "Check the separator and the orientation, or code the text as numbers."
        )
    columns = {names[i]: _annotation(records, int(i), index) for i in np.flatnonzero(chosen)}
    codes = [float(code) for code in codes if code not in _CLASS_CODES]
    if missing := [*blanks, *codes, *map(code_text, codes)]:
        columns = {
            name: it.mask(it.isin(missing) | it.map(str).str.removesuffix(".0").isin(blanks))
            for name, it in columns.items()
        }
    if kept := [name for name, labels in columns.items() if labels.isin(["NA", "N/A"]).any()]:
        findings.note("class_na", names=kept)
    for name, labels in columns.items():
        if alike := _look_alikes(labels):
            findings.doubt("alike_classes", name=name, classes=alike)
    return pd.DataFrame(columns, index=index)


def stated_frame(
    facts: Facts, keys: list[str], index: pd.Index, blanks: tuple[str, ...], classes: bool = True
) -> pd.DataFrame:
    """What the lines around a table state of each key. Few numbers may code `classes`."""
    columns = {}
    for name, cells in list(facts.items())[: limits.MAX_ANNOTATIONS]:
        given = [cells.get(key, "") for key in keys]
        text = pd.Series([None if it in _NO_LABEL or it in blanks else it for it in given], index)
        values, kinds = parse_numbers(pa.array(text.fillna(""), pa.large_string()), ".")
        measured = not (kinds == Kind.TEXT).any() and not np.isnan(values).all()
        labels = _labels_by_name(name) or (classes and few_levels(values))
        if text.notna().any():
            columns[name] = pd.Series(values, index) if measured and not labels else text
    return pd.DataFrame(columns, index=index)


def side_by_side(ours: pd.DataFrame, added: pd.DataFrame, taken: pd.Index) -> pd.DataFrame:
    """Without the columns that we have already, and with a number after a name that is taken."""
    new = [name for name in added if not (name in ours and ours[name].equals(added[name]))]
    if not new:
        return ours
    names = unique_names([*taken, *ours.columns, *new])[0][-len(new) :]
    return pd.concat([ours, added[new].set_axis(names, axis=1)], axis=1)


def in_order(annotations: pd.DataFrame, orders: Mapping[str, list[str]]) -> pd.DataFrame:
    for name in orders.keys() & set(annotations.columns):
        if set(annotations[name].dropna()) <= set(orders[name]):
            annotations[name] = pd.Categorical(annotations[name], orders[name], ordered=True)
    return annotations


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
    padded = numeric and any(cell[:1] == "0" and cell[1:2].isdigit() for cell in cells)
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
