"""Samples so far from the rest that a component is spent on them."""

from collections.abc import Iterator

import numpy as np
from scipy.stats import median_abs_deviation

from poi_core.arrays import Floats
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.preparing.pitfalls.study import Block, Study, leading_component, some_rows
from poi_core.wording import listed

_FAR, _NOT_NEAR = 2.2, 1.4
"""Times the median distance: about five, and two, typical samples' worth of variance."""
_ROBUST_DEVIATIONS = 4.0
"""Of the log distances, so that an ordinary long tail holds no outlier."""
_MUCH_OF_VARIANCE, _MANY_SAMPLES_WORTH = 0.4, 12
"""A sample that holds both this share and so many samples' worth dominates, whatever the tail."""
_MOST_OF_COMPONENT = 0.6
"""A sample that holds this share of the first component has taken it."""
_FEWEST_SAMPLES, _SMALLEST_CLASS = 8, 3
"""With fewer, a median is no guide to what is typical."""


def dominant_samples(study: Study, block: Block) -> Iterator[Pitfall]:
    values = block.standardised
    if len(values) < _FEWEST_SAMPLES or not values.size:
        return
    distances = _distances(study, values)
    if not (typical := np.median(distances)):
        return
    ratios = distances / typical
    spread = median_abs_deviation(np.log(np.maximum(ratios, 1e-9)), scale="normal")
    shares = distances**2 / np.sum(distances**2)
    stands_out = ratios > np.exp(_ROBUST_DEVIATIONS * spread)
    far = (ratios > _FAR) & (
        stands_out | (shares > max(_MUCH_OF_VARIANCE, _MANY_SAMPLES_WORTH / len(values)))
    )
    if (suspects := stands_out & (ratios > _NOT_NEAR) & ~far).any():
        # In a wide table, a few wild variables are enough to take the first component.
        rows = np.union1d(some_rows(~far), np.flatnonzero(suspects)[:100])
        far[rows] = suspects[rows] & (leading_component(values[rows])[0] ** 2 > _MOST_OF_COMPONENT)
    if not far.any():
        return
    rest = some_rows(~far)
    leading = leading_component(values[rest])[1] * (~far).sum() / len(rest)
    found = np.flatnonzero(far & (distances**2 > leading / 2))
    # More than a few such samples are a population of their own.
    if not 0 < len(found) <= max(2, len(values) // 8):
        return
    names, one = block.samples[found[np.argsort(-distances[found])]].tolist(), len(found) == 1
    yield Pitfall(
        "dominant sample",
        tuple(names),
        f"{'Sample' if one else 'Samples'} {listed(names)} {'dominates' if one else 'dominate'} "
        f"the {'second block' if block.is_second else 'data'}: an outlier "
        f"{ratios[found].min():.1f} times as far from the centre as a typical sample can take a "
        "component for itself.",
        f"Check the measurement, or leave {'it' if one else 'them'} out.",
        {"drop_samples": names},
    )


def _distances(study: Study, values: Floats) -> Floats:
    """From the median sample; or from that of its class, if this is nearer."""
    distances = np.linalg.norm(values - np.median(values, axis=0), axis=1)
    for members in study.targets.T.astype(bool) if study.has_classes else ():
        if members.sum() >= _SMALLEST_CLASS:
            own = values[members] - np.median(values[members], axis=0)
            # Few samples lie close to their own median, whatever their spread.
            unbiased = np.linalg.norm(own, axis=1) / np.sqrt(1 - 1 / members.sum())
            distances[members] = np.minimum(distances[members], unbiased)
    return distances
