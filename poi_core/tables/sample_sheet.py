"""Making and changing the samples' annotations: groups from their names, classes, and order."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from poi_core.errors import InputError
from poi_core.response import holds_numbers
from poi_core.tables.labels import as_text
from poi_core.tables.table import Table
from poi_core.wording import listed, quoted

_SEPARATOR = re.compile(r"[\s_\-.,:;/|()\[\]]+")
_REPLICATE = re.compile(r"(?i)(bio|tech)?(rep|replicate|r)\d+")
_NUMBERED = re.compile(r"(?<=\D)\d+$")
_SEQUENCES = (
    (
        "baseline",
        "before",
        "pre",
        "start",
        "early",
        "during",
        "mid",
        "after",
        "post",
        "late",
        "end",
    ),
    ("none", "low", "mild", "medium", "moderate", "high", "severe"),
)
"""Words whose order everyone knows, and the alphabet gets wrong."""
_TIMED = re.compile(r"\b(pre|post)(?=treat|op|dos|vacc|surg|test|infec|exerc|interv|therap)")
_PLACES = {word: place for words in _SEQUENCES for place, word in enumerate(words)}
_MOST_PARTS, _MOST_OFFERS = 6, 4
"""Of the parts of a name that vary, to combine; and of the groupings to choose among."""
_MOST_ORDERED = 1000
"""A column with more different values holds IDs, whose order nobody reads."""


def edit_annotation(
    table: Table,
    name: str,
    *,
    name_parts: Sequence[int] = (),
    values: Mapping[str, Any] | Sequence[Any] | None = None,
    rename: Mapping[str, str] | None = None,
    order: Sequence[str] = (),
) -> Table:
    """Make or change one annotation, in the order of these arguments.

    Parameters
    ----------
    table : Table
    name : str
        An annotation, or the name of a new one.
    name_parts : sequence of int
        Take it from these parts of the sample IDs, as `groups_in_names` lists them.
    values : mapping or sequence, optional
        By sample ID, or one for each sample. An empty text stands for a missing value.
    rename : mapping, optional
        New names for classes. Those that get the same name are merged.
    order : sequence of str
        The classes, by their new names, that come first in tables and legends.

    Returns
    -------
    Table

    Examples
    --------
    >>> from poi_core import edit_annotation, read_table
    >>> table = read_table("id,g1,g2\\nwt_1,1.5,2\\nwt_2,3,4\\nko_1,5,6\\nko_2,7,9\\n")
    >>> table = edit_annotation(table, "group", name_parts=[0], rename={"ko": "knockout"})
    >>> list(table.annotations["group"])
    ['wt', 'wt', 'knockout', 'knockout']
    """
    ids = table.variables.index
    if name in table.variables:
        raise InputError(f"{quoted(name)} is a variable. Give the annotation another name.")
    if not (name in table.annotations or name_parts or values is not None):
        raise InputError(f"There is no annotation {quoted(name)}. Give its values or name_parts.")
    column = table.annotations.get(name, pd.Series(None, ids, object))
    may_be_numbers = name not in table.annotations or holds_numbers(column)
    is_numeric = may_be_numbers and not (name_parts or rename or order)
    earlier = column.cat.categories if getattr(column.dtype, "ordered", False) else ()
    first = [*map(as_text, order), *((rename or {}).get(it, it) for it in map(as_text, earlier))]
    column = _joined(_parts(ids), name_parts) if name_parts else column.astype(object)
    if values is not None:
        given = _by_sample(values, ids)
        column = column.where(~ids.isin(given.index), given.reindex(ids))
    column = column.map(as_text).map(lambda text: (rename or {}).get(text, text) or None)
    numbers = pd.to_numeric(column, errors="coerce")
    if is_numeric and 0 < numbers.count() == column.count():
        column = numbers
    elif first:
        classes = dict.fromkeys([*first, *natural_order(column.dropna().unique())])
        column = column.astype(
            pd.CategoricalDtype([it for it in classes if it in set(column)], True)
        )
    return replace(table, annotations=table.annotations.assign(**{name: column}))


def groups_in_names(ids: Iterable[object]) -> dict[tuple[int, ...], pd.Series]:
    """The ways in which sample names fall into groups, the likeliest first.

    A name is cut at spaces and punctuation. Part 0 is its first piece; part −1 is that piece
    without its closing number ("C" of "C1"), −2 the second without its own, and so on.

    Parameters
    ----------
    ids : iterable
        The samples' names.

    Returns
    -------
    dict
        From `name_parts` for `edit_annotation` to each sample's group. Every group has at least
        two samples.

    Examples
    --------
    >>> from poi_core import groups_in_names
    >>> found = groups_in_names(["d8_Tcm_REP1", "d8_Tcm_REP2", "d8_Tem_REP1", "d8_Tem_REP2"])
    >>> {parts: list(groups) for parts, groups in found.items()}
    {(1,): ['Tcm', 'Tcm', 'Tem', 'Tem']}
    """
    parts = _parts(pd.Index(list(ids)))
    varying = [k for k, part in parts.items() if 1 < part.nunique(dropna=False) <= len(part) / 2]
    useful = [k for k in varying if not all(map(_REPLICATE.fullmatch, parts[k].dropna()))]
    # The last part that counts 1, 2, 3 is the replicate or the subject, rather than a dose.
    counter = [k for k in parts if k >= 0 and _counts(parts[k])][-1:]
    useful = sorted(useful, key=lambda k: (max(k, ~k), k < 0))[:_MOST_PARTS]
    found: dict[bytes, tuple[tuple[int, ...], pd.Series]] = {}
    for size in range(1, len(useful) + 1):
        for chosen in combinations(useful, size):
            groups = _joined(parts, chosen)
            sizes = groups.value_counts()
            is_once = len({max(k, ~k) for k in chosen}) == size
            if is_once and len(sizes) > 1 and sizes.min() > 1 and groups.notna().all():
                found.setdefault(pd.factorize(groups)[0].tobytes(), (chosen, groups))
    ranked = sorted(found.values(), key=lambda it: (set(counter) & {*it[0]} != set(), _rank(it[1])))
    return dict(ranked[:_MOST_OFFERS])


def natural_order(classes: Iterable[Any]) -> list[Any]:
    """Numbers within names sort as numbers, and "before" comes before "after"."""

    def key(name: Any) -> list[tuple[int, Any]]:
        text = _TIMED.sub(r"\1 ", str(name).casefold())
        pieces = re.findall(r"\d+(?:\.\d+)?|[^\W\d_]+", text)
        return [
            (1, float(it)) if it[0].isdigit() else (0, _PLACES[it]) if it in _PLACES else (2, it)
            for it in pieces
        ]

    return sorted(classes, key=lambda name: (key(name), str(name)))


def in_natural_order(column: pd.Series) -> pd.Series:
    """As ordered classes if it is text that the alphabet would misplace; otherwise itself."""
    if getattr(column.dtype, "ordered", False) or column.dtype.kind != "O":
        return column
    classes = list(column.dropna().unique())
    if len(classes) > _MOST_ORDERED or not all(isinstance(each, str) for each in classes):
        return column
    order = natural_order(classes)
    is_alphabetical = [it.casefold() for it in order] == sorted(it.casefold() for it in classes)
    return column if is_alphabetical else column.astype(pd.CategoricalDtype(order, ordered=True))


def _rank(groups: pd.Series) -> tuple[bool, int]:
    """The finest grouping first, unless it leaves only pairs, which may well be subjects."""
    sizes = groups.value_counts()
    return sizes.max() == 2 and len(sizes) > 4, -len(sizes)


def _parts(ids: pd.Index) -> pd.DataFrame:
    pieces = [[piece for piece in _SEPARATOR.split(str(each)) if piece] for each in ids]
    width = max(map(len, pieces), default=0)
    whole = pd.DataFrame(
        [each + [None] * (width - len(each)) for each in pieces], ids, dtype=object
    )
    stems = whole.map(lambda piece: _NUMBERED.sub("", piece), na_action="ignore")
    stems = stems.loc[:, (stems.fillna("") != whole.fillna("")).any()]
    return pd.concat([whole, stems.rename(columns=lambda k: ~k)], axis=1)


def _counts(part: pd.Series) -> bool:
    """Whether its closing numbers, or its lone letters, run on from the first without a gap."""
    texts = part.dropna().astype(str)
    if texts.str.fullmatch("[A-Za-z]").all():
        return {ord(each) - ord("a") for each in texts.str.lower()} == {
            *range(max(3, texts.nunique()))
        }
    numbers = pd.to_numeric(texts.str.extract(r"(\d{1,9})$")[0])
    return bool(
        numbers.notna().all() and 1 < numbers.nunique() == numbers.max() > numbers.min() == 1
    )


def _joined(parts: pd.DataFrame, chosen: Sequence[int]) -> pd.Series:
    rows = parts.reindex(columns=list(chosen)).to_numpy(object)
    texts = [" ".join(each for each in row if isinstance(each, str)) or None for row in rows]
    return pd.Series(texts, parts.index, object)


def _by_sample(values: Mapping[str, Any] | Sequence[Any], ids: pd.Index) -> pd.Series:
    if not isinstance(values, Mapping | pd.Series):
        if np.ndim(values) != 1 or len(values) != len(ids):
            raise InputError(f"Give a value for each of the {len(ids):,} samples, or a mapping.")
        return pd.Series(list(values), ids, object)
    given = pd.Series(values, dtype=object)
    if len(unknown := given.index.difference(ids)):
        raise InputError(f"There is no sample {listed(unknown)}. Check the IDs.")
    return given
