"""Among numeric columns that no quantity names, the run of like ones that are the samples."""

from dataclasses import dataclass

import numpy as np

from poi_core.arrays import Indices, Mask
from poi_core.reading.evidence.affixes import is_file, is_quantity, quantity_affix
from poi_core.reading.evidence.likeness import (
    Profiles,
    longest_run,
    marks,
    shape,
    shared_marks,
    spaced,
)
from poi_core.reading.vocabulary import (
    COUNTER_WORD,
    DESCRIBING,
    DESCRIPTION_WORD,
    OF_SAMPLES,
    OF_VARIABLES,
    STATISTIC,
    VARIABLE_WORD,
    says,
    worded,
)

_FEWEST_ROWS = 6
#: Rank correlations with the block's mean. Where the samples' is usually high, one that is low
#: rules a column out, and a fair one rules it in.
_HIGH, _FAIR, _LOW = 0.8, 0.7, 0.3
#: The names follow a pattern if this share of them do.
_PATTERNED = 0.75


@dataclass(frozen=True)
class Run:
    columns: Indices
    #: Columns beside it that only their values, or only their names, set apart.
    unsure: Indices


def named_as_descriptions(names: list[str], numeric: Mask) -> Mask:
    """'RT' describes the variables, but 'RT_1' and 'RT_2' were kept at room temperature."""
    words = [worded(name) for name in names]
    pairs = list(zip(names, words, strict=True))
    derived = np.array([is_statistic(name) for name in names], bool)
    certain = np.array([_is_description(name, it) for name, it in pairs], bool)
    likely = np.array([_sounds_describing(it) for it in words], bool) & ~certain
    if (likely & numeric).any():
        plain = spaced(np.flatnonzero(numeric & ~certain & ~likely & ~derived))
        shared = {mark for column in plain for mark in marks(names[column])}
        likely[likely] = [not marks(names[column]) & shared for column in np.flatnonzero(likely)]
    found = certain | likely
    # Means that are all there is are the measurements.
    return found | (derived & (numeric & ~found & ~derived).any())


def is_statistic(name: str) -> bool:
    return bool(STATISTIC.search(worded(name))) and not is_file(name)


def _is_description(name: str, words: str) -> bool:
    counting = len(name) > 1 and says(COUNTER_WORD, name)
    named = any(says(word, name) for word in (DESCRIPTION_WORD, VARIABLE_WORD))
    return counting or named or is_quantity(name) or bool(OF_VARIABLES.fullmatch(words))


def _sounds_describing(words: str) -> bool:
    is_sample = OF_SAMPLES.search(words) or any(map(str.isdigit, words))
    return bool(DESCRIBING.search(words)) and not is_sample


def like_run(names: list[str], profiles: Profiles, candidates: Mask, text: Mask) -> Run:
    """`text` marks the columns of words, which break a run."""
    columns = np.flatnonzero(candidates)
    if len(columns) < 3 or len(profiles.values) < _FEWEST_ROWS:
        return Run(columns, columns[:0])
    found = {column: marks(names[column]) for column in columns}
    stretch = np.cumsum(text)
    before, after = columns[:-1], columns[1:]
    by_name = np.array([bool(found[a] & found[b]) for a, b in zip(before, after, strict=True)])
    by_value = profiles.alike(after, before) & (stretch[before] == stretch[after])
    core = longest_run(columns, by_name | by_value)
    shared = shared_marks([found[column] for column in core])
    typical = profiles.typical(core)
    named = profiles.same_kind(columns, typical) & [is_sample_name(names[it]) for it in columns]
    named |= [bool(found[it] & shared) for it in columns]
    patterned = named[np.isin(columns, core)].mean() >= _PATTERNED
    agreement = profiles.agreement(columns, core)
    agreeing = np.median(np.nan_to_num(agreement[np.isin(columns, core)])) > _HIGH
    described = (~candidates & ~text)[1:].any() or text[1:].any()
    if len(core) < 2 or not (patterned or agreeing or (described and len(core) > 2)):
        return Run(columns, columns[:0])
    valued = profiles.alike(columns, typical)
    if agreeing:
        valued = (valued & ~(agreement < _LOW)) | (agreement > _FAIR)
    shapes = {shape(names[column]) for column in core}
    shaped = np.array([shape(names[column]) in shapes for column in columns])
    numbered = shaped & ["9" in shape(names[column]) for column in columns]
    adjoining = stretch[columns] == stretch[typical]
    kept = named | (numbered & profiles.same_kind(columns, typical))
    odd = patterned and described and len(core) > 3 and not agreeing
    kept |= valued & (shaped if odd else adjoining | shaped)
    kept |= _enclosed(kept, stretch[columns].astype(np.intp))
    if kept.sum() < 2:
        return Run(columns, columns[:0])
    sure = ~adjoining | (patterned & ~valued & ~numbered & described)
    return Run(columns[kept], columns[~kept & ~sure])


def is_sample_name(name: str) -> bool:
    return bool(OF_SAMPLES.search(worded(name)) or (name and quantity_affix(name)))


def _enclosed(kept: Mask, stretch: Indices) -> Mask:
    """Columns with kept ones on both sides, and no text between."""
    left = np.maximum.accumulate(np.where(kept, stretch, -1))
    right = np.minimum.accumulate(np.where(kept, stretch, np.inf)[::-1])[::-1]
    return left == right
