"""Unpacking in memory, never further than a limit, whatever size an archive states."""

import bz2
import copy
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any

from poi_core.errors import InputError
from poi_core.reading import limits

_STREAMS: dict[tuple[bytes, ...], Callable[..., Any]] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)): bz2.open,
    (b"\xfd7zXZ\x00",): lzma.open,
}


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def decompressed(data: bytes) -> bytes:
    """What a gzip, bzip2 or xz file holds; any other file as it is."""
    for marks, opener in _STREAMS.items():
        if data.startswith(marks):
            # Measure it first, keeping nothing.
            with opener(io.BytesIO(data)) as file:
                while file.read(2**22):
                    limits.check_unpacked(file.tell(), len(data))
                file.seek(0)
                return file.read()
    return data


def entry_names(data: bytes) -> list[str]:
    return [entry.filename for entry in _files(zipfile.ZipFile(io.BytesIO(data)))]


def entries(data: bytes) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file in a zip archive."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_unpacked(sum(entry.file_size for entry in archive.infolist()), len(data))
    for entry in _files(archive):
        yield entry.filename, _content(archive, entry)


def entry(data: bytes, name: str) -> bytes:
    """One file of an archive that `entries` has accepted; empty if there is none."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    return _content(archive, archive.getinfo(name)) if name in archive.namelist() else b""


def _files(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    files = [entry for entry in archive.infolist() if not entry.is_dir()]
    return [entry for entry in files if not entry.filename.startswith("__MACOSX/")]


def _content(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """`zipfile` unpacks all that an entry holds before it cuts that to the stated size."""
    packed = copy.copy(entry)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, entry.compress_size
    del packed.CRC
    content = _inflate(archive.read(packed), entry.compress_type, entry.file_size + 1)
    if len(content) > entry.file_size:
        raise InputError(
            "The archive unpacks to more than the size that it states, which is the limit for "
            "it. It is damaged: save or download it again."
        )
    if zlib.crc32(content) != entry.CRC:
        raise zipfile.BadZipFile(entry.filename)
    return content


def _inflate(packed: bytes, method: int, most: int) -> bytes:
    if method == zipfile.ZIP_DEFLATED:
        return zlib.decompressobj(-zlib.MAX_WBITS).decompress(packed, most)
    if method == zipfile.ZIP_BZIP2:
        return bz2.BZ2Decompressor().decompress(packed, most)
    if method == zipfile.ZIP_LZMA:
        # An .lzma file has the same five bytes of properties, and then its size: unknown here.
        stream = packed[4:9] + b"\xff" * 8 + packed[9:]
        return lzma.LZMADecompressor(lzma.FORMAT_ALONE, 2**28).decompress(stream, most)
    if method != zipfile.ZIP_STORED:
        raise zipfile.BadZipFile(f"compression method {method}")
    return packed
