"""In a file with a column for each sample, the block of measurements and its rivals."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from poi_core.arrays import Indices, Mask
from poi_core.reading.bounds.parts import Parts
from poi_core.reading.codes import counters
from poi_core.reading.evidence.affixes import (
    Affix,
    is_qualifier,
    is_quantity,
    quantity_affix,
    stem,
    unusualness,
)
from poi_core.reading.evidence.like_run import (
    is_sample_name,
    is_statistic,
    like_run,
    named_as_descriptions,
)
from poi_core.reading.evidence.likeness import Profiles, marks, shape, spaced
from poi_core.reading.grid import ALL
from poi_core.reading.layouts import Layout, following, named, preferred
from poi_core.reading.vocabulary import (
    COUNTER_WORD,
    DESCRIBING,
    ID_WORD,
    OF_SAMPLES,
    SUMMARY_WORD,
    says,
    worded,
)
from poi_core.reading.weighing import HINT, STRONG, Evidence

PLAIN = "unmarked columns"
#: Bounds on the search for unknown affixes: the columns, and the words of each name.
_MOST_COMPARED, _MOST_WORDS = 3_000, 8


@dataclass(frozen=True)
class Blocks:
    """The columns of each block by its name, the usual one first."""

    measured: dict[str, Indices]
    #: Columns of words that each sample has one of.
    remarks: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    #: Columns beside the first block that might be samples after all.
    unsure: Indices = field(default_factory=lambda: np.zeros(0, np.intp))


def sample_blocks(parts: Parts, layout: Layout) -> Blocks:
    """What the samples would be, if they were in columns."""
    if parts.empty.all():
        return Blocks({PLAIN: np.arange(1, parts.grid.width)})
    heads, candidates = parts.heads, ~parts.text & following(layout, parts.heads)
    if parts.header is None:
        candidates[0] &= not _begins_with_name(parts)
        return Blocks({PLAIN: np.flatnonzero(candidates)})
    candidates[preferred(layout.ids, heads)] = False
    # MS-DIAL heads the mean and the deviation of each class with the name of the class.
    above = parts.grid.text(parts.header - 1, ALL) if parts.header else [""] * len(heads)
    summaries = candidates & [says(SUMMARY_WORD, cell) for cell in above]
    candidates &= ~summaries & ~_empty_descriptions(parts, candidates)
    if named(layout.after, heads).any():
        blocks = Blocks({PLAIN: _declared(parts, candidates)})
    else:
        candidates &= ~_leading_descriptions(parts, candidates)
        blocks = _find_blocks(heads, Profiles.of(parts.body.values), candidates, parts.text)
    return replace(blocks, remarks=np.union1d(blocks.remarks, np.flatnonzero(summaries)))


def block_evidence(blocks: Blocks) -> Iterator[Evidence]:
    usual, *others = blocks.measured
    yield Evidence(usual, HINT, "its values are the largest or the most complete")
    is_known = unusualness(usual) < min(map(unusualness, others)) or usual == PLAIN
    yield Evidence(usual, STRONG * is_known, "it is the quantity that is usually analysed")


def _empty_descriptions(parts: Parts, candidates: Mask) -> Mask:
    """A column without a number is a sample only if it is named or placed like the others."""
    filled, found = candidates & ~parts.empty, candidates & parts.empty
    known = {mark for it in spaced(np.flatnonzero(filled)) for mark in marks(parts.heads[it])}
    between = np.r_[False, filled[:-1]] & np.r_[filled[1:], False]
    for column in np.flatnonzero(found):
        head = parts.heads[column]
        is_like = any("#" in mark for mark in marks(head) & known) or (head and between[column])
        found[column] = not is_like or bool(DESCRIBING.search(worded(head)))
    return found


def _declared(parts: Parts, candidates: Mask) -> Indices:
    """A format says where the samples begin; means and descriptions may still follow them."""
    heads, stretch = parts.heads, np.cumsum(parts.text)
    kept = candidates & ~np.array([is_statistic(head) for head in heads])
    if not kept.any():
        return np.flatnonzero(candidates)
    first = kept & (stretch == np.bincount(stretch[kept]).argmax())
    shapes = {shape(heads[column]) for column in np.flatnonzero(first)}
    return np.flatnonzero(first | (kept & [shape(head) in shapes for head in heads]))


def _leading_descriptions(parts: Parts, candidates: Mask) -> Mask:
    """A first column of IDs, and the columns before the rows of labels begin."""
    labelled = parts.grid.is_filled[parts.labels].any(axis=0) & candidates
    found = np.arange(len(candidates)) < np.argmax(labelled)
    found[found] = [
        not (it[-1:].isdigit() or is_sample_name(it)) for it in parts.heads[: found.sum()]
    ]
    is_key = any(says(word, parts.heads[0]) for word in (ID_WORD, COUNTER_WORD))
    found[0] |= is_key or _begins_with_name(parts) or counters(parts.body.values[:, :1])[0]
    return found


def _begins_with_name(parts: Parts) -> bool:
    """Whether a label row begins with its name, and not with the first sample's class."""
    cells = parts.grid.text(int(np.argmax(parts.labels)), ALL)
    return bool(parts.labels.any()) and cells[0] not in cells[1:]


