"""Whether what was read looks like one table of like measurements. Nothing is changed here."""

import re
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Mask
from poi_core.reading import vocabulary as words
from poi_core.reading.codes import is_axis
from poi_core.reading.evidence.affixes import shortened
from poi_core.reading.evidence.like_run import is_statistic
from poi_core.reading.evidence.likeness import Profiles, is_series, marks, shape, some_rows, spaced
from poi_core.reading.findings import Answer, Findings
from poi_core.reading.vocabulary import mostly, worded

#: With fewer lines than this, there is no telling what is usual among them.
_FEWEST = 4
#: Among more samples than this, one stray line changes no result.
_MOST_SAMPLES = 20_000
#: Values are compared only if each line has this many.
_FEWEST_VALUES = 8
#: What this share of the lines has in common, such as a pattern of name, is usual.
_USUAL = 0.75
#: In powers of ten. A name of its own and a tenfold scale set a line apart; so does a gap of thirty
#: times alone, which no dilution or depth of sequencing leaves.
_APART, _FAR_APART = 1.0, 1.5
#: A sum or a mean of the others is closer to it than this share of what a usual line is.
_ROUNDING = 0.03
#: Samples of one study have a rank correlation with their mean of at least this, even sparse ones.
_AGREEING = 0.4
#: IDs and totals stand among the first or the last so many variables.
_EDGE = 8
#: Means of groups are sought among at most so many samples, in so many of their values.
_MOST_GROUPED, _SEARCHED_VALUES = 120, 64
_DATE_NAME = re.compile(
    r"(?i)\d{1,2}[-./ ] ?(mar|mrz|sept?|oct|okt|dec|dez)(-\d\d)?|(mar|sept?|oct|dec)-\d\d"
    r"|\d{4}-(03|09|10|12)-[01]\d|\d{1,2}/\d{1,2}/\d{2,4}"
)
_NUMBER_IN_TEXT = re.compile(r"[~≈]?-?\d*[.,]\d+ ?(±.*|\+/-.*|\(.*\)|\*+|[a-zA-Zµ°/]{1,7})")


def check_table(
    variables: pd.DataFrame,
    annotations: pd.DataFrame,
    settled: Collection[str],
    whole_names: list[str] | None,
    findings: Findings,
) -> None:
    """`settled` are the names whose role the user stated, and `whole_names` name the samples."""
    values, names = variables.to_numpy(), list(variables.columns)
    if len(empty := variables.index[np.isnan(np.fmax.reduce(values, axis=1))]):
        findings.doubt("empty_samples", names=empty)
    samples = whole_names or [""] * len(values)
    unlabelled = annotations.isna().all(axis=1).to_numpy() & (not annotations.empty)
    for reason, found in _first_reasons(
        _unlike_samples(values, samples, unlabelled), samples, settled
    ):
        answers = [Answer("They are samples")]
        if set(found) <= set(samples) and len(found) < len(samples):
            answers.append(
                Answer(
                    "They describe the variables", {"roles": dict.fromkeys(found, "description")}
                )
            )
        findings.doubt("unlike_samples", *answers, reason=reason, names=found)
    for reason, found in _first_reasons(_unlike_variables(values, names), names, settled):
        answer = Answer("Make them annotations", {"roles": dict.fromkeys(found, "annotation")})
        findings.doubt(
            "unlike_variables", Answer("They are variables"), answer, reason=reason, names=found
        )
    if 0 < len(dates := list(filter(_DATE_NAME.fullmatch, names))) < len(names) / 2:
        findings.note("date_names", names=dates)
    cells = {
        name: it.dropna().head(_FEWEST_VALUES * 4).map(str) for name, it in annotations.items()
    }
    dressed = [
        name
        for name, it in cells.items()
        if it.nunique() > max(_FEWEST, len(it) / 2) and mostly(_NUMBER_IN_TEXT, list(it))
    ]
    if dressed := [name for name in dressed if name not in settled]:
        findings.doubt("numbers_in_text", names=dressed, example=cells[dressed[0]].iloc[0])


def _first_reasons(
    tests: Iterator[tuple[str, Mask]], names: list[str], settled: Collection[str]
) -> Iterator[tuple[str, list[str]]]:
    """Each name once, however many tests it fails."""
    told = set(settled)
    for reason, mask in tests:
        found = [names[it] or f"number {it + 1}" for it in np.flatnonzero(mask)]
        if found := [it for it in found if it not in told]:
            told.update(found)
            yield reason, found


