"""What the values of a table are: the one place where that is inferred."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.preparing.values import (
    ENOUGH_VARIABLES,
    LARGEST_LOG,
    STRAY_NEGATIVES,
    measured_mean,
    measured_median,
)
from poi_core.wording import listed

SCALES = {
    "counts": "counts",
    "intensities": "intensities or concentrations",
    "shares": "parts of a whole",
    "amounts": "amounts, each in its own unit",
    "spectra": "spectra",
    "log2": "logarithms to base 2",
    "ln": "natural logarithms",
    "log10": "logarithms to base 10",
    "logged": "logarithms to an unknown base, or standardised",
    "other": "other measurements",
}
"""All that values can be, by the name that the argument `scale` takes."""
BASES = {"log2": 2.0, "ln": math.e, "log10": 10.0}
AMOUNTS = ("counts", "intensities", "shares")
"""The kinds whose errors multiply, so that they are compared on a log scale."""

_ENOUGH_SAMPLES = 300
"""For judging a tall table as a whole, evenly spaced."""
FEWEST_VARIABLES, _FEWEST_AMOUNTS = 15, 8
"""Fewer are usually unlike measurements, each in its own unit; or, if whole or skewed, amounts."""
_LARGEST_RATING = 20
"""Ratings, genotypes and grey levels go no higher and, unlike counts, have no long tail."""
_LARGEST_USUAL_COUNT = 2_000
"""The median of the cells that are not zero. Peak areas are whole too, but far larger."""
_SMALL_COUNT, _SOME_SMALL, _OFTEN_WHOLE = 50, 0.1, 0.25
"""Estimated counts are whole wherever reads map uniquely, and some are small. Rounding to one
decimal makes only a tenth of any values whole."""
_SAME_TOTAL, _VARYING = 0.005, 0.1
"""Shares add up alike but for rounding, although each varies by this much of its mean."""
_LONG_TAIL = 0.7
"""The typical variable's skewness. Logarithms are nearly symmetric."""
_MANY_ZEROS, _WIDE_RANGE = 0.25, 2.0
"""So many zeros skew logarithms too. Then the skewness of all the positive cells decides."""
_ROUND_TOTALS = (1e4, 1e6)
"""What single cells, and TPM or CPM, are scaled to."""
_NEIGHBOURS_ALIKE, _NEARER, _SMOOTH_PROFILE = 0.8, 0.6, 0.5
"""In a spectrum: the correlation of neighbours; their distance over that of far variables; and the
squared steps of the median sample over its variance, which is 2 for variables in no order."""


class Scale(NamedTuple):
    name: str
    """A key of `SCALES`."""
    reason: str

    @property
    def kind(self) -> str | None:
        """As far as it decides the preprocessing: logarithms are alike whatever their base."""
        if self.name in ("amounts", "other"):
            return None
        return "logged" if self.name in BASES else self.name


def scale_of(values: Floats, stated: str = "auto", usual: str | None = None) -> Scale:
    """`stated` overrules the numbers. `usual` is what the file's format holds, and counts unless
    the numbers rule it out, as when the file was logged or normalised since.
    """
    if stated != "auto":
        if stated not in SCALES:
            raise InputError(
                f"scale must be one of {listed(['auto', *SCALES], 20)}, not {stated!r}."
            )
        return Scale(stated, f"These are {SCALES[stated]}, as stated.")
    found, usual = _by_numbers(values), usual if usual in (None, *SCALES) else "other"
    if usual is None or usual == found.name or not _could_be(usual, found, values):
        return found
    return Scale(usual, f"These are taken for {SCALES[usual]}, which this file format holds.")


def kind_of_values(values: Floats) -> str | None:
    """One of "spectra", "counts", "shares", "intensities" and "logged", or None."""
    return _by_numbers(values).kind


