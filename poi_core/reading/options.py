"""How to read a file, and how it was read."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from poi_core.reading.weighing import Decision

#: The columns of a long table that give the sample, the variable and the value.
Long = Sequence[str | Sequence[str]]


@dataclass(frozen=True, eq=False)
class Corner:
    """The edges of a file as they are written, and what became of each cell."""

    cells: pd.DataFrame
    roles: pd.DataFrame


@dataclass(frozen=True)
class Reading:
    """The options of `read_table`, with None for "detect"; or what they came to."""

    transpose: bool | None = None
    sheet: str | int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    roles: Mapping[str, str] = field(default_factory=dict)
    missing: Iterable[float] = ()
    sheets: tuple[str, ...] = ()
    block: str | Sequence[str] | None = None
    long: Long | bool | None = None
    absent: float | None = None
    layer: str | None = None
    #: The layers of an .h5ad file to choose from.
    layers: tuple[str, ...] = ()
    #: The file annotates another, so it need hold no measurements.
    labels_only: bool = False
    #: The program or format that was recognised.
    layout: str | None = None
    #: What the format or the columns' names say that the values are: "counts", "intensities",
    #: "shares", "log2" or "genotypes". Somebody may have transformed them since.
    value_kind: str | None = None
    #: The blocks of measurements to choose from, if there are several.
    blocks: tuple[str, ...] = ()
    #: The names of the file's columns, and the first and the last of those that were measured.
    columns: Sequence[str] = field(default=(), repr=False)
    span: tuple[str, ...] = ()
    #: With samples in columns, the role of each column; otherwise, of the rows that describe.
    line_roles: Mapping[str, str] = field(default_factory=dict, repr=False)
    #: What was detected and why: each has its `candidates`, the `chosen` one and their `reasons`.
    decisions: tuple[Decision, ...] = field(default=(), repr=False, compare=False)
    corner: Corner | None = field(default=None, repr=False, compare=False)
