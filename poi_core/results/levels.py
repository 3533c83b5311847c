"""The variables as one would plot or test them: normalised and transformed, but not scaled."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Mask
from poi_core.preparing import per_sample
from poi_core.preparing.kinds import AMOUNTS, BASES, scale_of
from poi_core.preparing.options import LOGARITHMS, LOW_FILLS
from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.sparse_steps import stays_sparse
from poi_core.preparing.values import as_matrix, half_smallest_positive, measured_median
from poi_core.sparse import (
    Labelled,
    as_frame,
    in_parts,
    spaced_rows,
    spacing,
    sparse_values,
    unwrapped,
    with_values,
)

_PRIOR_COUNT = 0.5
"""Less than a fit adds, since a test gives low counts low weights instead of damping them."""
_UNEVEN_DILUTION = 1.25
"""From this ratio between the classes, a limit of detection cuts them off at different levels."""


@dataclass(frozen=True)
class Levels:
    values: pd.DataFrame
    """A cell that was not measured is NaN, unless it is known to be low."""
    scale: str
    """"amounts" or "log2", which have fold changes; "logged", to an unknown base; or "other"."""
    raw: Floats
    raw_scale: str
    """What the values were before any step: a key of `SCALES`."""
    steps: Preprocessor

    @property
    def undetected(self) -> Mask:
        """The cells that say "none was found"."""
        is_amount = self.raw_scale in (*AMOUNTS, "amounts")
        has_zeros = is_amount or self.steps.transformation in LOGARITHMS
        return ((self.raw <= 0) & has_zeros) | (
            np.isnan(self.raw) & (self.steps.impute in LOW_FILLS)
        )

    @property
    def has_depths(self) -> bool:
        """Whether these are counts that still tell how precise they are."""
        is_drawn = self.steps.normalize == "rarefy" or self.steps.transformation == "snv"
        return self.raw_scale == "counts" and not is_drawn

    def as_log_counts(self) -> tuple["Levels", Floats]:
        """Log2 counts at the mean depth, and a column with the log2 of each depth over that one."""
        steps, counts = self.steps, np.maximum(self.raw, 0)
        normalize = "sum" if steps.transformation == "log-cpm" else steps.normalize
        normalize = normalize if steps.normalize == "none" else steps.normalize
        reference = steps.reference_
        if normalize == "none":
            is_dense = np.mean(counts[:, steps.measured_] > 0) >= per_sample.MOSTLY_DETECTED
            normalize = "tmm" if is_dense else "sum"
            reference = per_sample.mean_sample(counts, steps.measured_)
        sizes = per_sample.sample_sizes(counts, normalize, steps.measured_, reference)[:, None]
        depths = np.where(sizes > 0, sizes, np.nan) / np.nanmean(sizes)
        logs = np.log2(np.where(steps.usable_, counts, np.nan) / depths + _PRIOR_COUNT)
        return self._holding(logs, "log2"), np.nan_to_num(np.log2(depths))

    def as_logs(self) -> "Levels":
        """Amounts are logged as a `Preprocessor` would. Anything else stays."""
        if self.scale != "amounts":
            return self
        values = self.values.to_numpy()
        floor = half_smallest_positive(values)
        floored = np.where(values <= 0, np.where(floor > 0, floor, np.nan), values)
        return self._holding(np.log2(floored), "log2")

    def with_one_limit(self, members: Floats) -> "Levels":
        """With every class cut off where the most dilute one is.

        Once normalised, a limit of detection lies higher in a dilute class, and that alone would
        make the faint variables differ. `members` is samples × classes.
        """
        undetected, logs = self.undetected, self.values.to_numpy()
        is_censored = self.steps.transformation in ("log", "clr") and undetected.any()
        if not (is_censored and self.steps.evens_samples) or self.raw_scale == "counts":
            return self
        raw = np.log2(np.where(undetected, np.nan, self.raw))
        gains = measured_median(logs - raw, axis=1)
        usual = [measured_median(gains[each > 0]) for each in members.T]
        if not np.ptp(usual) > math.log2(_UNEVEN_DILUTION):
            return self
        limits = np.fmin.reduce(raw) + max(usual)
        is_below = (undetected | (logs < limits)) & undetected.any(axis=0) & ~np.isnan(logs)
        return self._holding(np.where(is_below, limits - 1, logs), self.scale)

    def _holding(self, values: Floats, scale: str) -> "Levels":
        frame = pd.DataFrame(values, self.values.index, self.values.columns, copy=False)
        return replace(self, values=frame, scale=scale)


@dataclass(frozen=True)
class SparseLevels:
    """Those of a sparse table, which are written out only a few variables at a time."""

    X: Any
    steps: Preprocessor
    raw_scale: str

    @property
    def values(self) -> pd.DataFrame:
        """Sparse columns. A variable that was set aside is all zeros."""
        table = self.steps.unscaled(self.X)
        base = LOGARITHMS.get(self.steps.transformation) or BASES.get(self.raw_scale)
        factors = (self.steps.usable_ * math.log2(base or 2)).astype(table.dtype)
        return as_frame(with_values(table, table.data * factors[table.indices]), *_labels(self.X))

    def whole(self) -> Levels:
        return _dense_levels(self.X, self.steps, self.raw_scale)

    def parts(self) -> Iterator[Levels]:
        table, values = sparse_values(self.X), self.steps.unscaled(self.X)
        both = [table.tocsc()] if values.data is table.data else [table.tocsc(), values.tocsc()]
        del values
        (index, names), usable = _labels(self.X), self.steps.usable_
        for part in in_parts(*table.shape[::-1]):
            dense = [each[:, part].toarray(order="C").astype(float) for each in both]
            labels = index, names[part]
            yield _levels(dense[0], dense[-1], self.raw_scale, self.steps, usable[part], labels)


def levels_of(X: Any, steps: Preprocessor, scale: str = "auto") -> Levels | SparseLevels:
    """`steps` is fitted, and `scale` is that of X. Any logarithm is put in base 2."""
    table = sparse_values(X := unwrapped(X))
    if table is None or spacing(table) == 1 or not stays_sparse(steps, table):
        return _dense_levels(X, steps, scale)
    return SparseLevels(X, steps, scale_of(spaced_rows(table), scale).name)


def _dense_levels(X: Any, steps: Preprocessor, scale: str) -> Levels:
    raw = values = as_matrix(X)[0]
    # Centring and undoing it would turn a count of 0 into 1e-17.
    if (steps.normalize, steps.transformation) != ("none", "none") or steps.impute in LOW_FILLS:
        values = steps.transform(X) * steps.scale_ + steps.mean_
    return _levels(raw, values, scale_of(raw, scale).name, steps, steps.usable_, _labels(X))


def _labels(X: Any) -> Any:
    is_labelled = isinstance(X, pd.DataFrame | Labelled)
    return X.axes if is_labelled else list(map(pd.RangeIndex, np.shape(X)))


def _levels(
    raw: Floats, values: Floats, raw_scale: str, steps: Preprocessor, usable: Mask, labels: Any
) -> Levels:
    base = LOGARITHMS.get(steps.transformation) or BASES.get(raw_scale)
    scale = "amounts" if raw_scale in AMOUNTS else "other" if raw_scale == "spectra" else raw_scale
    if steps.transformation == "snv":
        base, scale = None, "other"
    is_unknown = ~usable | (np.isnan(raw) & (steps.impute not in LOW_FILLS))
    if is_unknown.any():
        values = np.where(is_unknown, np.nan, values)
    if base:
        values, scale = values * math.log2(base), "log2"
    return Levels(pd.DataFrame(values, *labels, copy=False), scale, raw, raw_scale, steps)
