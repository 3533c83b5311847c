"""From a path, a file object, bytes or pasted text to unpacked bytes, all in memory."""

import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.container.archives import decompressed, entries, entry_names, is_zip
from poi_core.reading.container.foreign import foreign_archive, refuse_foreign
from poi_core.reading.container.hdf5 import SIGNATURE as HDF5
from poi_core.reading.container.matrix_market import is_triplet, packed_triplet
from poi_core.wording import quoted

Source = str | os.PathLike[str] | bytes | bytearray | IO[bytes] | IO[str]

ARCHIVE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)
#: The file that marks an archive as .xlsx, .xlsb or .ods.
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def load(source: Source) -> bytes:
    """The bytes of a text table, a workbook, a Parquet file or a stored matrix."""
    data = _fetch(source)
    limits.check_bytes(len(data))
    try:
        data = _unpack(data)
    except InputError:
        raise
    except ARCHIVE_ERRORS as error:
        raise InputError(
            "The file is compressed or a workbook, but it is damaged, incomplete or encrypted. "
            "Save or download it again."
        ) from error
    if not is_stored(data):
        refuse_foreign(data)
    return data


def load_or_locate(source: Source) -> bytes | Path:
    """An HDF5 file on disk stays there, since only part of it is wanted."""
    if isinstance(source, os.PathLike) or (isinstance(source, str) and "\n" not in source):
        with suppress(OSError, ValueError), open(source, "rb") as file:
            if file.read(len(HDF5)) == HDF5:
                return Path(source)
    return load(source)


def is_stored(data: bytes | Path) -> bool:
    """Whether it holds a matrix as such, rather than cells."""
    return isinstance(data, Path) or data.startswith(HDF5) or is_triplet(data)


@contextmanager
def reported() -> Iterator[None]:
    """Whatever goes wrong with a file is an InputError, with the fault as its cause."""
    try:
        yield
    except InputError:
        raise
    except MemoryError as error:
        raise InputError(
            "The file needs more memory than the limit of this computer. Save fewer variables "
            "or samples."
        ) from error
    except Exception as error:
        raise InputError(
            f"The file could not be read ({type(error).__name__}). Check the options, or save "
            "the table alone as CSV."
        ) from error


def _fetch(source: Source) -> bytes:
    if isinstance(source, bytes | bytearray):
        return bytes(source)
    if isinstance(source, str) and "\n" in source:
        return source.encode(errors="replace")
    if isinstance(source, str | os.PathLike):
        return read_file(Path(source))
    if not hasattr(source, "read"):
        raise InputError(f"Give a path, bytes or an open file, not a {type(source).__name__}.")
    content = source.read()
    return content.encode(errors="replace") if isinstance(content, str) else content


def read_file(path: Path) -> bytes:
    """A 10x folder, or its matrix, comes as a zip of the three files."""
    try:
        if triplet := packed_triplet(path):
            return triplet
        limits.check_bytes(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Cannot open {quoted(path.name)}: {error.strerror}. Check the path."
        ) from error


def _unpack(data: bytes) -> bytes:
    data = decompressed(data)
    if (
        not is_zip(data)
        or is_triplet(data)
        or _WORKBOOK_PARTS.intersection(names := entry_names(data))
    ):
        return data
    if len(names) != 1 or is_zip(content := next(entries(data))[1]):
        raise foreign_archive(names)
    return content
