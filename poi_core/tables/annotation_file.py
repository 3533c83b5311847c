"""Reading a file of annotations in whichever way makes its IDs meet ours."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.codes import few_levels
from poi_core.reading.findings import Findings
from poi_core.reading.frames import code_text
from poi_core.reading.parse import Parsed, Reading, parse
from poi_core.reading.vocabulary import VARIABLE_WORD, says
from poi_core.tables.matching import (
    Match,
    are_counts,
    counts_rows,
    match_ids,
    match_positions,
    no_common_ids,
)
from poi_core.wording import quoted

_OTHER = "the annotations"


def match_annotations(
    data: bytes, wanted: Reading, ids: Sequence[str] | None, count: int, by_position: bool
) -> tuple[pd.DataFrame, Match]:
    """The file's columns, and the row in them of each of our `count` samples."""
    upright = parse(data, replace(wanted, transpose=False))
    if by_position or ids is None:
        return _by_position(upright, count)
    counts = upright.ids is None or are_counts(ids, upright.ids)
    # If only their side counts its rows, another of its columns may still hold our IDs.
    if counts and upright.ids is not None and counts_rows(ids):
        return _by_position(upright, count)
    best = None
    for parsed in _readings(data, wanted, upright):
        for frame, match in _keyed(parsed, ids):
            if match.count > (best[1].count if best else 0):
                best = frame, match
            if match.count == count:
                return frame, match
    if best:
        return best
    if counts and len(upright.annotations) == count:
        return _by_position(upright, count)
    raise no_common_ids(ids, upright.ids or list(upright.annotations.index), _OTHER)


def describes_variables(data: bytes, sheet: str) -> bool:
    """Whether a sheet lists genes, metabolites or the like, and so says nothing of samples."""
    names = list(parse(data, Reading(transpose=False, sheet=sheet)).reading.roles)
    return any(says(VARIABLE_WORD, name) for name in [*sheet.split()[:1], *names[:1]])


def _readings(data: bytes, wanted: Reading, upright: Parsed) -> Iterator[Parsed]:
    yield upright
    for transpose, header in ((False, False), (False, True), (True, True)):
        with suppress(InputError):
            yield parse(data, replace(wanted, transpose=transpose, header=header))


def _by_position(parsed: Parsed, count: int) -> tuple[pd.DataFrame, Match]:
    frame = _all_columns(parsed)
    if frame.shape[1] > limits.MAX_ANNOTATIONS:
        raise InputError(
            f"The annotations have {frame.shape[1]:,} columns, and the limit is "
            f"{limits.MAX_ANNOTATIONS:,}. Save only those that you need."
        )
    return frame, _with_doubts(match_positions(count, len(frame), _OTHER), parsed, [])


def _keyed(parsed: Parsed, ids: Sequence[str]) -> Iterator[tuple[pd.DataFrame, Match]]:
    """The match by each column that could hold the IDs."""
    if len(parsed.reading.roles) > limits.MAX_ANNOTATIONS:
        return
    frame = _all_columns(parsed)
    if parsed.ids is not None:
        frame.insert(0, str(frame.index.name), parsed.ids, allow_duplicates=True)
    frame = frame.loc[:, ~frame.columns.duplicated()]
    for name in frame.columns[:10]:
        if frame[name].nunique() <= len(frame) / 2 and name != frame.index.name:
            continue
        # A row that is there twice says nothing new; only conflicting repeats are ambiguous.
        rows = frame.drop_duplicates()
        keys = [_key(cell) for cell in rows[name]]
        sheet = "" if parsed.reading.sheet is None else f" on sheet {quoted(parsed.reading.sheet)}"
        note = f"Annotations were joined by sample ID, using {quoted(name)}{sheet}."
        yield rows.drop(columns=name), _with_doubts(match_ids(ids, keys, _OTHER), parsed, [note])


def _key(cell: object) -> str:
    if pd.isna(cell):
        return ""
    return code_text(cell) if isinstance(cell, float) else str(cell)


def _all_columns(parsed: Parsed) -> pd.DataFrame:
    numeric = parsed.variables.apply(as_annotation) if parsed.variables.size else parsed.variables
    return pd.concat([parsed.annotations, numeric], axis=1)


def as_annotation(values: pd.Series) -> pd.Series:
    """Numbers that code a few classes become labels; measurements stay numbers."""
    return values.map(code_text, na_action="ignore") if few_levels(values.to_numpy()) else values


def _with_doubts(match: Match, parsed: Parsed, notes: list[str]) -> Match:
    # The match speaks of repeated IDs itself, and has settled whether there is a header.
    settled = ("Repeated sample IDs", "The first row looks like data")
    doubts = [doubt for doubt in parsed.findings.doubts if not doubt.startswith(settled)]
    doubts = match.findings.doubts + [f"Annotations: {doubt}" for doubt in doubts]
    return replace(match, findings=Findings(notes + match.findings.notes, doubts))
