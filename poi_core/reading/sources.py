"""From a path, a file object, bytes or pasted text to unpacked bytes, all in memory."""

import gzip
import io
import lzma
import os
import zipfile
import zlib
from pathlib import Path
from typing import IO

from poi_core.errors import InputError
from poi_core.reading import limits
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
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected Excel file",
    b"%PDF-": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"PAR1\x15": "a Parquet file",
    b"\x89HDF": "an HDF5 file",
    b"RDX3\n": "an R data file",
    b"X\n\x00\x00": "an R data file",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML file",
    b'{"': "a JSON file",
    b"[{": "a JSON file",
}


def load(source: Source) -> bytes:
    """The bytes of a text table or of an xlsx workbook."""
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
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"This is {kind}. Save the table as CSV or as .xlsx.")
    return data


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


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
    try:
        limits.check_bytes(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Cannot open {quoted(path.name)}: {error.strerror}. Check the path."
        ) from error


def _unpack(data: bytes) -> bytes:
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(data)
    if not is_zip(data):
        return data
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_bytes(sum(entry.file_size for entry in archive.infolist()), "Unpacked, the file")
    if "xl/workbook.xml" in archive.namelist():
        return data
    files = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    files = [name for name in files if not name.endswith("/")]
    if len(files) != 1 or is_zip(content := archive.read(files[0])):
        raise InputError(
            "This is neither an .xlsx workbook nor an archive of one text file. "
            "Unpack it, or save the table as CSV or as .xlsx."
        )
    return content


def _gunzip(data: bytes) -> bytes:
    # The size that a gzip file states can be wrong, so measure it first, keeping nothing.
    with gzip.open(io.BytesIO(data)) as file:
        while file.read(2**22):
            limits.check_bytes(file.tell(), "Unpacked, the file")
    return gzip.decompress(data)
