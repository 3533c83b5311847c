"""Descriptions of the variables from a second file whose IDs are theirs."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from poi_core.reading.findings import Findings
from poi_core.reading.options import Reading
from poi_core.reading.parse import Parsed
from poi_core.reading.vocabulary import ID_WORD, VARIABLE_WORD, says
from poi_core.tables.annotation_file import all_columns, as_joined, key_columns, on_sheet
from poi_core.tables.labels import as_text

_VERSION = re.compile(r"(?<=\d{5})\.\d+$")
_MOST_COLUMNS = 300


@dataclass(frozen=True)
class Described:
    frame: pd.DataFrame
    #: The share of the variables that the file lists.
    share: float
    findings: Findings
    reading: Reading
    #: Whether the file is plainly about variables, and so shows which way round the table is.
    is_sure: bool = False


def match_descriptions(parsed: Parsed, ids: pd.Index) -> Described | None:
    """None unless the file lists half of the variables, or half of its rows are variables."""
    if len(parsed.reading.roles) > _MOST_COLUMNS:
        return None
    frame = all_columns(parsed, classes=False)
    found = {name: _rows(ids, frame[name]) for name in _keys(frame)}
    key = max(found, key=lambda name: (found[name] >= 0).sum(), default=None)
    if key is None or (count := int((found[key] >= 0).sum())) < min(len(ids), len(frame)) / 2:
        return None
    findings = Findings()
    findings.note("joined_descriptions", name=key, sheet=on_sheet(parsed.reading))
    if len(lacking := ids[found[key] < 0]):
        findings.note("not_described", count=len(lacking), names=lacking)
    if len(repeated := ids.intersection(frame[key][frame[key].duplicated()].map(as_text))):
        findings.note("described_twice", names=repeated)
    added = frame.drop(columns=key).reset_index(drop=True).reindex(found[key]).set_axis(ids)
    return Described(
        added.mask(added.isin(["NA", "N/A", "---"])),
        count / len(ids),
        findings,
        as_joined(parsed, frame, key),
    )


def _keys(frame: pd.DataFrame) -> list[str]:
    """Any count meets IDs such as 1, 2, 3, so a column of numbers needs the name of an ID."""
    return [
        name
        for name in dict.fromkeys([*frame.columns[:1], *key_columns(frame)])
        if says(ID_WORD, name)
        or says(VARIABLE_WORD, name)
        or name == frame.columns[0]
        or not pd.api.types.is_numeric_dtype(frame[name])
    ]


def _rows(ids: pd.Index, cells: pd.Series) -> np.ndarray:
    """The first row of each ID, or -1: as it is spelt, or else as R or Ensembl would spell it."""
    keys = [as_text(cell) for cell in cells.tolist()]
    exact = dict(zip(keys[::-1], range(len(keys) - 1, -1, -1), strict=True))
    rows = np.array([exact.get(key, -1) for key in ids], np.intp)
    if (rows < 0).any():
        loose = {
            _loose(key): row for key, row in sorted(exact.items(), key=lambda it: -it[1]) if key
        }
        rows[rows < 0] = [loose.get(_loose(key), -1) for key in ids[rows < 0]]
    return rows


def _loose(key: str) -> str:
    return re.sub(r"^X(?=\d)", "", re.sub(r"\W", ".", _VERSION.sub("", key)))
