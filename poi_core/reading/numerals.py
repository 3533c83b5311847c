"""Which cells are numbers, and which numbers."""

from collections.abc import Iterator
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from poi_core.arrays import Floats, Mask

Kinds = NDArray[np.uint8]


class Kind(IntEnum):
    """What a cell holds. NUMBER and all that follow it have a value."""

    EMPTY = 0
    MARKER = 1
    CENSORED = 2
    INFINITE = 3
    TEXT = 4
    NUMBER = 5
    GROUPED = 6
    ACCOUNTING = 7
    WITH_UNIT = 8
    OTHER_MARK = 9


_MARKER = (
    r"(?i)^(n[./]?a\.?|#n/?[av]|<na>|[+-]?nan|null|none|nil|missing|n[./]?d\.?|n/f|[-–—.?*]+|\\N"
    r"|na_real_|#(div/0|value|ref|num|null|name|wert|zahl)[!?]|-?1\.#(ind|qnan)"
    r"|filtered|\[?not (available|applicable|provided|collected|evaluated)\]?)$"
)
_CENSORED = r"(?i)^([<>≤≥]=? ?-?[\d.,]+(e[+-]?\d+)?|<? ?(lod|l?loq)|bdl|blq|bql|undetermined)$"
_INFINITE = r"(?i)^[+-]?(inf|infinity|∞|1\.#inf)$"
_UNIT = r"^(-?)[$€£¥] ?| ?[%$€£¥]$"
_BATCH = 2**18


def matches(text: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False)


def batches(text: pa.Array) -> Iterator[tuple[slice, pa.Array]]:
    for start in range(0, len(text), _BATCH):
        yield slice(start, start + _BATCH), text.slice(start, _BATCH)


def plain_pattern(decimal: str) -> str:
    return rf"^[+-]?(\d+[{decimal}]?\d*|[{decimal}]\d+)([eE][+-]?\d+)?$"


def grouped_pattern(decimal: str) -> str:
    """Thousands marks, the Indian 1,23,456 included."""
    mark = "," if decimal == "." else "."
    lakhs = r"(,\d\d)*" if decimal == "." else ""
    return rf"^[+-]?[1-9]\d{{0,2}}{lakhs}([{mark} '’]\d{{3}})+([{decimal}]\d*)?$"


def parse_numbers(text: pa.Array, decimal: str) -> tuple[Floats, Kinds]:
    """Each cell's value (NaN if it has none) and kind."""
    values, kinds = np.full(len(text), np.nan), np.zeros(len(text), np.uint8)
    for place, batch in batches(text):
        _parse_batch(batch, decimal, values[place], kinds[place])
    return values, kinds


def _parse_batch(text: pa.Array, decimal: str, values: Floats, kinds: Kinds) -> None:
    filled = pc.binary_length(text).to_numpy() > 0
    # Looking at the characters is several times quicker than a pattern, and nearly always enough.
    leftover = pc.binary_length(pc.ascii_ltrim(text, f"0123456789+-eE{decimal}")).to_numpy()
    plain = filled & (leftover == 0)
    try:
        values[plain] = _floats(text.filter(plain), decimal)
    except pa.ArrowInvalid:
        plain = matches(text, plain_pattern(decimal))
        values[plain] = _floats(text.filter(plain), decimal)
    kinds[plain] = Kind.NUMBER
    if (others := filled & ~plain).any():
        encoded = text.filter(others).dictionary_encode()
        codes = encoded.indices.to_numpy()
        other_values, other_kinds = _parse_unusual(encoded.dictionary, decimal)
        values[others], kinds[others] = other_values[codes], other_kinds[codes]
    infinite = np.isinf(values)
    values[infinite], kinds[infinite] = np.nan, Kind.INFINITE


def _parse_unusual(text: pa.Array, decimal: str) -> tuple[Floats, Kinds]:
    values, kinds = np.full(len(text), np.nan), np.full(len(text), Kind.TEXT, np.uint8)
    bare, style = bare_numerals(text)
    other = "," if decimal == "." else "."
    # Later readings overwrite earlier ones, so the file's own decimal mark has the last word.
    for mark, pattern, kind in (
        (other, f"{plain_pattern(other)}|{grouped_pattern(other)}", Kind.OTHER_MARK),
        (decimal, grouped_pattern(decimal), Kind.GROUPED),
        (decimal, plain_pattern(decimal), Kind.NUMBER),
    ):
        found = matches(bare, pattern)
        digits = pc.replace_substring_regex(bare.filter(found), rf"[^\d{mark}eE+-]", "")
        values[found], kinds[found] = _floats(digits, mark), np.maximum(style[found], kind)
    kinds[matches(text, _MARKER)] = Kind.MARKER
    kinds[matches(text, _CENSORED)] = Kind.CENSORED
    kinds[matches(bare, _INFINITE)] = Kind.INFINITE
    return values, kinds


def bare_numerals(text: pa.Array) -> tuple[pa.Array, Kinds]:
    """The cells with ASCII digits, a leading minus and no unit, and how each was dressed."""
    style = np.zeros(len(text), np.uint8)
    if not pc.all(pc.string_is_ascii(text)).as_py():
        # Normalising would turn 10² into 102.
        text = pc.if_else(matches(text, r"\p{No}"), text, pc.utf8_normalize(text, "NFKC"))
        text = pc.replace_substring_regex(text, "[−–]", "-")
    for pattern, replacement, kind in (
        (r"^\((.+)\)$", r"-\1", Kind.ACCOUNTING),
        (r"^(.*\d)-$", r"-\1", Kind.ACCOUNTING),
        (_UNIT, r"\1", Kind.WITH_UNIT),
    ):
        if (found := matches(text, pattern)).any():
            style[found] = kind
            text = pc.replace_substring_regex(text, pattern, replacement)
    return text, style


def number_text(values: np.ndarray) -> pa.LargeStringArray:
    """Whole numbers in full, since they may be IDs."""
    whole = (values == np.round(values)) & (np.abs(values) < 1e18)
    digits = pa.array(np.where(whole, values, 0).astype(np.int64)).cast(pa.large_string())
    return pc.if_else(whole, digits, pa.array(values).cast(pa.large_string()))


def _floats(text: pa.Array, decimal: str) -> Floats:
    if decimal == ",":
        text = pc.replace_substring(text, ",", ".")
    return text.cast(pa.float64()).to_numpy()
