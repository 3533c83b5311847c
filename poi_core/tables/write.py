"""CSV files that a spreadsheet opens without running anything."""

import re

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")


def to_csv_bytes(frame: pd.DataFrame, *, index: bool | None = None) -> bytes:
    """The frame as UTF-8 CSV, with an apostrophe before any text that looks like a formula.

    By default the index is written unless it is an unnamed count of the rows. The byte-order
    mark is what makes Excel read the file as UTF-8.
    """
    if index is None:
        index = frame.index.name is not None or not isinstance(frame.index, pd.RangeIndex)
    safe = frame.copy(deep=False)
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(_inert))
    safe.index, safe.columns = _inert_labels(frame.index), _inert_labels(frame.columns)
    return safe.to_csv(index=index, lineterminator="\r\n").encode("utf-8-sig", "replace")


def _inert(cell: object) -> object:
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def _inert_labels(labels: pd.Index) -> pd.Index:
    levels = [labels.get_level_values(level).map(_inert) for level in range(labels.nlevels)]
    safe = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else levels[0]
    return safe.set_names([_inert(name) for name in labels.names])
