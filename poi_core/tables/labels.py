"""The text that stands for each variable in plots and tables."""

import pandas as pd


def variable_labels(descriptions: pd.DataFrame, label: str | None) -> pd.Series:
    """One description as text, with the ID wherever it says nothing."""
    ids = pd.Series(descriptions.index.astype(str), descriptions.index, name="label")
    if label not in descriptions:
        return ids
    return descriptions[label].astype("str").where(descriptions[label].notna(), ids).rename("label")
