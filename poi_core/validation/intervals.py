"""How far a held-out figure may be from what new samples would give.

The spread between folds will not do: five folds estimate it poorly, and it is zero when none errs.
"""

import math
from collections.abc import Callable
from dataclasses import fields

import numpy as np

from poi_core.arrays import Mask
from poi_core.selection.measures import Measure, Predictions, Splits, joined

_Z = 1.96
"""The normal quantile of a 95% interval."""
INFLATION = 2.0
"""Of the variance. Each sample also trains the other folds' models, so their results correlate."""
_MOST_PARTS = 40
"""More would hardly steady the jackknife, and each costs a pass over the predictions."""
"""With so many, the jackknife's own noise widens an interval by 3%."""


def standard_errors(
    performance: Callable[[Splits], list[Measure]], splits: Splits, measures: list[Measure]
) -> list[float]:
    """From the choice of held-out samples: binomial for a rate, otherwise by the jackknife."""
    errors = [_binomial(each) for each in measures]
    if all(each.trials > 0 or math.isnan(each.value) for each in measures):
        return errors
    # np.fmax passes over NaN.
    return np.fmax(errors, _jackknife(performance, splits, measures)).tolist()


def interval(measure: Measure, error: float, inflation: float = INFLATION) -> tuple[float, float]:
    """Wilson's for a rate. Otherwise it is symmetric on a log scale from any limits."""
    if measure.trials > 0:
        return _wilson(measure.value, measure.trials / inflation)
    (low, high), value, reach = measure.limits, measure.value, _Z * math.sqrt(inflation) * error
    room = value - low, high - value
    if min(room) <= 1e-9 or math.isinf(min(room)):
        return max(value - reach, low), min(value + reach, high)
    factor = math.exp(min(reach * (1 / room[0] + 1 / room[1]), 50))
    if math.isinf(high):
        return low + room[0] / factor, low + room[0] * factor
    if math.isinf(low):
        return high - room[1] * factor, high - room[1] / factor
    odds = room[1] / room[0]
    return low + (high - low) / (1 + odds * factor), low + (high - low) / (1 + odds / factor)


def _binomial(measure: Measure) -> float:
    """Agresti and Coull's, with two successes and two failures added, so that it is never zero."""
    rate = (measure.value * measure.trials + 2) / (measure.trials + 4)
    return math.sqrt(rate * (1 - rate) / (measure.trials + 4))


def _wilson(rate: float, trials: float) -> tuple[float, float]:
    centre = rate * trials + _Z**2 / 2
    reach = _Z * math.sqrt(rate * (1 - rate) * trials + _Z**2 / 4)
    return max((centre - reach) / (trials + _Z**2), 0), min((centre + reach) / (trials + _Z**2), 1)


def _jackknife(
    performance: Callable[[Splits], list[Measure]], splits: Splits, measures: list[Measure]
) -> list[float]:
    """Leaves out independent samples, from all the splits that hold them, a part at a time."""
    units = np.unique(joined(splits, "units"))
    if (count := min(len(units), _MOST_PARTS)) < 2:
        return [math.nan] * len(measures)
    parts = np.zeros(units.max() + 1, dtype=np.intp)
    parts[units] = np.random.default_rng(0).permutation(len(units)) % count
    values = []
    for part in range(count):
        rest = [
            _taken(split, kept) for split in splits if (kept := parts[split.units] != part).any()
        ]
        values.append([each.value for each in performance(rest)])
    # With few parts the jackknife's own noise counts: this is about Student's t over the normal.
    widening = 1 + 1.3 / (count - 1.5)
    return (widening * np.sqrt((count - 1) * np.var(values, axis=0))).tolist()


def _taken(split: Predictions, rows: Mask) -> Predictions:
    arrays = (getattr(split, field.name) for field in fields(split))
    return Predictions(*(None if each is None else each[rows] for each in arrays))  # type: ignore[arg-type]
