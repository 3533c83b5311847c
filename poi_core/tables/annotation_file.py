"""A second file, read in whichever way makes one of its columns meet our IDs."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import pandas as pd

from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.codes import few_levels
from poi_core.reading.findings import Findings
from poi_core.reading.options import Reading
from poi_core.reading.parse import Parsed, parse
from poi_core.reading.table.frames import code_text
from poi_core.reading.vocabulary import (
    OF_VARIABLES,
    RUN_WORD,
    SAMPLE_WORD,
    VARIABLE_WORD,
    says,
    worded,
)
from poi_core.tables.labels import as_text
from poi_core.tables.matching import Match, match_ids, match_positions
from poi_core.wording import listed, quoted

OTHER = "the annotations"
_MOST_KEYS = 60
#: The roles of a sheet's columns, with the role that each is first read in.
_READ_AS = {
    **{"id": "id", "classes": "annotation", "numbers": "variable", "ignore": "ignore"},
    **{"annotation": "annotation", "description": "annotation", "variable": "variable"},
}


@dataclass(frozen=True)
class Joined:
    """A file's other columns, and the row in them of each of our samples."""

    frame: pd.DataFrame
    match: Match
    reading: Reading


class AnnotationFile:
    def __init__(self, data: bytes, wanted: Reading) -> None:
        if wrong := set(wanted.roles.values()) - set(_READ_AS):
            raise InputError(f"A role is one of {listed(_READ_AS)}, not {quoted(wrong.pop())}.")
        self._data, self._wanted = data, wanted
        self.as_stated = self._parse(bool(wanted.transpose), wanted.header)

    def _parse(self, transpose: bool, header: bool | None) -> Parsed:
        """Its reading holds the roles as they were given."""
        given = self._wanted.roles
        roles = {name: _READ_AS[role] for name, role in given.items()}
        wanted = replace(self._wanted, transpose=transpose, header=header, roles=roles)
        parsed = parse(self._data, replace(wanted, labels_only=True))
        stated = {name: "numbers" if role == "variable" else role for name, role in given.items()}
        return replace(
            parsed, reading=replace(parsed.reading, roles={**parsed.reading.roles, **stated})
        )

    @cached_property
    def subject(self) -> str | None:
        """ "samples" or "variables", if the names of its columns or its sheet tell."""
        names = list(self.as_stated.reading.roles)
        if any(says(word, name) for name in names for word in (SAMPLE_WORD, RUN_WORD)):
            return "samples"
        sheet = str(self.as_stated.reading.sheet or "").split()[:1]
        described = any(OF_VARIABLES.fullmatch(worded(name)) for name in names)
        named = any(says(VARIABLE_WORD, name) for name in [*sheet, *names[:1]])
        return "variables" if named or described else None

    @property
    def key(self) -> str | None:
        """The column that the user named as the IDs."""
        return next((name for name, role in self._wanted.roles.items() if role == "id"), None)

    @property
    def has_ids(self) -> bool:
        return self.as_stated.ids is not None

    @property
    def ids(self) -> list[str]:
        return self.as_stated.ids or list(self.as_stated.annotations.index)

    def by_position(self, count: int) -> Joined:
        frame = all_columns(self.as_stated, keyed=False)
        if frame.shape[1] > limits.MAX_ANNOTATIONS:
            raise InputError(
                f"The annotations have {frame.shape[1]:,} columns, and the limit is "
                f"{limits.MAX_ANNOTATIONS:,}. Save only those that you need."
            )
        match = _with_doubts(match_positions(count, len(frame), OTHER), self.as_stated, None)
        return Joined(frame, match, as_joined(self.as_stated, frame, None))

    def by_id(self, ids: Sequence[str], *, ways: int = 4) -> Joined | None:
        """The best match of any column; as read, without and with a header, and turned."""
        best = None
        for parsed in islice(self._readings(), ways):
            for joined in _keyed(parsed, ids, self.key):
                if joined.match.count > (best.match.count if best else 0):
                    best = joined
                if joined.match.count == len(ids):
                    return joined
        return best

    def _readings(self) -> Iterator[Parsed]:
        yield self.as_stated
        for transpose, header in ((False, False), (False, True), (True, True)):
            if self._wanted.transpose in (None, transpose) and self._wanted.header in (
                None,
                header,
            ):
                with suppress(InputError):
                    yield self._parse(transpose, header)


def all_columns(parsed: Parsed, *, keyed: bool = True, classes: bool = True) -> pd.DataFrame:
    """`keyed`, with the IDs as the first; with `classes`, few numbers become labels."""
    numeric, roles = parsed.variables, parsed.reading.roles
    if classes and numeric.size:
        numeric = numeric.apply(lambda it: it if roles[it.name] == "numbers" else as_annotation(it))
    frame = pd.concat([parsed.annotations, numeric], axis=1)
    for name in frame.select_dtypes("number"):
        if roles.get(name) == "classes":
            frame[name] = frame[name].map(code_text, na_action="ignore")
    if keyed and parsed.ids is not None:
        frame.insert(0, str(frame.index.name), parsed.ids, allow_duplicates=True)
    return frame.loc[:, ~frame.columns.duplicated()]


def as_joined(parsed: Parsed, frame: pd.DataFrame, key: str | None) -> Reading:
    """How the file was read, with the role that each column came to have."""
    roles = dict.fromkeys(parsed.reading.roles, "ignore")
    for name, dtype in frame.dtypes.items():
        roles[str(name)] = "numbers" if pd.api.types.is_numeric_dtype(dtype) else "classes"
    if key == frame.index.name:  # that is 'sample' where the file's own name is empty
        key = next((name for name, role in parsed.reading.roles.items() if role == "id"), key)
    roles |= {key: "id"} if key else {}
    return replace(parsed.reading, roles={name: roles[name] for name in parsed.reading.roles})


def as_annotation(values: pd.Series) -> pd.Series:
    """Numbers that code a few classes become labels; measurements stay numbers."""
    return values.map(code_text, na_action="ignore") if few_levels(values.to_numpy()) else values


def key_columns(frame: pd.DataFrame) -> list[str]:
    """The columns that could hold IDs."""
    return [
        name
        for name in frame.columns[:_MOST_KEYS]
        if name == frame.index.name or frame[name].nunique() > len(frame) / 2
    ]


def _keyed(parsed: Parsed, ids: Sequence[str], key: str | None) -> Iterator[Joined]:
    """The match by each column that could hold the IDs."""
    if len(parsed.reading.roles) > limits.MAX_ANNOTATIONS:
        return
    frame = all_columns(parsed)
    # A row that is there twice says nothing new; only conflicting repeats are ambiguous.
    rows = frame.drop_duplicates()
    for name in frame.columns[:1] if key else key_columns(frame):
        keys = [as_text(cell) for cell in rows[name].tolist()]
        match = _with_doubts(match_ids(ids, keys, OTHER), parsed, name)
        yield Joined(rows.drop(columns=name), match, as_joined(parsed, frame, name))


def _with_doubts(match: Match, parsed: Parsed, key: str | None) -> Match:
    findings = Findings()
    if key is not None:
        findings.note("joined_annotations", name=key, sheet=on_sheet(parsed.reading))
    findings += match.findings
    for each in parsed.findings:
        # The match speaks of repeated IDs itself, and has settled whether there is a header.
        if each.is_doubt and each.code not in ("repeated_ids", "no_header"):
            findings.doubt("of_annotations", finding=each)
    return replace(match, findings=findings)


def on_sheet(reading: Reading) -> str:
    return "" if reading.sheet is None else f" on sheet {quoted(reading.sheet)}"
