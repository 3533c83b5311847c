"""From text in any encoding to UTF-8."""

import codecs
import re

import charset_normalizer

from poi_core.errors import InputError
from poi_core.reading.findings import Findings
from poi_core.wording import quoted

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "mac_roman": "Mac Roman",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROLS = bytes([*range(9), *range(14, 27), *range(28, 32)])
_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\x7b\x7d-\xff ]{0,60}")


def to_utf8(data: bytes, encoding: str | None, findings: Findings) -> tuple[bytes, str]:
    """The text as UTF-8 with plain line ends, and the encoding that it had."""
    encoding = encoding or _wide_encoding(data)
    if encoding:
        data = _recode(data, encoding)
    _refuse_binary(data)
    if not encoding:
        data, encoding = _from_unmarked(data, findings)
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\x00", b"").removesuffix(b"\x1a")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n"), encoding


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4 > 4 * head[1 - offset :: 2].count(0):
            return encoding
    return None


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except LookupError as error:
        raise InputError(f"Unknown encoding {quoted(encoding)}. Try 'utf-8'.") from error
    except UnicodeError as error:
        raise InputError(
            f"The file is not valid {encoding} text. Choose another encoding, or save it as UTF-8."
        ) from error


def _refuse_binary(data: bytes) -> None:
    head = data[:65536]
    if len(head) - len(head.translate(None, _CONTROLS)) > 2 + len(head) / 20:
        raise InputError("This is not a text file or a workbook. Save the table as CSV or .xlsx.")


def _from_unmarked(data: bytes, findings: Findings) -> tuple[bytes, str]:
    if data.isascii():
        return data, "utf-8"
    valid = data.decode(errors="ignore").encode()
    if len(valid) == len(data):
        return data, "utf-8"
    words = _unusual_words(data)
    if _mostly_utf8(b" ".join(words)):
        findings.doubt("mended_bytes")
        return _mend(data), "utf-8"
    encoding = _code_page(words)
    example = max(words, key=len).decode(encoding, "replace")
    findings.doubt("encoding", name=CODE_PAGES[encoding], encoding=encoding, example=example)
    return data.decode(encoding, "replace").encode(), encoding


def _unusual_words(data: bytes) -> list[bytes]:
    """Only these tell code pages apart; the digits around them would drown the evidence."""
    words: list[bytes] = []
    for start in range(0, len(data), 65536):
        block = data[start : start + 65536]
        if not block.isascii() and len(words) < 2000:
            words += _WORD.findall(block)
    return list(dict.fromkeys(words))[:2000]


def _mostly_utf8(sample: bytes) -> bool:
    letters = [letter for letter in sample.decode(errors="replace") if not letter.isascii()]
    return letters.count("\ufffd") <= min(len(letters) - 1, 1 + len(letters) / 5)


def _mend(data: bytes) -> bytes:
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return data.decode(errors="surrogateescape").translate(strays).encode()


def _code_page(words: list[bytes]) -> str:
    sample = b" ".join(words)
    # A few accents among Latin letters are too little for a statistical guess.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    best = charset_normalizer.from_bytes(sample, cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best and best.encoding in CODE_PAGES else "cp1252"