def _could_be(usual: str, found: Scale, values: Floats) -> bool:
    cells = values[:: 1 + len(values) // _ENOUGH_SAMPLES]
    is_large = np.fmax.reduce(cells, axis=None) > LARGEST_LOG
    if usual in BASES:
        return not is_large and found.name not in BASES
    if usual not in AMOUNTS:
        return True
    if found.name == "shares" or np.mean(cells < 0) > STRAY_NEGATIVES:
        return False
    return bool(is_large or found.kind != "logged")


def _by_numbers(values: Floats) -> Scale:
    rows = values[:: 1 + len(values) // _ENOUGH_SAMPLES]
    varying = np.flatnonzero(np.fmax.reduce(rows) > np.fmin.reduce(rows))
    part = rows[:, varying[:: 1 + len(varying) // ENOUGH_VARIABLES]]
    if min(part.shape) >= 4 and (found := _recognised(rows, part)):
        return found
    if np.fmin.reduce(values, axis=None) >= 0 and np.fmax.reduce(values, axis=None) > LARGEST_LOG:
        return Scale("amounts", "These look like amounts of unlike things: none is negative.")
    return Scale("other", "These do not look like counts, intensities, spectra or logarithms.")


def _recognised(rows: Floats, part: Floats) -> Scale | None:
    """`part` is some of the columns of `rows` that vary."""
    cells, is_wide = part[~np.isnan(part)], rows.shape[1] >= FEWEST_VARIABLES
    is_whole, has_enough = not (cells % 1).any(), is_wide or part.shape[1] >= _FEWEST_AMOUNTS
    if is_whole and cells.max() <= _LARGEST_RATING and pd.Series(cells).skew() < 1:
        return None
    if is_wide and _is_smooth(rows):
        return Scale("spectra", "These look like spectra: each variable is much like the next.")
    is_small = np.quantile(np.abs(cells), 0.95) <= LARGEST_LOG
    if np.fmin.reduce(rows, axis=None) < 0:
        if is_wide and is_small:
            return _logged(rows)
        if not is_wide or np.mean(cells < 0) > STRAY_NEGATIVES or not _has_wide_range(cells):
            return None
    elif has_enough and is_whole and np.median(cells[cells > 0]) < _LARGEST_USUAL_COUNT:
        return Scale("counts", "These look like counts: whole numbers, none of them negative.")
    elif _have_one_total(np.nansum(rows, axis=1)) and _relative_spread(part) > _VARYING:
        return Scale("shares", "These look like parts of a whole: every sample has the same total.")
    elif is_wide and _are_estimated_counts(cells):
        return Scale("counts", "These look like estimated counts: many small ones are whole.")
    is_skewed = pd.DataFrame(part / cells.max()).skew().median() > _LONG_TAIL
    if np.mean(cells == 0) > _MANY_ZEROS:
        is_skewed = is_skewed and _has_wide_range(cells)
    if is_wide and cells.max() <= LARGEST_LOG and (not is_skewed or _base(rows)):
        return _logged(rows)
    if is_wide or (is_skewed and has_enough):
        reason = (
            "These look like intensities or concentrations: positive, and large or long-tailed."
        )
        return Scale("intensities", reason)
    return None


def _has_wide_range(cells: Floats) -> bool:
    return bool(pd.Series(cells[cells > 0] / cells.max()).skew() > _WIDE_RANGE)


def _are_estimated_counts(cells: Floats) -> bool:
    small = cells[(cells > 0) & (cells < _SMALL_COUNT)]
    if cells.max() <= LARGEST_LOG or len(small) < _SOME_SMALL * np.sum(cells > 0):
        return False
    return bool(np.mean(small % 1 == 0) > _OFTEN_WHOLE and _has_wide_range(cells))


def _logged(rows: Floats) -> Scale:
    if base := _base(rows):
        reason = f"These look like {SCALES[base]}: undoing those gives counts, or equal totals."
        return Scale(base, reason)
    return Scale("logged", "These look logged or standardised already, so they need no logarithm.")


def _base(rows: Floats) -> str | None:
    """The base shows only if the amounts were whole, or added up to a round total such as 10⁶."""
    rows = rows[:20]
    if np.fmax.reduce(np.abs(rows), axis=None) > LARGEST_LOG:
        return None
    for name, base in BASES.items():
        amounts = base**rows
        small = np.unique(amounts[(amounts > 1.5) & (amounts < 30)])
        if len(small) >= 5 and np.abs(small - small.round()).max() < 0.05:
            return name
        for totals in (np.nansum(amounts - 1, axis=1), np.nansum(amounts, axis=1)):
            if any(np.abs(totals / total - 1).max() < 2 * _SAME_TOTAL for total in _ROUND_TOTALS):
                return name
    return None


def _have_one_total(totals: Floats) -> bool:
    return bool(np.ptp(totals) < _SAME_TOTAL * totals.mean())


def _relative_spread(values: Floats) -> float:
    means = measured_mean(values)
    return float(np.median(measured_mean(np.abs(values / means - 1))))


def _is_smooth(values: Floats) -> bool:
    """Whether a variable is much more like the next than like one far along the table."""
    centred = np.nan_to_num(values - measured_mean(values))
    largest = np.abs(centred).max(axis=0)
    units = centred[:, largest > 0] / largest[largest > 0]
    units /= np.linalg.norm(units, axis=0)
    near, far = (
        float(np.median(1 - (units * np.roll(units, lag, axis=1)).sum(axis=0)))
        for lag in (1, units.shape[1] // 3)
    )
    # Blocks of correlated variables pass that test too, but their typical sample is no curve.
    profile = measured_median(values)[largest > 0]
    profile = profile / max(np.abs(profile).max(), 1e-300)
    is_curve = np.mean(np.diff(profile) ** 2) < _SMOOTH_PROFILE * profile.var()
    return bool(near < min(1 - _NEIGHBOURS_ALIKE, _NEARER * far) and is_curve)