def _find_blocks(names: list[str], profiles: Profiles, candidates: Mask, text: Mask) -> Blocks:
    """`candidates` are the columns that may be samples, and `text` those of words."""
    families = _families(names, candidates) or _unknown_families(names, profiles, candidates)
    others = candidates & ~_members(families, len(names))
    others &= ~_descriptions(names, others, bool(families))
    if families:
        usual = _usual(families, profiles)
        related = _with_parallels(usual, families, names)
        run = like_run(names, profiles, others & ~_members(related, len(names)), text).columns
        plain = sum(not DESCRIBING.search(worded(names[column])) for column in run)
        if max(map(len, families.values())) >= plain:
            block, stretch = families[usual], np.cumsum(text)
            beside = run[(stretch[run] == stretch[block[0]]) & ~np.isnan(profiles.scale[run])]
            unsure = beside[profiles.alike(beside, profiles.typical(block))]
            return _named(related, text, unsure if len(unsure) > 1 else unsure[:0])
    found = like_run(names, profiles, others, text)
    block = np.union1d(found.columns, _like_members(families, found.columns, profiles))
    block = _without_versions(block, names)
    return _named(_with_parallels(("", ""), {("", ""): block}, names), text, found.unsure)


def _without_versions(block: Indices, names: list[str]) -> Indices:
    """'a' and 'b' without 'a(norm)' and 'b(norm)', which are then a block of their own."""
    heads = {names[column] for column in block}
    first = min(heads, key=len, default="")
    for suffix in (name.removeprefix(first) for name in heads if name.startswith(first)):
        plain = [it for it in block if names[it] + suffix in heads] if is_qualifier(suffix) else []
        if 2 * len(plain) == len(block):
            return np.array(plain)
    return block


def _usual(families: dict[Affix, Indices], profiles: Profiles) -> Affix:
    largest = max(map(len, families.values()))

    def rank(affix: Affix) -> tuple[bool, int]:
        columns = families[affix]
        is_empty = bool(np.isnan(profiles.scale[columns]).all())
        return is_empty or len(columns) < largest / 2, unusualness(" ".join(affix))

    return min(families, key=rank)


def _descriptions(names: list[str], candidates: Mask, may_be_all: bool) -> Mask:
    """A name alone does not take a column out of the middle of the block, unless it is a mean."""
    describing = named_as_descriptions(names, candidates)
    plain = candidates & ~describing
    for column in np.flatnonzero(describing[2:-2] & candidates[2:-2]) + 2:
        inside = plain[column - 2 : column].all() and plain[column + 1 : column + 3].all()
        describing[column] = not inside or is_statistic(names[column])
    return describing if may_be_all or plain.any() else describing & (np.arange(len(names)) == 0)


