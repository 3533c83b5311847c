"""Choosing variables by name, pattern, range or description."""

import fnmatch
import operator
import re
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from poi_core.arrays import Mask
from poi_core.errors import InputError
from poi_core.tables.labels import as_text
from poi_core.wording import listed, quoted

_COMPARISONS = {
    **{">=": operator.ge, "<=": operator.le, "!=": operator.ne},
    **{">": operator.gt, "<": operator.lt, "=": operator.eq},
}


def choose_columns(
    descriptions: pd.DataFrame, terms: Iterable[str] | str, label: str | None = None
) -> Mask:
    """The variables that any term picks: a name, a pattern, a range a..b or a condition.

    A name or a pattern is looked for among the IDs, then the labels, then all descriptions.
    """
    columns = descriptions.index
    terms = [terms] if isinstance(terms, str) else list(terms)
    chosen = np.array(columns.isin(terms))
    for term in terms:
        if term in columns:
            continue
        found = next((it for it in _meanings(descriptions, term, label) if it.any()), None)
        if found is None:
            described = f" The descriptions are {listed(descriptions, 10)}."
            raise InputError(
                f"No variable matches {quoted(term)}. Give a name, a pattern with * or a range "
                f"with two dots; the names begin {listed(columns[:3])}."
                + described
                * (not descriptions.empty)
            )
        chosen |= found
    return chosen


def search(descriptions: pd.DataFrame, text: str) -> Mask:
    """The variables that meet a condition, or that have the text in their ID or a description."""
    found = _condition(descriptions, search_term(descriptions, text))
    assert found is not None
    return found


def search_term(descriptions: pd.DataFrame, text: str) -> str:
    """The term that chooses just what `search` finds, also after `split_terms`."""
    term = re.sub(r";|,(?!\d)|(?<!\d),", "?", text)
    return term if _condition(descriptions.iloc[:0], term) is not None else f"* = *{term}*"


def _meanings(descriptions: pd.DataFrame, term: str, label: str | None) -> Iterator[Mask]:
    yield (_range if ".." in term else _pattern)(descriptions.index, term)
    if (found := _condition(descriptions, term)) is not None:
        yield found
    if label in descriptions:
        yield _pattern(descriptions[label], term)
    yield _anywhere(descriptions, term)


def _anywhere(descriptions: pd.DataFrame, term: str) -> Mask:
    columns = [descriptions.index, *(descriptions[name] for name in descriptions)]
    return np.any([_pattern(cells, term) for cells in columns], axis=0)


def _condition(descriptions: pd.DataFrame, term: str) -> Mask | None:
    """As in 'm/z > 300', or '* = *kinase*' for any; None if no description is so named."""
    names = {str(name).casefold(): name for name in descriptions}
    for sign in re.finditer("|".join(_COMPARISONS), term):
        name, value = (
            term[: sign.start()].strip().casefold(),
            term[sign.end() :].lstrip("= ").strip(),
        )
        if name == "*" and sign[0] == "=":
            return _anywhere(descriptions, value)
        if name not in names:
            continue
        cells = descriptions[names[name]]
        if sign[0] in ("=", "!=") and not pd.api.types.is_numeric_dtype(cells):
            return _pattern(cells, value) == (sign[0] == "=")
        if pd.isna(number := pd.to_numeric(value.replace(",", "."), errors="coerce")):
            raise InputError(f"{quoted(term)} compares numbers, so end it with a number.")
        return _COMPARISONS[sign[0]](pd.to_numeric(cells, errors="coerce").to_numpy(float), number)
    return None


def split_terms(text: str, columns: pd.Index) -> list[str]:
    """What a user typed, split at semicolons and at commas that are not part of a name."""
    terms = []
    for part in re.split(r"[;\n]", text):
        pieces = [part] if part.strip() in columns else re.split(r",(?!\d)|(?<!\d),", part)
        terms += [piece.strip() for piece in pieces if piece.strip()]
    return terms


def _pattern(cells: pd.Index | pd.Series, term: str) -> Mask:
    # fnmatch keeps many stars from taking exponential time; brackets are common in names.
    pattern = re.compile(fnmatch.translate(term.replace("[", "[[]")), re.IGNORECASE)
    return np.array([pattern.match(as_text(it)) is not None for it in cells.tolist()], dtype=bool)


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


def terms_of(chosen: str | tuple[str, ...], columns: pd.Index) -> list[str]:
    return split_terms(chosen, columns) if isinstance(chosen, str) else list(chosen)


def matches(descriptions: pd.DataFrame, term: str, label: str | None) -> bool:
    """Whether the term names any variable."""
    try:
        if term not in descriptions.index:
            choose_columns(descriptions, term, label)
    except InputError:
        return False
    return True
