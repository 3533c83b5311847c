"""The text that stands for each variable in plots and tables."""

import pandas as pd

from poi_core.reading.table.frames import code_text


def variable_labels(descriptions: pd.DataFrame, label: str | None) -> pd.Series:
    """One description as text, with the ID wherever it says nothing."""
    ids = descriptions.index
    cells = descriptions.get(label, ids)
    text = [as_text(cell) or str(key) for cell, key in zip(cells, ids, strict=True)]
    return pd.Series(text, ids, name="label")


def as_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if pd.isna(cell):
        return ""
    return code_text(cell) if isinstance(cell, float) else str(cell)
