"""In a file with a column for each sample, the block of measurements and its rivals."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from poi_core.arrays import Indices, Mask
from poi_core.reading.affixes import Affix, quantity_affix, stem, unusualness
from poi_core.reading.like_run import like_run, named_as_descriptions
from poi_core.reading.likeness import Profiles
from poi_core.reading.vocabulary import DESCRIBING, OF_SAMPLES, STATISTIC, worded

PLAIN = "unmarked columns"
_MOST_COMPARED = 3_000


@dataclass(frozen=True)
class Blocks:
    """The columns of each block by its name, the usual one first."""

    measured: dict[str, Indices]
    #: Columns of words that each sample has one of.
    remarks: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    #: Columns beside the first block that might be samples after all.
    unsure: Indices = field(default_factory=lambda: np.zeros(0, np.intp))


def find_blocks(names: list[str], profiles: Profiles, candidates: Mask, text: Mask) -> Blocks:
    """`candidates` are the columns that may be samples, and `text` those of words."""
    families = _families(names, candidates) or _unknown_families(names, profiles, candidates)
    others = candidates & ~_members(families, len(names))
    run = like_run(names, profiles, others & ~_descriptions(names, others), text)
    largest = max(map(len, families.values()), default=0)
    if largest < max(2, len(run.columns)):
        measured = np.union1d(run.columns, _like_members(families, run.columns, profiles))
        return _with_parallels(("", ""), {("", ""): measured}, names, text, run.unsure)
    usual = min(
        families,
        key=lambda affix: (
            len(families[affix]) < largest / 2 or np.isnan(profiles.scale[families[affix]]).all(),
            unusualness(" ".join(affix)),
        ),
    )
    block = families[usual]
    beside = run.columns[np.cumsum(text)[run.columns] == np.cumsum(text)[block[0]]]
    unsure = beside[profiles.alike(beside, profiles.typical(block))]
    return _with_parallels(usual, families, names, text, unsure if len(unsure) > 1 else unsure[:0])


def _descriptions(names: list[str], candidates: Mask) -> Mask:
    """A name alone does not take a column out of the middle of the block, unless it is a mean."""
    describing = named_as_descriptions(names, candidates)
    plain = candidates & ~describing
    for column in np.flatnonzero(describing[2:-2] & candidates[2:-2]) + 2:
        inside = plain[column - 2 : column].all() and plain[column + 1 : column + 3].all()
        describing[column] = not inside or bool(STATISTIC.search(worded(names[column])))
    return describing if plain.any() else describing & (np.arange(len(names)) == 0)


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
    summary = STATISTIC.search(words) or DESCRIBING.fullmatch(words) or words == "combined"
    return not summary and quantity_affix(f"x {name}") != ("", f" {name}")


def _unknown_families(
    names: list[str], profiles: Profiles, candidates: Mask
) -> dict[Affix, Indices]:
    """The same samples under several affixes, with values of another kind or scale under each."""
    if candidates.sum() > _MOST_COMPARED:
        return {}
    stems: dict[Affix, dict[str, int]] = defaultdict(dict)
    for column in np.flatnonzero(candidates):
        name = names[column]
        for gap in list(re.finditer(r"[\W_]+", name))[:8]:
            stems[name[: gap.end()], ""][name[gap.end() :]] = int(column)
            stems["", name[gap.start() :]][name[: gap.start()]] = int(column)
    rivals = defaultdict(dict)  # type: dict[frozenset[str], dict[Affix, Indices]]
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
    usual: Affix, families: dict[Affix, Indices], names: list[str], text: Mask, unsure: Indices
) -> Blocks:
    """Adds every other set of columns that names the same samples."""
    block = families[usual]
    stems = [stem(names[column], usual) for column in block]
    rest = {name: column for column, name in enumerate(names)}
    for column in block:
        rest.pop(names[column], None)
    found = {usual: block} | families
    probe = max(stems, key=len, default="")
    for name in [name for name in rest if probe in name][:100] if probe and len(block) > 1 else []:
        before, _, after = name.rpartition(probe)
        columns = [rest.get(before + it + after, -1) for it in stems]
        if min(columns) >= 0:
            found[before, after] = np.array(columns)
    remarks = [it for it in found.values() if len(it) and text[it].mean() > 0.5]
    measured: dict[str, Indices] = {}
    for affix, members in found.items():
        if affix == usual or text[members].mean() <= 0.5:
            measured.setdefault(" ".join(affix).strip(" _.:-[]") or PLAIN, members)
    taken = np.concatenate(list(found.values()))
    return Blocks(measured, np.concatenate([block[:0], *remarks]), np.setdiff1d(unsure, taken))
