"""Nine invented studies that mislead a plain analysis."""

from pathlib import Path

import pandas as pd


def load(name):
    """The variables, the classes or None, and all the annotations."""
    table = pd.read_csv(Path(__file__).with_name("studies") / f"{name}.csv", index_col=0)
    annotations = table.select_dtypes(exclude="number")
    y = annotations.iloc[:, 0] if annotations.shape[1] else None
    return table.select_dtypes("number"), y, annotations