def _unlike_samples(
    values: Floats, names: list[str], unlabelled: Mask
) -> Iterator[tuple[str, Mask]]:
    if len(names) <= _EDGE and 2 * sum(map(_is_figure, shortened(names))) > len(names):
        yield "they are named like statistics or descriptions", np.ones(len(names), bool)
    if not _FEWEST <= len(values) <= _MOST_SAMPLES:
        return
    yield "they are named like summaries or references", _few(_named(names, words.NOT_A_SAMPLE))
    # Blanks and controls are meant to differ.
    free = ~np.isnan(np.fmax.reduce(values, axis=1)) & ~_named(names, words.BLANK)
    odd = _odd_names(names) & free
    yield "they differ from the others in name, and have no class", odd & _few(unlabelled)
    if values.shape[1] < _FEWEST:
        return
    values = some_rows(values.T).T
    yield "they equal the sum or the mean of the others", _summaries(values)
    if values.shape[1] < _FEWEST_VALUES:
        return
    yield "they equal the mean of a group of the others", _group_means(values)
    profiles = Profiles.of(values.T)
    free &= ~np.isnan(profiles.scale)
    yield "their values are constant, or merely count", _few(profiles.regular & free)
    yield "they differ from the others in name and in kind of value", odd & _odd_values(profiles)
    everyone = np.arange(len(names))
    agreement = np.nan_to_num(profiles.agreement(everyone, everyone) if odd.any() else 0)
    apart = (agreement < np.median(agreement) / 2) & (np.median(agreement) > _AGREEING)
    yield "they differ from the others in name, and do not rise and fall with them", odd & apart
    yield "their values are on another scale", _beyond_a_gap(profiles.scale, free)


def _unlike_variables(values: Floats, names: list[str]) -> Iterator[tuple[str, Mask]]:
    if min(values.shape) < _FEWEST:
        return
    place, rows = np.arange(len(names)), some_rows(values)
    edge = (place < _EDGE) | (place >= len(names) - _EDGE)
    yield "they equal the sum or the mean of the others", _summaries(rows.T) & edge
    flags = _named(names, words.FLAG)
    flags[flags] = [len(np.unique(it[~np.isnan(it)])) <= _FEWEST for it in rows.T[flags]]
    yield "they look like flags", _few(flags)
    yield (
        "they are named like statistics or a program's records",
        _named(names, words.NOT_A_VARIABLE),
    )
    yield "they seem to qualify other variables", _companions(names)
    ids = np.zeros(len(names), bool)
    ids[edge] = [len(it) >= _FEWEST_VALUES and _like_ids(it) for it in values[:, edge].T]
    yield "they look like IDs or dates", _few(ids)
    yield "they are named in words, beside a spectrum or a series", _beside_an_axis(names, edge)
    if len(names) >= _FEWEST_VALUES and (odd := _odd_names(names) & edge).any():
        profiles = Profiles.of(values)
        yield (
            "they differ from the others in name and in kind of value",
            odd & _odd_values(profiles, _FAR_APART),
        )


def _few(found: Mask) -> Mask:
    """What most lines have is not unusual."""
    return found & (found.mean() <= 0.5)


def _is_figure(name: str) -> bool:
    return is_statistic(name) or bool(words.DESCRIBING.fullmatch(worded(name)))


def _named(names: list[str], pattern: re.Pattern[str]) -> Mask:
    return np.array([len(it) > 1 and bool(pattern.search(it)) for it in names], bool)


def _odd_names(names: list[str]) -> Mask:
    """Those without a number, where nearly all others are numbered in a few patterns."""
    usual = spaced(names)
    if not is_series(usual, _USUAL):
        return np.zeros(len(names), bool)
    shared = set().union(*(marks(it) for it in usual if "9" in shape(it)))
    has_number = re.compile(r"\d").search
    return np.array([not has_number(it) and not marks(it) & shared for it in names])


