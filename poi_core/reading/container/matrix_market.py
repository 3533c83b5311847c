"""The three files that Cell Ranger and its like write: a matrix, its barcodes and its features."""

import io
import re
import tarfile
import zipfile
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
import scipy.io
from scipy import sparse

from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.container.archives import decompressed, entries, entry_names, is_zip
from poi_core.reading.container.stored import Stored
from poi_core.wording import listed

_MATRIX = re.compile(r"(.*?)(?:matrix)?\.mtx(?:\.gz)?")
_LISTS = (r"(?:barcodes|cells)", r"(?:features|genes)")
_TAR = slice(257, 262)


def is_triplet(data: bytes) -> bool:
    names = entry_names(data) if is_zip(data) else list(_tar(data))
    return any(map(_MATRIX.fullmatch, names))


def packed_triplet(path: Path) -> bytes | None:
    """A folder of the three, or a matrix with its neighbours, as the same zip every time."""
    if not (path.is_dir() or _MATRIX.fullmatch(path.name)):
        return None
    folder = path if path.is_dir() else path.parent
    names = [
        it.name
        for it in folder.iterdir()
        if it == path or folder == path or not _MATRIX.fullmatch(it.name)
    ]
    if not any(map(_MATRIX.fullmatch, names)):
        return None
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name in _three(names):
            limits.check_bytes(buffer.tell() + (folder / name).stat().st_size)
            archive.writestr(zipfile.ZipInfo(name), (folder / name).read_bytes())
    return buffer.getvalue()


def read_triplet(data: bytes) -> Stored:
    files = dict(entries(data)) if is_zip(data) else _tar(data)
    matrix, *lists = (decompressed(files[name]) for name in _three(files))
    options = {"sep": "\t", "header": None, "index_col": 0, "dtype": str, "na_filter": False}
    samples, about = (pd.read_csv(io.BytesIO(it), **options).rename_axis(None) for it in lists)
    rows, columns, count, *_ = scipy.io.mminfo(io.BytesIO(matrix))
    limits.check_stored(columns, rows, count)
    if sorted((rows, columns)) != sorted((len(about), len(samples))):
        raise InputError(
            f"The matrix is {rows:,} × {columns:,}, but there are {len(about):,} features and "
            f"{len(samples):,} barcodes. Give the three files of one run."
        )
    values = sparse.csr_array(scipy.io.mmread(io.BytesIO(matrix)))
    about = about.rename(columns={1: "symbol", 2: "feature type"}).rename(columns=str)
    kind = "counts" if values.dtype.kind == "i" else None
    values = values.T if rows == len(about) else values
    return Stored(
        "a Matrix Market triplet",
        values,
        samples.rename_axis("barcode").rename(columns=str),
        about,
        kind,
    )


def _three(names: Iterable[str]) -> list[str]:
    """The matrix, and the two lists that begin as its name does."""
    names = sorted(names)
    matrix, *others = filter(None, map(_MATRIX.fullmatch, names))
    if others:
        found = listed(it[0] for it in (matrix, *others))
        raise InputError(f"There are several matrices: {found}. Give one, with its two lists.")
    patterns = (rf"{re.escape(matrix[1])}[._]?{it}\.(tsv|txt)(\.gz)?" for it in _LISTS)
    lists = [next((name for name in names if re.fullmatch(it, name)), "") for it in patterns]
    if not all(lists):
        raise InputError(
            "A Matrix Market file names neither samples nor variables. Keep it in one folder or "
            "zip with its barcodes.tsv and features.tsv."
        )
    return [matrix[0], *lists]


def _tar(data: bytes) -> dict[str, bytes]:
    if data[_TAR] != b"ustar":
        return {}
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        plain = (
            it for it in archive if it.isreg() and not it.issparse() and "/._" not in f"/{it.name}"
        )
        return {it.name: data[it.offset_data : it.offset_data + it.size] for it in plain}
