"""Square matrices from files: with or without names, whole or as the triangle that papers print."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.reading.container.sources import Source, load
from poi_core.tables.read import read_table
from poi_core.tables.table import Table
from poi_core.wording import counted, listed, quoted

MOST_VARIABLES = 3000
_EXTREME = 1e30
#: Printed entries may differ across the diagonal by this share of the largest.
_ROUNDING = 0.01


@dataclass(frozen=True)
class NamedMatrix:
    """`title` is what messages call it. `names` is None if the file names no variable."""

    title: str
    values: Floats
    names: list[str] | None
    notes: tuple[str, ...] = ()

    @property
    def labels(self) -> list[str]:
        return self.names or [f"Variable {i + 1}" for i in range(len(self.values))]

    def ordered_like(self, other: "NamedMatrix") -> "NamedMatrix":
        """With its variables in the order of `other`: by name if both have names."""
        size, wanted = len(self.values), len(other.values)
        if size != wanted:
            raise InputError(
                f"{other.title} is {wanted} × {wanted} but {self.title} is {size} × {size}. "
                "Give matrices over the same variables."
            )
        if self.names == other.names:
            return self
        if self.names is None or other.names is None:
            return self._noting(f"its variables are taken to be in the order of {other.title}.")
        if absent := sorted(set(other.names) - set(self.names)):
            raise InputError(
                f"{self.title} lacks {listed(absent)}, which {other.title} has. Use the same "
                "names in both, or remove the names to match the variables by position."
            )
        order = [self.names.index(name) for name in other.names]
        moved = replace(self, values=self.values[np.ix_(order, order)], names=other.names)
        return moved._noting(f"its variables were put in the order of {other.title}.")

    def _noting(self, note: str) -> "NamedMatrix":
        return replace(self, notes=(*self.notes, f"{self.title}: {note}"))


def read_matrix(source: Source, title: str) -> NamedMatrix:
    try:
        table = read_table(data := load(source), transpose=False, long=False)
    except InputError as error:
        raise InputError(f"{title} could not be read. {error}") from error
    if (bare := _bare(data)) and bare.variables.shape != table.variables.shape:
        table = bare
    _check_shape(table, title)
    _check_scale(table, title)
    return _completed(_named(table, title))


def _bare(data: bytes) -> Table | None:
    """A symmetric square of numbers has no names, even if its first row is 1, 2, 3."""
    with suppress(InputError):
        cells = read_table(data, transpose=False, long=False, header=False).reading.columns
        table = read_table(
            data, transpose=False, long=False, header=False, roles=dict.fromkeys(cells, "variable")
        )
        values = table.variables.to_numpy()
        if len(values) == len(cells) and np.allclose(
            values, values.T, atol=_ROUNDING * np.abs(values).max()
        ):
            return table
    return None


def _check_shape(table: Table, title: str) -> None:
    rows, columns = table.variables.shape
    if rows != columns:
        left_out = f" (not counting {listed(table.annotations)})" if table.annotations.size else ""
        raise InputError(
            f"{title} must be square, but it has {counted(rows, 'row')} and "
            f"{counted(columns, 'column')} of numbers{left_out}. Give a triangle a first row of "
            "names. A table of samples belongs on the Data page."
        )
    if rows > MOST_VARIABLES:
        raise InputError(
            f"{title} has {rows:,} variables, and the limit for a whole matrix is "
            f"{MOST_VARIABLES:,}. Bring the samples to an analysis page, or use the library."
        )


def _check_scale(table: Table, title: str) -> None:
    largest = float(table.variables.abs().max().max())
    if largest == 0:
        raise InputError(f"{title} holds only zeros. Check the file.")
    if not 1 / _EXTREME <= largest <= _EXTREME:
        raise InputError(
            f"The largest entry of {title} has size {largest:.3g}, which is too extreme to compute "
            "with. Rescale the matrix; that leaves the directions of its eigenvectors as they are."
        )


def _named(table: Table, title: str) -> NamedMatrix:
    """Journals often number the columns and name only the rows, so the rows' names come first."""
    values = table.variables.to_numpy()
    rows = list(table.variables.index) if table.ids else None
    columns = list(table.variables.columns) if table.reading.header else None
    matrix = NamedMatrix(title, values, rows or columns)
    if rows is None or columns is None or rows == columns:
        return matrix
    if set(rows) != set(columns):
        return matrix._noting(
            "its rows and columns are named differently; the rows' names are used."
        )
    moved = replace(matrix, values=table.variables[rows].to_numpy())
    return moved._noting("its columns were put in the order of its rows.")


def _completed(matrix: NamedMatrix) -> NamedMatrix:
    values, gaps = matrix.values, np.isnan(matrix.values)
    if (lacking := np.argwhere(gaps & gaps.T)).size:
        row, column = (quoted(matrix.labels[i]) for i in lacking[0])
        raise InputError(
            f"{matrix.title} has no finite number in row {row}, column {column}. Fill one in"
            + ("; the diagonal of a correlation matrix is 1." if row == column else ".")
        )
    if not gaps.any():
        return matrix
    mirrored = replace(matrix, values=np.where(gaps, values.T, values))
    return mirrored._noting(
        f"{counted(int(gaps.sum()), 'cell')} without a number took the value across the diagonal."
    )
