"""Choosing variables by name, pattern or range."""

import fnmatch
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from poi_core.arrays import Mask
from poi_core.errors import InputError
from poi_core.wording import listed, quoted


def choose_columns(columns: pd.Index, terms: Iterable[str] | str) -> Mask:
    """The columns that any term picks: a name, a pattern with * or ?, or a range a..b."""
    terms = [terms] if isinstance(terms, str) else list(terms)
    chosen = np.array(columns.isin(terms))
    for term in terms:
        if term in columns:
            continue
        found = _range(columns, term) if ".." in term else _pattern(columns, term)
        if not found.any():
            raise InputError(
                f"No variable matches {quoted(term)}. Give a name, a pattern with * or a range "
                f"with two dots; the names begin {listed(columns[:3])}."
            )
        chosen |= found
    return chosen


def split_terms(text: str, columns: pd.Index) -> list[str]:
    """What a user typed, split at semicolons and at commas that are not part of a name."""
    terms = []
    for part in re.split(r"[;\n]", text):
        pieces = [part] if part.strip() in columns else re.split(r",(?!\d)|(?<!\d),", part)
        terms += [piece.strip() for piece in pieces if piece.strip()]
    return terms


def _pattern(columns: pd.Index, term: str) -> Mask:
    # fnmatch keeps many stars from taking exponential time; brackets are common in names.
    pattern = re.compile(fnmatch.translate(term.replace("[", "[[]")), re.IGNORECASE)
    return np.array([pattern.match(name) is not None for name in columns], dtype=bool)


def _range(columns: pd.Index, term: str) -> Mask:
    first, _, last = (end.strip() for end in term.partition(".."))
    ends = [_position(columns, first or columns[0]), _position(columns, last or columns[-1])]
    if ends[0] is None or ends[1] is None:
        return _pattern(columns, term)
    low, high = sorted([ends[0], ends[1]])
    return (np.arange(len(columns)) >= low) & (np.arange(len(columns)) <= high)


def _position(columns: pd.Index, end: str) -> int | None:
    """A name, or else a position counted from 1."""
    if end in columns:
        return int(columns.get_loc(end))
    return int(end) - 1 if end.isdecimal() and 1 <= int(end[:12]) <= len(columns) else None