def _members(families: dict[Affix, Indices], count: int) -> Mask:
    return np.isin(np.arange(count), [column for it in families.values() for column in it])


def _like_members(families: dict[Affix, Indices], run: Indices, profiles: Profiles) -> Indices:
    """A few samples among many may be called 'Area_1' or 'b.raw' by chance."""
    members = np.flatnonzero(_members(families, len(profiles.scale)))
    return members[profiles.alike(members, profiles.typical(run))] if len(run) else members


def _families(names: list[str], candidates: Mask) -> dict[Affix, Indices]:
    """Columns named for the same quantity."""
    found = defaultdict(list)
    for column in np.flatnonzero(candidates):
        if (affix := quantity_affix(names[column])) and _names_sample(stem(names[column], affix)):
            found[affix].append(column)
    return {affix: np.array(columns) for affix, columns in found.items() if len(columns) > 1}


def _names_sample(name: str) -> bool:
    words = worded(name)
    summary = is_statistic(name) or DESCRIBING.fullmatch(words) or words == "combined"
    return not summary and not is_quantity(name)


def _unknown_families(
    names: list[str], profiles: Profiles, candidates: Mask
) -> dict[Affix, Indices]:
    """The same samples under several affixes, with values of another kind or scale under each."""
    if candidates.sum() > _MOST_COMPARED:
        return {}
    stems: dict[Affix, dict[str, int]] = defaultdict(dict)
    for column in np.flatnonzero(candidates):
        name = names[column]
        for gap in list(re.finditer(r"[\W_]+", name))[:_MOST_WORDS]:
            stems[name[: gap.end()], ""][name[gap.end() :]] = int(column)
            stems["", name[gap.start() :]][name[: gap.start()]] = int(column)
    rivals: dict[frozenset[str], dict[Affix, Indices]] = defaultdict(dict)
    for affix, columns in stems.items():
        wordy = re.search(r"[^\W\d_]{2}", "".join(affix)) and not OF_SAMPLES.search(
            worded("".join(affix))
        )
        if wordy and len(columns) > 2 and all(len(it) > 1 and not it.isdigit() for it in columns):
            rivals[frozenset(columns)][affix] = np.array(list(columns.values()))
    for _, families in sorted(rivals.items(), key=lambda it: -len(it[0]) * len(it[1])):
        typical = {affix: profiles.typical(columns) for affix, columns in families.items()}
        first, *rest = sorted(families, key=lambda it: -np.nan_to_num(profiles.scale[typical[it]]))
        if rest and not any(profiles.alike(families[it], typical[first]).any() for it in rest):
            return {affix: families[affix] for affix in (first, *rest)}
    return {}


def _with_parallels(
    usual: Affix, families: dict[Affix, Indices], names: list[str]
) -> dict[Affix, Indices]:
    """The usual family first, and every other set of columns that names the same samples."""
    block = families[usual]
    stems = [stem(names[column], usual) for column in block]
    rest = {name: column for column, name in enumerate(names)}
    for column in block:
        rest.pop(names[column], None)
    found = {usual: block} | families
    probe = max(stems, key=len, default="")
    for name in (
        spaced([name for name in rest if probe in name]) if probe and len(block) > 1 else []
    ):
        before, _, after = name.rpartition(probe)
        columns = [rest.get(before + it + after, -1) for it in stems]
        if min(columns) >= 0:
            found[before, after] = np.array(columns)
    return found


def _named(families: dict[Affix, Indices], text: Mask, unsure: Indices) -> Blocks:
    measured: dict[str, Indices] = {}
    remarks = [unsure[:0]]
    for affix, columns in families.items():
        if measured and text[columns].mean() > 0.5:
            remarks.append(columns)
        else:
            measured.setdefault(" ".join(affix).strip(" _.:-[]") or PLAIN, columns)
    unsure = unsure[~_members(families, len(text))[unsure]]
    return Blocks(measured, np.concatenate(remarks), unsure)
