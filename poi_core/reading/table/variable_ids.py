"""An ID for each variable, from the columns that describe the variables."""

import re

import numpy as np

from poi_core.arrays import Indices, Mask
from poi_core.reading.codes import counters
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.vocabulary import ID_WORD, VARIABLE_WORD, says, worded

_MASS = re.compile(r"(?:row |average )?(?:m ?z|mzmed|med mz|pepmass|mass to charge)")
_TIME = re.compile(r"(?:row |average )?(?:rt|rtmed|med rt|retention time)(?: .*)?")
_LOCUS = re.compile(r"(?:chr\w*|seqnames) (?:chrom )?start (?:chrom )?(?:end|stop)")
_MOST_TRIED = 30
#: A larger number is a database's own key, and means nothing to a reader.
_HASH = 1e15


def id_column(body: Grid, names: list[str], describing: Mask, keys: list[int]) -> int | None:
    """The first of `keys`, or else the first describing column that tells the variables apart."""
    if keys:
        return int(keys[0])
    columns = _naming_columns(body, names, describing)
    if not len(columns) or not body.height:
        return int(np.argmax(describing)) if describing.any() else None
    distinct = np.array([len(set(body.text(ALL, column)) - {""}) for column in columns])
    # A mere count comes last, unless it is called an ID and no other column is as distinct.
    counting = counters(body.values[:, columns])
    is_only_id = [says(ID_WORD, names[it]) for it in columns] & (
        distinct[~counting].max(initial=0) < distinct
    )
    distinct[counting & ~is_only_id] = 1
    return int(columns[np.argmax(distinct >= 0.5 * distinct.max())])


def variable_ids(
    body: Grid, names: list[str], describing: Mask, key: int | None
) -> tuple[list[str], bool]:
    """The IDs, and whether they are column `key` as it stands. Its gaps are filled from others."""
    if key is None:
        return [""] * body.height, True
    ids = body.text(ALL, key)
    is_exact = len(set(ids) - {""}) == len(ids)
    if not is_exact and (places := _places(body, names, key)):
        return places, False
    if "" in ids:
        others = [
            body.text(ALL, it)
            for it in _naming_columns(body, names, describing)
            if _is_key(names[it])
        ]
        described = {name: body.values[:, column] for column, name in enumerate(names)}
        for spare in (mass_and_time(described), *others):
            ids = [cell or other for cell, other in zip(ids, spare or ids, strict=True)]
    return ids, is_exact


def _places(body: Grid, names: list[str], key: int) -> list[str]:
    """As in 'chr1:100-200', where a chromosome is the only text."""
    if not _LOCUS.fullmatch(" ".join(map(worded, names[key : key + 3]))):
        return []
    parts = zip(*(body.text(ALL, key + step) for step in range(3)), strict=True)
    return ["{}:{}-{}".format(*it) for it in parts]


def mass_and_time(described: dict[str, np.ndarray]) -> list[str]:
    """As in '385.3034 @ 9.86', the usual name of a feature that is not identified."""
    found = [
        next((values for name, values in described.items() if word.fullmatch(worded(name))), None)
        for word in (_MASS, _TIME)
    ]
    if found[0] is None or found[1] is None:
        return []
    pairs = zip(found[0], found[1], strict=True)
    return ["" if np.isnan(mass + time) else f"{mass:.4f} @ {time:.2f}" for mass, time in pairs]


def _naming_columns(body: Grid, names: list[str], describing: Mask) -> Indices:
    """Words can name a variable; numbers only in the first column, or under a name like 'ID'."""
    columns = np.flatnonzero(describing)[:_MOST_TRIED]
    wordy = body.is_text[:, columns].any(axis=0)
    naming = wordy | (columns == 0) | np.array([_is_key(names[it]) for it in columns], bool)
    naming &= ~(np.abs(body.values[:, columns]) > _HASH).any(axis=0)
    brief = naming & np.array(["description" not in worded(names[it]) for it in columns], bool)
    naming = brief if (brief & wordy).any() else naming
    return columns[naming] if naming.any() else columns


def _is_key(name: str) -> bool:
    return says(ID_WORD, name) or (says(VARIABLE_WORD, name) and not _MASS.fullmatch(worded(name)))
