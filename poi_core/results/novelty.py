"""Whether new samples are like the training samples. A model is surest where it knows least."""

import numpy as np
import pandas as pd
from scipy.stats import chi2

from poi_core.arrays import Floats, Mask
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.names import block_names
from poi_core.preparing.options import LOGARITHMS
from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.spread import rms_distance
from poi_core.preparing.values import measured_mean, measured_median
from poi_core.wording import listed

UNUSUAL = "Unlike the training data"
_USUAL_REACH = (0.3, 3.0, 5.0)
"""For a saved analysis that has none of its own."""
_FEWEST = 5
"""Of samples, to speak of them as a set; and of variables, to speak of a sample's level."""
_OTHER_UNITS, _OTHER_UNITS_OF_ALL = 8.0, 2.5
"""Ratios to the training means that biology seldom gives: to one sample, and to a set."""
_LEAST_SPREAD, _MOST_SPREAD = 1 / 6, 4.0
"""Of a set, over that in training. A set of one class varies less, so there is more room below."""
_SHIFTED, _STANDARD_ERRORS = 1.25, 4.5
"""A typical variable's mean must move by so many deviations, and by so many standard errors."""
_FALSE_ALARM = 1e-4
"""The chance that a normal sample is called too far, or too near."""
_MARGIN, _FAR_LIMITS, _FLAT = 1.3, (2.0, 4.0), 0.3
"""Far is this margin beyond the farthest training sample, within limits that neither a tight
training set nor its outlier can move. Flat is this share of the nearest one's distance."""
_WILD_CELL, _TIMES_WILDEST = 10.0, 3
"""In standard deviations, and over the wildest training cell: a slip of the decimal point."""
_ADVICE = (
    "Check that the units, and any logarithm or scaling, are as in training; the results are not "
    "to be trusted, however high a probability."
)


def unlike_training(
    model: SparseEstimator, block: int, samples: pd.DataFrame
) -> tuple[pd.Series, list[str]]:
    """A flag for each sample, and sentences. All the training variables that they have count."""
    steps, support = model.preprocessors_[block], model.blocks_[block].support
    levels = _levels(steps, samples, block_names(model)[block])
    empty = np.isnan(levels[:, support]).all(axis=1) & support.any()
    doubts, signs = [], []
    if empty.any():
        which = listed(samples.index[empty])
        doubts.append(f"No selected variable has a value in {which}: ignore their results.")
    # An unscaled model of version 1 does not know its variables' spread.
    spread = steps.deviation_ if len(steps.deviation_) else np.full(len(support), np.nan)
    scores = (levels - steps.mean_) / spread
    ratios = _ratios(steps, levels, spread)
    odd = _far(steps, scores, support) | (np.abs(np.log(ratios)) > np.log(_OTHER_UNITS))
    # A few odd samples must not condemn the rest.
    judged = ~odd if odd.mean() < 0.5 else np.ones(len(odd), dtype=bool)
    shift = _shift(scores[judged], ratios[judged])
    if odd.any():
        signs.append(f"Far outside the training data: {listed(samples.index[odd])}.")
    if shift:
        signs.append(f"As a whole, the new samples are unlike the training data: {shift}.")
    if signs:
        doubts.append(" ".join([*signs, _ADVICE]))
    flags = pd.Series(odd | empty | bool(shift), samples.index, name=UNUSUAL)
    return flags, doubts


def _levels(steps: Preprocessor, samples: pd.DataFrame, names: pd.Index) -> Floats:
    """Normalised and transformed, with NaN for what is missing, unusable or not a number."""
    given = samples.loc[:, ~samples.columns.duplicated()]
    text = given.select_dtypes(exclude=["number", "bool"]).columns.intersection(names)
    given = given.copy(deep=False)
    for name in text:
        given[name] = pd.to_numeric(given[name], errors="coerce")
    values = given.reindex(columns=names).to_numpy(dtype=float, na_value=np.nan)
    is_bad = ~np.isfinite(values) | ~steps.measured_
    if steps.transformation in LOGARITHMS:
        is_bad |= values < 0
    prepared = steps.transform(pd.DataFrame(np.where(is_bad, np.nan, values), columns=names))
    return np.where(is_bad | ~steps.usable_, np.nan, prepared * steps.scale_ + steps.mean_)


def _ratios(steps: Preprocessor, levels: Floats, spread: Floats) -> Floats:
    """Each sample's typical ratio to the training means that are well away from zero."""
    steady = steps.usable_ & ~(np.abs(steps.mean_) <= spread) & (steps.mean_ != 0)
    if steps.transformation != "none" or steady.sum() < _FEWEST:
        return np.full(len(levels), np.nan)
    ratios = levels[:, steady] / steps.mean_[steady]
    is_enough = (~np.isnan(ratios)).sum(axis=1) >= _FEWEST
    return np.where(is_enough, np.maximum(measured_median(ratios, axis=1), 1e-300), np.nan)


def _far(steps: Preprocessor, scores: Floats, support: Mask) -> Mask:
    """Much farther from the centre than any training sample, or much nearer; or one wild cell."""
    least, most, cell = steps.reach_ if len(steps.reach_) else _USUAL_REACH
    counts = np.maximum((~np.isnan(scores)).sum(axis=1), 1)
    # Over a few variables, chance alone moves a sample further.
    low, high = (np.sqrt(tail(_FALSE_ALARM, counts) / counts) for tail in (chi2.ppf, chi2.isf))
    distances = rms_distance(scores)
    is_far = distances > np.maximum(np.clip(_MARGIN * most, *_FAR_LIMITS), high)
    is_flat = distances < np.minimum(_FLAT * least, low)
    is_wild = np.abs(scores[:, support]) > max(_WILD_CELL, _TIMES_WILDEST * cell)
    return is_far | is_flat | is_wild.any(axis=1)


def _shift(scores: Floats, ratios: Floats) -> str:
    """What sets them all apart, even if each alone could pass."""
    known = ratios[~np.isnan(ratios)]
    ratio = float(np.median(known)) if len(known) else 1.0
    if abs(np.log(ratio)) > np.log(_OTHER_UNITS_OF_ALL if len(known) >= _FEWEST else _OTHER_UNITS):
        return f"their values are {f'{ratio:.2g} times as large' if ratio > 1e-9 else 'far lower'}"
    scores = scores[:, (~np.isnan(scores)).sum(axis=0) >= _FEWEST]
    if not scores.size:
        return ""
    centres = measured_mean(scores)
    offset = np.median(centres)
    if abs(offset) > max(_SHIFTED, _STANDARD_ERRORS / np.sqrt(len(scores))):
        side = "higher" if offset > 0 else "lower"
        return f"a typical variable is {abs(offset):.2g} standard deviations {side}"
    spreads = np.sqrt(measured_mean((scores - centres) ** 2))
    # A few samples may well be all zero in a variable that seldom is not.
    spread = float(np.median(spreads[spreads > 1e-12])) if (spreads > 1e-12).any() else 1.0
    if not _LEAST_SPREAD < spread < _MOST_SPREAD:
        return f"they vary {spread:.2g} times as much"
    return ""
