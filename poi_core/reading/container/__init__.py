"""Bytes to cells: archives, workbooks and Parquet; and the sparse formats, which need no more."""
