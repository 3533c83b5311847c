"""A matrix that a file stores as such, with a table of its samples and one of its variables."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Stored:
    format: str
    #: A row for each sample: a SciPy sparse array, or a NumPy array if the file is dense.
    values: Any
    #: Under the IDs as the file has them.
    samples: pd.DataFrame
    variables: pd.DataFrame
    value_kind: str | None = None
    layer: str | None = None
    layers: tuple[str, ...] = ()