def _odd_values(profiles: Profiles, apart: float = _APART) -> Mask:
    """Outside the others' range of scales, or alone in being whole or in being signed."""
    scale = profiles.scale
    if np.isnan(scale).all():
        return np.zeros(len(scale), bool)
    low, high = np.nanquantile(scale, [1 - _USUAL, _USUAL])
    margin = max(apart, 2 * (high - low))
    odd = (scale < low - margin) | (scale > high + margin)
    for kind in (profiles.whole, ~profiles.whole, profiles.signed):
        odd |= kind & (kind.mean() <= 1 - _USUAL)
    return odd & ~np.isnan(scale)


def _beyond_a_gap(scale: Floats, free: Mask) -> Mask:
    """The smaller group, where the scales fall into two with nothing between."""
    ordered = np.sort(scale[free])
    gaps = np.diff(ordered)
    if len(ordered) < _FEWEST or gaps.max() < max(_FAR_APART, np.ptp(ordered) / 2):
        return np.zeros(len(scale), bool)
    lower = scale <= ordered[gaps.argmax()]
    return free & (lower if 2 * (gaps.argmax() + 1) <= len(ordered) else ~lower)


def _summaries(lines: Floats) -> Mask:
    """The rows that are the sum or the mean of all the other rows."""
    counts, lines = (~np.isnan(lines)).sum(axis=0), np.nan_to_num(lines)
    others = lines.sum(axis=0) - lines
    found = np.zeros(len(lines), bool)
    for divisor in (1, np.maximum(counts - 1, 1)):
        errors = np.abs(lines - others / divisor).sum(axis=1)
        # In data that were centred or made to sum to a constant, the sum says nothing.
        spread = np.abs(lines - lines.mean(axis=1, keepdims=True)).sum(axis=1)
        found |= errors < _ROUNDING * np.minimum(np.median(errors), spread)
    # Among many rows of few values, one is close to the mean by chance.
    return found & (found.sum() == 1) & (lines.shape[1] >= np.log10(len(lines)) + _FEWEST - 1)


def _group_means(lines: Floats) -> Mask:
    """The rows at either end that are far closer to the mean of adjacent rows than to any row."""
    found = np.zeros(len(lines), bool)
    lines = lines[:, np.ptp(lines, axis=0) > 0][:, :_SEARCHED_VALUES]  # and so without gaps
    if len(lines) > _MOST_GROUPED:
        return found
    sums = np.cumsum(np.insert(lines, 0, 0, axis=0), axis=0)
    starts, ends = np.triu_indices(len(sums), 2)
    means = (sums[ends] - sums[starts]) / (ends - starts)[:, None]
    for row in {*range(len(lines))[:_EDGE], *range(len(lines))[-_EDGE:]}:
        distances = np.abs(np.delete(lines, row, axis=0) - lines[row])
        nearest = distances[distances.sum(axis=1).argmin()]
        errors = np.abs(means[(ends <= row) | (starts > row)] - lines[row]).sum(axis=1)
        is_close = (errors < _ROUNDING * nearest.sum()).any()
        found[row] = is_close and np.count_nonzero(nearest) >= _FEWEST_VALUES
    return found


def _beside_an_axis(names: list[str], edge: Mask) -> Mask:
    """Such as 'Moisture' before 1100, 1102 and so on."""
    places = pd.to_numeric(pd.Series(names), errors="coerce").to_numpy(float)
    in_words = np.isnan(places)
    return in_words & bool((~edge).any() and edge[in_words].all() and is_axis(places[~in_words]))


def _companions(names: list[str]) -> Mask:
    """Such as 'Ala RT' or 'Ala_flag' beside 'Ala' or 'Ala Area'."""
    found = _named(names, words.QUALIFIER)
    if found.any():
        plain = [worded(name) for name, it in zip(names, found, strict=True) if not it]
        stems = {*plain, *(name.rpartition(" ")[0] for name in plain)} - {""}
        found[found] = [
            worded(words.QUALIFIER.sub("", names[it])) in stems for it in np.flatnonzero(found)
        ]
    return found


def _like_ids(values: Floats) -> bool:
    """Distinct whole numbers that run in order, leave hardly a gap, or all begin alike."""
    if (values % 1 != 0).any() or len(np.unique(values)) < len(values):
        return False
    is_dense = np.ptp(values) < len(values) / _USUAL
    return bool(is_axis(values) or is_dense or np.ptp(values) < _ROUNDING * values.min())
