"""Missing cells and zeros that follow the response."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from poi_core.arrays import Indices, Mask
from poi_core.preparing.options import LOW_FILLS
from poi_core.preparing.pitfalls.association import association
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.preparing.pitfalls.study import Study, some_rows
from poi_core.preparing.values import measured_median
from poi_core.wording import counted, listed, quoted

_LEVEL = 0.01
"""The chance of a false finding in a whole table."""
_LEAST_DIFFERENCE = 0.25
"""Between the classes' shares of gaps in a variable. A smaller one hardly moves a fit."""
_MANY_COUNTS = 8
"""Where so many are typical, sampling alone gives a zero once in 3,000 times."""
_MORE_GAPS, _TIMES_MORE_GAPS = 0.05, 1.25
"""By how much one class's share of all gaps must pass another's to matter."""
_NEARLY_COMPLETE, _FEWEST_LEFT = 0.05, 5
"""The share of gaps that the remedy allows, and the variables that it must leave to analyse."""


def missing_cells(study: Study) -> Iterator[Pitfall]:
    block = study.block
    if study.response is None or not (gaps := np.isnan(block.values)).any():
        return
    found, where = _differing_variables(study, gaps)
    is_low = block.steps.impute in LOW_FILLS
    if len(found) and not (is_low and block.kept[found].all()):
        names = block.variables[found].tolist()
        is_amount = block.kind != "logged" and float(np.nanmin(block.values)) >= 0
        halve = is_amount and block.steps.transformation != "snv"
        fill = {"impute": "half-minimum" if halve else "minimum"}
        unfiltered = {} if block.kept[found].all() else {"max_missing": 1.0, "min_prevalence": 0.0}
        yield Pitfall(
            "missing cells",
            tuple(names),
            f"Missing cells follow {study.the_response} in {counted(len(names), 'variable')}: "
            f"{listed(names)}{where}. A filter or a typical fill erases that difference.",
            "If they are missing because they were too low to detect, fill them with "
            f"{'half ' if halve else ''}the minimum.",
            block.remedy(**fill, **unfiltered),
        )
    others = block.kept.copy()
    others[found] = False
    yield from _overall(study, gaps[:, others], "missing cells")


def zeros(study: Study) -> Iterator[Pitfall]:
    """Only where a zero stands for "not found": among small counts it is a value like any other."""
    block = study.block
    is_coded = block.kind is None and not (np.nan_to_num(block.part) % 1).any()
    if study.response is None or is_coded or block.kind == "spectra":
        return
    if not (gaps := (block.values == 0) & block.kept).any():
        return
    some = np.flatnonzero(gaps.any(axis=0))
    present = np.where(gaps[:, some], np.nan, block.values[:, some])
    lowest, typical = np.fmin.reduce(present), measured_median(present)
    is_abrupt = gaps.any(axis=0)
    if block.kind in ("counts", "shares"):
        is_abrupt[some] = typical >= _MANY_COUNTS * (1 if block.kind == "counts" else lowest.min())
    found, where = _differing_variables(study, gaps & is_abrupt)
    if len(found):
        names = block.variables[found].tolist()
        yield Pitfall(
            "zeros",
            tuple(names),
            f"Zeros follow {study.the_response} in {counted(len(names), 'variable')}: "
            f"{listed(names)}{where}.",
            "If a zero means absent, that is a real difference. If it means not measured, leave "
            "these variables out, or mark their zeros as missing.",
            {"drop_variables": names},
        )
    elif block.steps.normalize != "rarefy":
        yield from _overall(study, gaps[:, block.kept], "zeros")


def _differing_variables(study: Study, gaps: Mask) -> tuple[Indices, str]:
    """By Fisher's exact test of each class against the rest; the strongest first."""
    some, n = np.flatnonzero(gaps.any(axis=0) & ~gaps.all(axis=0)), len(gaps)
    if not len(some):
        return some, ""
    sides = _sides(study)
    totals, sizes = gaps[:, some].sum(axis=0), sides.sum(axis=1)[:, None]
    counts = np.array([gaps[side][:, some].sum(axis=0) for side in sides])
    excess = counts / sizes - (totals - counts) / np.maximum(n - sizes, 1)
    p_values = np.ones(counts.shape)
    large = np.abs(excess) >= _LEAST_DIFFERENCE
    # SciPy's tail is slow, and few distinct tables occur.
    cases = np.column_stack([np.broadcast_to(each, counts.shape)[large]
                             for each in (counts, totals, sizes)])  # fmt: skip
    tables, places = np.unique(cases, axis=0, return_inverse=True)
    law = stats.hypergeom(n, tables[:, 1], tables[:, 2])
    if len(tables):
        p_values[large] = np.minimum(law.sf(tables[:, 0] - 1), law.cdf(tables[:, 0]))[
            places.ravel()
        ]
    # A variable with a gap or two could never pass, so it is not counted as a test.
    tests = max(int((np.minimum(totals, n - totals) >= 3).sum()), 1)
    least = p_values.min(axis=0) * tests * (2 if len(sides) == 2 else 2 * len(sides))
    found = np.flatnonzero(least < _LEVEL)
    if not len(found):
        return found, ""
    found = found[np.argsort(least[found], kind="stable")]
    if not study.has_classes or study.response is None:
        return some[found], ""
    side = int(excess[:, found[0]].argmax())
    label, count = study.response[sides[side]].iloc[0], counts[side, found[0]]
    first = "the first in " if len(found) > 1 else ""
    return some[found], f" ({first}{count:,} of the {sizes[side, 0]:,} samples of {quoted(label)})"


def _sides(study: Study) -> Mask:
    """A row for each class, or for each half of a numeric response."""
    if study.has_classes:
        return study.targets.T.astype(bool)
    values = study.targets[:, 0]
    high = (
        values > np.median(values) if values.max() > np.median(values) else values == values.max()
    )
    return np.array([high, ~high])


def _overall(study: Study, gaps: Mask, noun: str) -> Iterator[Pitfall]:
    """No one variable need show it, if a class has more gaps throughout."""
    if not gaps.any():
        return
    shares, rows = gaps.mean(axis=1), some_rows(np.ones(len(gaps), dtype=bool))
    means = [shares[side].mean() for side in _sides(study)]
    found = association(study.targets[rows], shares[rows, None])
    matters = max(means) >= max(min(means) + _MORE_GAPS, _TIMES_MORE_GAPS * min(means))
    if found.p_value > _LEVEL / 4 or not matters:
        return
    steps = {"max_missing": _NEARLY_COMPLETE}
    if noun == "zeros":
        steps = {"min_prevalence": 1 - _NEARLY_COMPLETE}
    can_filter = (gaps.mean(axis=0) <= _NEARLY_COMPLETE).sum() >= _FEWEST_LEFT
    yield Pitfall(
        noun,
        (),
        f"The share of {noun} in a sample follows {study.the_response}, from {min(means):.0%} to "
        f"{max(means):.0%}, as when samples were measured with unequal sensitivity.",
        "Keep only the variables that are found in 95% of the samples, and see whether the "
        "result stands." if can_filter else "Check how the samples were measured.",
        study.block.remedy(**steps) if can_filter else {},
    )  # fmt: skip
