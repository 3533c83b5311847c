"""Reading a table of samples and variables from the files that people have."""

from collections.abc import Iterable, Mapping, Sequence

from poi_core.reading.container.sources import Source, load_or_locate, reported
from poi_core.reading.options import Long, Reading
from poi_core.tables.table import Table, table_from


def read_table(
    source: Source,
    *,
    transpose: bool | None = None,
    sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip_rows: int | None = None,
    roles: Mapping[str, str] | None = None,
    missing: Iterable[float] = (),
    block: str | Sequence[str] | None = None,
    long: Long | bool | None = None,
    absent: float | None = None,
    layer: str | None = None,
) -> Table:
    """Read delimited text, a workbook, Parquet, .h5ad or a 10x matrix, plain or compressed.

    Every option left at None is detected, and `Table.notes` says what was assumed.

    Parameters
    ----------
    source : path, bytes, open file or str
        The file. A string of more than one line is the text itself. A Matrix Market
        triplet is a folder, a zip or a tar of its three files.
    transpose : bool, optional
        True if each column of the file is a sample.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0; or an mwTab file's analysis.
    separator, decimal, encoding : str, optional
        Such as ";", "," and "cp1252".
    header : bool, optional
        Whether the table's first row holds names.
    skip_rows : int, optional
        How many rows stand above the table.
    roles : mapping of str to str, optional
        By name, "variable", "annotation", "id" or "ignore". With samples in columns, those
        name the file's rows, and a column is a "sample", a "description", the variables' "id"
        or "ignore".
    missing : iterable of float
        Numbers that stand for a missing cell, such as -999.
    block : str or pair of str, optional
        The measurements: one of `Table.reading.blocks`, such as "iBAQ", or the names of their
        first and last column.
    long : bool or three names, optional
        Whether the file has a row for each measurement, or its columns of samples, variables
        and values. Each of the first two may be a list of columns.
    absent : float, optional
        In a long table, the value of a pair that has no row, such as 0; missing by default.
    layer : str, optional
        Of an .h5ad file: "X", which is the default, "raw", or one of its layers.

    Returns
    -------
    Table
        With a row for each sample, however the file was laid out. A sparse matrix stays sparse.

    Raises
    ------
    InputError
        If the file holds no table of numbers, or exceeds a limit.

    Examples
    --------
    >>> from poi_core import read_table
    >>> read_table("sample_data/nutrimouse_genes.csv").variables.shape
    (40, 120)
    >>> table = read_table("gene_id,symbol,a,b\\nENSG01,ACTB,5,7\\nENSG02,MYC,2,9\\n")
    >>> list(table.variables.index), list(table.labels)
    (['a', 'b'], ['ACTB', 'MYC'])
    """
    with reported():
        options = transpose, sheet, separator, decimal, encoding, header, skip_rows
        wanted = Reading(
            *options,
            dict(roles or {}),
            tuple(missing),
            block=block,
            long=long,
            absent=absent,
            layer=layer,
        )
        return table_from(load_or_locate(source), wanted)
