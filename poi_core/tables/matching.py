"""Finding each sample of one table in another."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from poi_core.arrays import Indices
from poi_core.errors import InputError
from poi_core.reading.evidence.affixes import known_forms, without_prefix, without_suffix
from poi_core.reading.findings import Findings
from poi_core.wording import counted, listed, shared_start

UNMATCHED = -1
_PUNCTUATION, _PADDING = re.compile(r"[\s._-]+"), re.compile(r"^x?0*(?=\d)")
_LAST_FIELD = re.compile(r"[-_.\s|]+[^-_.\s|]*$")
_MOST_FIELDS = 4
"""A TCGA barcode ends in up to four fields that name the assay and not the sample."""


@dataclass(frozen=True)
class Match:
    """For each of our samples, its row in the other table or UNMATCHED."""

    rows: Indices
    findings: Findings
    by_id: bool = True

    @property
    def count(self) -> int:
        return int((self.rows != UNMATCHED).sum())


def match_ids(ours: Sequence[str], theirs: Sequence[str], other: str) -> Match:
    """Match exactly, then loosely. An ID that `theirs` repeats matches nothing."""
    findings = Findings()
    ours, theirs = common_forms(ours, theirs, findings)
    rows = _look_up(ours, theirs)
    repeated = [key for key, count in Counter(theirs).items() if count > 1 and key]
    if (rows == UNMATCHED).any():
        _match_loosely(ours, theirs, rows, findings)
    ambiguous, used = set(repeated), set(rows.tolist())
    alone = [key for key, row in zip(ours, rows, strict=True) if row == UNMATCHED]
    spare = [key for row, key in enumerate(theirs) if row not in used]
    for keys, code, sure in (
        (repeated, "repeated_in", False),
        ([key for key in alone if key not in ambiguous], "not_found_in", False),
        ([key for key in spare if key not in ambiguous], "found_only_in", not alone),
    ):
        if keys:
            findings.add(code, sure=sure, other=other, names=keys)
    return Match(rows, findings)


def match_stems(ours: Sequence[str], theirs: Sequence[str]) -> Indices:
    """Each of our IDs' row in theirs, with as much of their endings cut as matches the most."""
    tries = (_look_up(*pair) for pair in product(_stems(ours), _stems(theirs)))
    nothing = np.full(len(ours), UNMATCHED)
    return max(tries, key=lambda rows: (rows != UNMATCHED).sum(), default=nothing)


def _stems(ids: Sequence[str]) -> list[list[str]]:
    """The IDs, and their shorter forms that still tell all samples apart."""
    forms = [list(ids)]
    for _ in range(_MOST_FIELDS):
        forms.append([_LAST_FIELD.sub("", each) for each in forms[-1]])
    ending = shared_start([each[::-1] for each in ids])[::-1].lstrip("0123456789")
    forms.append([each.removesuffix(ending) for each in ids])
    return [form for form in forms if all(form) and len(set(form)) == len(form)]


def common_forms(
    ours: Sequence[str], theirs: Sequence[str], findings: Findings
) -> tuple[Sequence[str], Sequence[str]]:
    """Both sets of IDs, with as much of a path, a quantity or a suffix cut as matches the most."""
    if not ours or not theirs or set(ours) <= set(theirs):
        return ours, theirs
    known = known_forms(ours), known_forms(theirs)
    pairs = list(product(*known))
    # Any other shared text is cut on one side only, or 'a_1' would meet 'b_1'.
    pairs += product(_cut_forms(known[0][-1]), known[1][-1:])
    pairs += product(known[0][-1:], _cut_forms(known[1][-1]))
    if len(pairs) == 1:
        return ours, theirs
    best = max(pairs, key=lambda pair: len({*map(_loose, pair[0])} & {*map(_loose, pair[1])}))
    if best is not pairs[0]:
        whole, short = (theirs, best[1]) if best[0] == list(ours) else (ours, best[0])
        findings.note("short_ids", whole=whole[0], short=short[0])
    return best


def _cut_forms(names: list[str]) -> list[list[str]]:
    forms = without_suffix(names), without_prefix(names), without_prefix(without_suffix(names))
    return [it for it in forms if it != names and all(it) and not all(map(str.isdigit, it))]


def are_counts(ours: Sequence[str], theirs: Sequence[str]) -> bool:
    """Whether the order of the rows is all there is to go by: 1, 2, 3 is a count, not an ID."""
    counting = [counts_rows(ours), counts_rows(theirs)]
    if len(ours) != len(theirs) or not any(counting):
        return False
    return all(counting) or set(map(_loose, ours)).isdisjoint(map(_loose, theirs))


def match_positions(ours: int, theirs: int, other: str) -> Match:
    if ours != theirs:
        raise InputError(
            f"The data have {counted(ours, 'sample')} and {other} has {theirs:,}, so they cannot "
            "be paired by position. Give both a column of sample IDs."
        )
    findings = Findings()
    findings.doubt("by_position", other=other)
    return Match(np.arange(ours), findings, by_id=False)


def no_common_ids(ours: Sequence[str], theirs: Sequence[str], other: str) -> InputError:
    return InputError(
        f"No sample ID matches: the data have {listed(ours, 3)}, and {other} has "
        f"{listed(theirs, 3)}. Check whether one table is transposed, or pair them by position."
    )


def counts_rows(ids: Sequence[str]) -> bool:
    return any(all(key == str(n) for n, key in enumerate(ids, start)) for start in (0, 1))


def _look_up(ours: Sequence[str], theirs: Sequence[str]) -> Indices:
    counts = Counter(theirs)
    rows = {key: row for row, key in enumerate(theirs) if key and counts[key] == 1}
    return np.array([rows.get(key, UNMATCHED) for key in ours], dtype=np.intp)


def _match_loosely(
    ours: Sequence[str], theirs: Sequence[str], rows: Indices, findings: Findings
) -> None:
    """Excel drops leading zeros, and R puts an X before digits and a point for a hyphen."""
    keys = [_loose(key) for key in ours]
    spellings = Counter(_loose(key) for key in set(ours))
    loose = _look_up(keys, [_loose(key) for key in theirs])
    found = (rows == UNMATCHED) & (loose != UNMATCHED) & [spellings[key] == 1 for key in keys]
    if found.any():
        rows[found] = loose[found]
        first = int(np.argmax(found))
        example = [ours[first], theirs[rows[first]]]
        findings.doubt("loose_ids", count=int(found.sum()), example=example)


def _loose(key: str) -> str:
    return _PADDING.sub("", _PUNCTUATION.sub(".", key.casefold()))
