"""What goes with a variable, and what sets samples apart."""

from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices, Mask
from poi_core.preparing.sparse_steps import means_and_deviations
from poi_core.problems.moments import column_squares
from poi_core.results.interpretation import standardized
from poi_core.solver.sparse_products import transposed_times
from poi_core.sparse import sparse_values, unwrapped

CLOSE = 0.7
"""From this correlation on, one variable carries half of another's variance."""
_FEWEST_PAIRS = 4


def correlations_with(values: pd.DataFrame, target: pd.Series) -> pd.Series:
    """Pearson's, each on the samples that have both values. NaN if they are few or constant."""
    given = target.to_numpy(float)[:, None]
    if (table := sparse_values(unwrapped(values))) is not None:
        spread = means_and_deviations(table)[1]
        covariances = transposed_times(table, standardized(given))[:, 0] / (len(given) - 1)
        return pd.Series(covariances / np.where(spread > 0, spread, np.nan), values.columns)
    seen = ~np.isnan(values.to_numpy()) & ~np.isnan(given)
    x, y = _centred(values.to_numpy(), seen), _centred(given, seen)
    with np.errstate(invalid="ignore"):
        r = (x * y).sum(axis=0) / np.sqrt((x * x).sum(axis=0) * (y * y).sum(axis=0))
    return pd.Series(np.where(seen.sum(axis=0) < _FEWEST_PAIRS, np.nan, r), values.columns)


def closest_correlates(values: pd.DataFrame, target: pd.Series, most: int) -> pd.Series:
    """The strongest correlations of either sign, apart from the target's own column."""
    r = correlations_with(values, target).drop(target.name, errors="ignore").dropna()
    return r.iloc[np.argsort(-r.abs().to_numpy(), kind="stable")[:most]].clip(-1, 1)


def stand_ins(prepared: Floats, selected: Indices) -> pd.DataFrame:
    """For each unselected variable that has one, the selected variable that is most like it.

    `prepared` is centred. The rows are indexed by place, the closest first, with that `stand_in`
    and the `correlation`.
    """
    lengths = np.sqrt(column_squares(prepared))
    lengths[lengths == 0] = 1.0
    r = prepared.T @ np.asarray(prepared.take(selected, 1)) / np.outer(lengths, lengths[selected])
    r[selected] = 0
    nearest = np.abs(r).argmax(axis=1)
    table = pd.DataFrame({"stand_in": selected[nearest], "correlation": r[range(len(r)), nearest]})
    close = table[table["correlation"].abs() >= CLOSE]
    return close.sort_values("correlation", key=abs, ascending=False, kind="stable")


def set_apart(values: pd.DataFrame, chosen: Mask) -> pd.Series:
    """How far the chosen samples' mean lies from the others', the farthest variable first.

    The unit is the standard deviation within the two sets: for one sample, its z-score among the
    others. Samples are chosen by eye from these same data, so no p-value would hold.
    """
    table = sparse_values(unwrapped(values))
    gaps = _gaps(values.to_numpy(), chosen) if table is None else _sparse_gaps(table, chosen)
    ranked = pd.Series(gaps, values.columns).dropna()
    return ranked.iloc[np.argsort(-ranked.abs().to_numpy(), kind="stable")]


def _sparse_gaps(table: Any, chosen: Mask) -> Floats:
    if chosen.all() or not chosen.any():
        return np.full(table.shape[1], np.nan)
    (first, own), (second, other) = (
        means_and_deviations(table[rows]) for rows in (chosen, ~chosen)
    )
    squares = own**2 * (chosen.sum() - 1) + other**2 * ((~chosen).sum() - 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return (first - second) / np.sqrt(squares / (len(chosen) - 2))


def _gaps(data: Floats, chosen: Mask) -> Floats:
    parts = [data[chosen], data[~chosen]]
    counts = [(~np.isnan(part)).sum(axis=0) for part in parts]
    squares = sum(np.square(_centred(part, ~np.isnan(part))).sum(axis=0) for part in parts)
    with np.errstate(divide="ignore", invalid="ignore"):
        first, second = (np.nansum(part, axis=0) / n for part, n in zip(parts, counts, strict=True))
        gaps = (first - second) / np.sqrt(squares / (sum(counts) - 2))
    return np.where(np.fmax.reduce(data) > np.fmin.reduce(data), gaps, np.nan)


def _centred(values: Floats, seen: Mask) -> Floats:
    """Zero where not seen. Shifting by a seen value first makes a constant exactly zero."""
    kept = np.where(seen, values, np.nan)
    shifted = kept - np.fmax.reduce(kept, initial=-np.inf)
    return np.nan_to_num(shifted - np.nansum(shifted, axis=0) / np.maximum(seen.sum(axis=0), 1))
