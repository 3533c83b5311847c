"""The cells of a file, before anything is made of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pyarrow as pa

from poi_core.arrays import Floats, Indices


@dataclass(frozen=True)
class Cells:
    """All rows end to end, so that wide and tall tables cost the same."""

    text: pa.LargeStringArray
    lengths: Indices
    row_numbers: Indices
    #: The numbers that a workbook stores as numbers, NaN elsewhere. They have no decimal mark.
    stored: Floats | None = None
    #: By column name, the classes in their order, where the file states one.
    orders: Mapping[str, list[str]] = field(default_factory=dict)
