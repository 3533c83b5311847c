"""Which way two files meet. Shared IDs overrule a guess at the orientation or the ID column."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Generic, Protocol, TypeVar

import pandas as pd

from poi_core.errors import InputError
from poi_core.reading.codes import whole_numbers
from poi_core.reading.findings import has_code
from poi_core.tables.annotation_file import OTHER, AnnotationFile, Joined
from poi_core.tables.description_file import Described, match_descriptions
from poi_core.tables.labels import as_text
from poi_core.tables.matching import (
    UNMATCHED,
    Match,
    are_counts,
    counts_rows,
    match_ids,
    match_positions,
    match_stems,
    no_common_ids,
)

ORIENTATION_DOUBTS = ("perhaps_transposed", "perhaps_in_rows")
_SECOND = "the second table"
_MOST_KEYS = 20


class Joinable(Protocol):
    @property
    def variables(self) -> pd.DataFrame: ...
    @property
    def annotations(self) -> pd.DataFrame: ...
    @property
    def ids(self) -> list[str] | None: ...
    @property
    def doubts(self) -> list[str]: ...


T = TypeVar("T", bound=Joinable)


@dataclass(frozen=True)
class Side(Generic[T]):
    """A table, and the column that holds its IDs if that is not the one it was read with."""

    table: T
    #: Reads the table the other way round, if its orientation was a guess.
    turn: Callable[[], T | None] = lambda: None
    key: str | None = None

    @property
    def ids(self) -> list[str] | None:
        return self.table.ids if self.key is None else self.column(self.key)

    @property
    def in_doubt(self) -> bool:
        return any(has_code(doubt, *ORIENTATION_DOUBTS) for doubt in self.table.doubts)

    def column(self, name: str) -> list[str]:
        frame = self.table.annotations if name in self.table.annotations else self.table.variables
        return [as_text(cell) for cell in frame[name].tolist()]

    def turned(self) -> Iterator["Side[T]"]:
        with suppress(InputError):
            if (table := self.turn()) is not None:
                yield Side(table)

    def rekeyed(self) -> Iterator["Side[T]"]:
        """By each column of words, or of long whole numbers, that tells the samples apart."""
        leading = self.table.variables.iloc[:, :3]
        for name, cells in [*list(self.table.annotations.items())[:_MOST_KEYS], *leading.items()]:
            numeric = pd.api.types.is_numeric_dtype(cells)
            codes = not numeric or (whole_numbers(cells.to_numpy(float)) and cells.min() >= 100)
            if codes and cells.nunique() >= max(3, 0.9 * len(cells)):
                yield replace(self, key=str(name))


def join_file(
    ours: Side[T], file: AnnotationFile, by_position: bool
) -> tuple[Side[T], Joined | Described]:
    count, ids = len(ours.table.variables), ours.ids
    if by_position:
        return ours, file.by_position(count)
    counts = ids is None or not file.has_ids or are_counts(ids, file.ids)
    # If only their side counts its rows, another of its columns may still hold our IDs.
    unkeyed = ids is None or (counts and file.has_ids and counts_rows(ids))
    best: tuple[float, Side[T], Joined | Described] | None = None
    for found in _meetings(ours, file, unkeyed):
        if best is None or found[0] > best[0]:
            best = found
        if found[0] == 1:
            break
    if best:
        return best[1:]
    if unkeyed or (counts and len(file.ids) == count):
        return ours, file.by_position(count)
    raise no_common_ids(ids or [], file.ids, OTHER)


def _meetings(
    ours: Side[T], file: AnnotationFile, unkeyed: bool
) -> Iterator[tuple[float, Side[T], Joined | Described]]:
    """Each way in which the file meets the table, the plainest first, with the share matched."""
    count, subject = len(ours.table.variables), file.subject
    across = match_descriptions(file.as_stated, ours.table.variables.columns)
    if across and subject == "variables":
        yield 1, ours, replace(across, is_sure=True)
    direct = None if unkeyed else file.by_id(ours.ids or [])
    if direct and subject == "variables" and ours.in_doubt:
        for side in ours.turned():
            if found := match_descriptions(file.as_stated, side.table.variables.columns):
                yield 1, side, replace(found, is_sure=True)
    if direct:
        yield direct.match.count / count, ours, direct
    if subject == "samples" or (subject is None and ours.in_doubt):
        yield from _by_samples(ours.turned(), file)
    if across and subject != "samples":
        yield across.share, ours, across
    yield from _by_samples(ours.rekeyed(), file)


def _by_samples(
    sides: Iterator[Side[T]], file: AnnotationFile
) -> Iterator[tuple[float, Side[T], Joined]]:
    for side in sides:
        ids = side.ids or []
        if counts_rows(ids) or not (joined := file.by_id(ids, ways=1)):
            continue
        # Its first row may be a sample too. Turned, it would meet our variables' names.
        joined = joined if side.key else file.by_id(ids, ways=3)
        if joined and joined.match.count >= max(2, min(len(ids), len(joined.frame)) / 2):
            yield joined.match.count / len(ids), side, joined


def join_tables(
    ours: Side[T], theirs: Side[T], by_position: bool
) -> tuple[Side[T], Side[T], Match]:
    sizes = len(ours.table.variables), len(theirs.table.variables)
    if by_position:
        return ours, theirs, match_positions(*sizes, _SECOND)
    for first, second in _pairings(ours, theirs):
        if first.ids is None or second.ids is None or are_counts(first.ids, second.ids):
            continue
        match = _matched(first.ids, second.ids)
        as_read = first is ours and second is theirs
        if match.count >= (1 if as_read else min(len(first.ids), len(second.ids)) / 2):
            return first, second, match
    if ours.ids is None or theirs.ids is None or are_counts(ours.ids, theirs.ids):
        return ours, theirs, match_positions(*sizes, _SECOND)
    rows = match_stems(ours.ids, theirs.ids)
    if not (
        pairs := [(it, row) for it, row in zip(ours.ids, rows, strict=True) if row != UNMATCHED]
    ):
        raise no_common_ids(ours.ids, theirs.ids, _SECOND)
    alike = {row: it for it, row in pairs}
    match = _matched(ours.ids, [alike.get(row, it) for row, it in enumerate(theirs.ids)])
    match.findings.doubt("cut_ids", ours=pairs[0][0], theirs=theirs.ids[pairs[0][1]])
    return ours, theirs, match


def _pairings(ours: Side[T], theirs: Side[T]) -> Iterator[tuple[Side[T], Side[T]]]:
    yield ours, theirs
    firsts, seconds = ([it, *(it.turned() if it.in_doubt else ())] for it in (ours, theirs))
    yield from list(product(firsts, seconds))[1:]
    yield from product(ours.rekeyed(), [theirs])
    yield from product([ours], theirs.rekeyed())


def _matched(ours: list[str], theirs: list[str]) -> Match:
    """Two samples paired with one would count its measurements twice."""
    match, counts = match_ids(ours, theirs, _SECOND), Counter(ours)
    if repeated := [key for key, count in counts.items() if count > 1 and key]:
        match.rows[[counts[key] > 1 for key in ours]] = UNMATCHED
        match.findings.doubt("repeated_in", other="the first table", names=repeated)
    match.findings.note("joined_tables", count=match.count)
    return match
