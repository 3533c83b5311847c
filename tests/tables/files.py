"""Small files, written as users' programs write them."""

import io
import struct
import textwrap
import zipfile
from pathlib import Path

import openpyxl

from poi_core import read_table

#: Small invented files in the layouts that instruments and pipelines write.
LAYOUTS = Path(__file__).with_name("layouts")


def text(content):
    return textwrap.dedent(content).lstrip("\n").encode()


def read(content, **options):
    return read_table(text(content), **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def said(sentences, *words):
    return any(all(word in sentence for word in words) for sentence in sentences)


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def ods(rows, more=""):
    """`more` is XML that follows the rows."""

    def cell(value):
        kind = 'string"' if isinstance(value, str) else f'float" office:value="{value}"'
        content = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="{kind}>{content}</table:table-cell>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    sheet = f'<table:table table:name="Data">{body}{more}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{sheet}</office:document-content>",
        }
    )


def xls(cells):
    """A BIFF8 workbook from a mapping of (row, column) to a value, in a compound file."""

    def record(kind, content=b""):
        return struct.pack("<HH", kind, len(content)) + content

    def cell(row, column, value):
        if isinstance(value, str):
            label = struct.pack("<4HB", row, column, 0, len(value), 1) + value.encode("utf-16-le")
            return record(0x204, label)
        return record(0x203, struct.pack("<3Hd", row, column, 0, value))

    def begin(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    book = begin(5) + record(0x85, struct.pack("<I2xBB", 40, 4, 0) + b"Data") + record(0xA)
    book += begin(16) + b"".join(cell(*at, value) for at, value in cells.items()) + record(0xA)
    return _compound_file(book.ljust(4096, b"\0"))


def _compound_file(stream):
    """One sector of allocation table, one of directory, and eight of the stream."""
    end, free = 0xFFFFFFFE, 0xFFFFFFFF

    def entry(name, kind, child, start, size):
        text = name.encode("utf-16-le")
        return struct.pack(
            "<64sHBB3I36xIQ", text, len(text) + 2, kind, 1, free, free, child, start, size
        )

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H6x10I", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, end, 0, end, 0, 0
    )
    table = struct.pack("<10I", 0xFFFFFFFD, end, *range(3, 10), end)
    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, len(stream))
    return (
        header.ljust(512, b"\xff")
        + table.ljust(512, b"\xff")
        + directory.ljust(512, b"\0")
        + stream
    )


def placed(rows):
    return {(down, across): it for down, row in enumerate(rows) for across, it in enumerate(row)}
