"""How much we take on. Each limit is checked before the memory that it guards is spent."""

from poi_core.errors import InputError

MAX_BYTES = 1024 * 2**20
MAX_CELLS = 60_000_000
#: A sparse table counts only the values that it stores, at 8 bytes each.
MAX_STORED = 250_000_000
#: Of samples, and of variables. The rows of a long table are limited only as cells.
MAX_LINES = 2_000_000
MAX_ANNOTATIONS = 1_000
#: Deflate packs no tighter than 1,032 to 1, and no method packs a real table much tighter.
MAX_PACKING = 2_000
MAX_BLANKS_PER_CELL = 500
#: So many empty rows or columns part a table from a stray cell.
FAR = 50


def check_bytes(count: int, what: str = "The file") -> None:
    if count > MAX_BYTES:
        raise InputError(
            f"{what} is larger than the limit of {MAX_BYTES // 2**20:,} MB. "
            "Save fewer variables, samples or decimals."
        )


def check_unpacked(count: int, packed: int) -> None:
    check_bytes(count, "Unpacked, the file")
    if count > max(2**25, MAX_PACKING * packed):
        raise InputError(
            f"The file unpacks to more than the limit of {MAX_PACKING:,} times its size. If it "
            "is a table, unpack it yourself."
        )


def check_scatter(spanned: int, filled: int) -> None:
    if spanned > max(2_000_000, MAX_BLANKS_PER_CELL * filled):
        raise InputError(
            f"The cells are scattered beyond the limit of {MAX_BLANKS_PER_CELL} empty cells for "
            "each filled one. Copy the table to a new sheet."
        )


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"The table spans more than the limit of {MAX_CELLS:,} cells. Save fewer variables "
            "or samples, and clear any stray cell far from the table."
        )


def check_file_shape(rows: int, columns: int) -> None:
    """A long table has at least three columns, and is checked again once it is pivoted."""
    check_shape(1 if columns >= 3 else rows, columns)
    check_cells(rows * columns)


def check_stored(rows: int, columns: int, stored: int) -> None:
    if stored > MAX_STORED or max(rows, columns) > MAX_LINES:
        raise InputError(
            f"The matrix is {rows:,} × {columns:,} with {stored:,} stored values, and the limits "
            f"are {MAX_LINES:,} each way and {MAX_STORED:,} values. Take the filtered matrix, or "
            "save fewer cells."
        )


def check_shape(rows: int, columns: int) -> None:
    for count, noun in ((rows, "rows"), (columns, "columns")):
        if count > MAX_LINES:
            raise InputError(
                f"The table has more than the limit of {MAX_LINES:,} {noun}. Save fewer {noun}."
            )
    check_cells(rows * columns)
