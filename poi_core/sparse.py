"""Tables that are not arrays of float64: sparse matrices, pandas's sparse columns, and AnnData."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from poi_core.errors import InputError

MOST_DENSE_CELLS = 25_000_000
"""The most of a sparse table that is made dense where there is no other way: 200 MB."""
LARGEST_GRAM = 4_000
"""The side of the largest matrix of cross-products that is formed from sparse data: 128 MB."""
CELLS_AT_ONCE = 2_000_000
"""Work that needs dense cells takes so many at a time. A table no larger is quicker dense."""


@dataclass(frozen=True)
class Labelled:
    """A CSR array with a DataFrame's labels. A DataFrame would keep each column by itself."""

    values: Any
    index: pd.Index
    columns: pd.Index

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape

    @property
    def axes(self) -> list[pd.Index]:
        return [self.index, self.columns]


def unwrapped(X: Any) -> Any:
    """An AnnData as a DataFrame or `Labelled`, and sparse columns as `Labelled`. The rest stays."""
    if is_anndata(X):
        if X.X is None:
            raise InputError("This AnnData has no X. Set it to one of its layers.")
        values = X.X[:] if X.isbacked else X.X
        if sparse.issparse(values):
            return Labelled(as_csr(values), X.obs_names, X.var_names)
        return pd.DataFrame(np.asarray(values), X.obs_names, X.var_names, copy=False)
    if isinstance(X, pd.DataFrame) and X.shape[1] and all(map(_omits_zeros, set(X.dtypes))):
        return Labelled(as_csr(_compressed_columns(X)), X.index, X.columns)
    return X


def as_frame(values: Any, index: pd.Index, columns: pd.Index) -> pd.DataFrame:
    """A sparse matrix gets sparse columns that omit its zeros."""
    if not sparse.issparse(values):
        return pd.DataFrame(values, index, columns, copy=False)
    frame = pd.DataFrame.sparse.from_spmatrix(sparse.csc_matrix(values), index, columns)
    if _omits_zeros(frame.dtypes.iloc[0]):
        return frame
    # pandas 3 takes the omitted cells for missing ones.
    dtype, given = pd.SparseDtype(values.dtype, 0), (it.array for _, it in frame.items())
    arrays = (
        pd.arrays.SparseArray(it.sp_values, sparse_index=it.sp_index, dtype=dtype) for it in given
    )
    return pd.DataFrame(dict(enumerate(arrays)), index, copy=False).set_axis(columns, axis=1)


def take_rows(frame: pd.DataFrame, rows: Any) -> pd.DataFrame:
    """By position. pandas would look every row up in every sparse column."""
    if isinstance(table := unwrapped(frame), Labelled):
        return as_frame(table.values[rows], frame.index[rows], frame.columns)
    return frame.iloc[rows]


def is_anndata(X: Any) -> bool:
    return all(hasattr(type(X), name) for name in ("obs_names", "var_names", "X"))


def sparse_values(X: Any) -> Any:
    """The CSR array in an `unwrapped` table, or None if it is dense."""
    return X.values if isinstance(X, Labelled) else as_csr(X) if sparse.issparse(X) else None


def as_csr(matrix: Any) -> Any:
    """With each cell stored once, as float32 or float64. The arrays are shared if possible."""
    if matrix.ndim != 2 or 0 in matrix.shape or matrix.dtype.kind not in "biuf":
        raise InputError(
            "A sparse table needs real numbers, with a row for each sample and a column for each "
            f"variable, but it has {matrix.dtype} in the shape {matrix.shape}."
        )
    csr = sparse.csr_array(matrix)
    if csr.dtype not in (np.float32, np.float64):
        csr = with_values(csr, csr.data.astype(np.float64))
    if not csr.has_canonical_format:
        csr = csr.copy()
        csr.sum_duplicates()
    return csr


def with_values(csr: Any, values: Any) -> Any:
    return sparse.csr_array((values, csr.indices, csr.indptr), csr.shape)


def as_dense(matrix: Any, what: str, remedy: str) -> Any:
    """`what` needs every cell."""
    check_dense_size(matrix.shape, what, remedy)
    return matrix.toarray().astype(np.float64, copy=False)


def check_dense_size(shape: tuple[int, ...], what: str, remedy: str) -> None:
    if shape[0] * shape[1] > MOST_DENSE_CELLS:
        raise InputError(
            f"{what} would fill in {shape[0]:,} × {shape[1]:,} cells of the sparse table. {remedy}"
        )


def spaced_rows(csr: Any) -> Any:
    """Evenly spaced samples as a dense array, for judging the table as a whole."""
    return csr[:: spacing(csr)].toarray().astype(np.float64, copy=False)


def spacing(csr: Any) -> int:
    return 1 + csr.shape[0] * csr.shape[1] // CELLS_AT_ONCE


def in_parts(length: int, width: int) -> list[slice]:
    step = max(1, CELLS_AT_ONCE // max(width, 1))
    return [slice(start, start + step) for start in range(0, length, step)]


def _omits_zeros(dtype: Any) -> bool:
    return isinstance(dtype, pd.SparseDtype) and dtype.fill_value == 0


def _compressed_columns(frame: pd.DataFrame) -> Any:
    """pandas's own conversion goes through coordinates, which takes three times the memory."""
    columns = [column.array for _, column in frame.items()]
    rows = [each.sp_index.to_int_index().indices for each in columns]
    starts = np.cumsum([0, *map(len, rows)])
    starts = starts.astype(np.int32) if starts[-1] < 2**31 else starts
    values = np.concatenate([each.sp_values for each in columns])
    return sparse.csc_array((values, np.concatenate(rows), starts), frame.shape)
