"""From a Parquet file to cells."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.grid import Cells
from poi_core.wording import quoted


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1\x15")


def read_parquet(data: bytes) -> Cells:
    """The names are the first row, and the index that pandas saved comes first in each."""
    try:
        table = _table(data)
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            "The Parquet file is damaged or incomplete. Save or download it again."
        ) from error
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    order = sorted(range(table.num_columns), key=lambda i: table.field(i).name not in index)
    texts, numbers, orders = [], [], {}
    for position in order:
        field, column = table.field(position), table.column(position).combine_chunks()
        name = "" if field.name.startswith("__index_level_") else field.name
        texts += [pa.array([name], pa.large_string()), _text(column, name)]
        numbers.append(np.r_[np.nan, _numbers(column)])
        if getattr(field.type, "ordered", False):
            orders[name] = _text(column.dictionary, name).to_pylist()
    height, width = table.num_rows + 1, len(order)
    by_row = np.arange(height * width, dtype=np.int32).reshape(width, height).T.ravel()
    text, stored = pa.concat_arrays(texts).take(by_row), np.column_stack(numbers).ravel()
    return Cells(text, np.full(height, width), np.arange(1, height + 1), stored, orders)


def _table(data: bytes) -> pa.Table:
    file = pq.ParquetFile(pa.BufferReader(data))
    groups = [file.metadata.row_group(group) for group in range(file.num_row_groups)]
    limits.check_file_shape(sum(group.num_rows for group in groups), file.metadata.num_columns)
    limits.check_unpacked(sum(group.total_byte_size for group in groups), len(data))
    if nested := [field.name for field in file.schema_arrow if pa.types.is_nested(field.type)]:
        raise InputError(f"The column {quoted(nested[0])} holds lists. Give each value a column.")
    # A long text that many cells share is measured before each gets its copy.
    plain = [field.name for field in file.schema_arrow if not pa.types.is_dictionary(field.type)]
    table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=plain).read()
    limits.check_bytes(
        sum(_text_size(chunk) for column in table.columns for chunk in column.chunks),
        "Unpacked, the file",
    )
    return table


def _text_size(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type):
        return chunk.nbytes
    lengths = pc.binary_length(chunk.dictionary.cast(pa.large_string()))
    return pc.sum(lengths.take(chunk.indices)).as_py() or 0


def _text(column: pa.Array, name: str) -> pa.LargeStringArray:
    try:
        return pc.utf8_trim_whitespace(column.cast(pa.large_string()).fill_null(""))
    except pa.ArrowException as error:
        raise InputError(
            f"The column {quoted(name)} holds neither numbers nor text. Save the table without it."
        ) from error


def _numbers(column: pa.Array) -> Floats:
    if not (pa.types.is_integer(column.type) or pa.types.is_floating(column.type)):
        return np.full(len(column), np.nan)
    values = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    return np.where(np.isfinite(values), values, np.nan)
