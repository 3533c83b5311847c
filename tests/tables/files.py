"""Small files, written as users' programs write them."""

import io
import textwrap

import openpyxl

from poi_core import read_table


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
