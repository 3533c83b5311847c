"""Taking subjects, batches and numeric covariates out of prepared data, without the response."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.preparing.columns import is_categorical
from poi_core.wording import counted, listed, quoted

Levels = dict[str, list[str] | None]
"""For each covariate its batches, or None if it is a number."""

_VANISHED = 1e-8


@dataclass(frozen=True)
class Adjustment:
    """Subtracts each group's own mean, then the covariates' effects, and restores the scale."""

    within_groups: bool
    levels: Levels
    centre: Floats
    effects: Floats
    gain: Floats
    dates_in_days: bool = True
    """Files before version 3 counted dates in whatever unit their column had."""

    @classmethod
    def learn(
        cls, block: Floats, groups: Indices | None, covariates: pd.DataFrame | None, scale: str
    ) -> Adjustment:
        """`groups` is None unless samples are compared within them; `scale` is a Preprocessor's."""
        levels = {} if covariates is None else {n: _levels(c) for n, c in covariates.items()}
        design = _within(_design(levels, _in_days(covariates), len(block)), groups)
        centre, spread = design.mean(axis=0), design.std(axis=0)
        spread[spread <= _VANISHED * np.abs(centre)] = np.inf
        centred, standard = _within(block, groups), (design - centre) / spread
        effects = np.linalg.pinv(standard, rcond=1e-8) @ centred
        left = np.linalg.norm(centred - standard @ effects, axis=0) / np.linalg.norm(block, axis=0)
        power = {"unit": 1.0, "pareto": 0.5}.get(scale, 0.0)
        gain = np.where(left > _VANISHED, np.maximum(left, _VANISHED) ** -power, 0.0)
        if not gain.any():
            raise InputError(
                "The adjustment leaves nothing to analyse: it tells every sample apart. Adjust for "
                "fewer columns, and compare within groups only if they have several samples."
            )
        return cls(groups is not None, levels, centre, effects / spread[:, None], gain)

    @classmethod
    def from_saved(cls, saved: dict[str, Any]) -> Adjustment:
        gain, centre = np.array(saved["gain"], float), np.array(saved["centre"], float)
        effects = np.array(saved["effects"], float).reshape(len(centre), len(gain))
        within, in_days = bool(saved["within_groups"]), bool(saved.get("dates_in_days"))
        return cls(within, dict(saved["levels"]), centre, effects, gain, in_days)

    def apply(
        self, block: Floats, groups: Indices | None, covariates: pd.DataFrame | None
    ) -> Floats:
        """A batch that training did not have is taken to be an average one."""
        if self.within_groups and groups is None:
            raise InputError(
                "This model compares samples within groups. Give each sample's group, as in fit."
            )
        groups = groups if self.within_groups else None
        covariates = _in_days(covariates) if self.dates_in_days else covariates
        design = _within(_design(self.levels, covariates, len(block)), groups)
        return (_within(block, groups) - (design - self.centre) @ self.effects) * self.gain

    def unknown_batches(self, covariates: pd.DataFrame) -> list[str]:
        """A sentence for each covariate that has values which training did not."""
        unknown = {
            name: sorted(set(_texts(covariates[name])) - set(levels))
            for name, levels in self.levels.items()
            if levels is not None
        }
        return [
            f"The training data had no {listed(values)} in {quoted(name)}, so those samples keep "
            "their batch's effect."
            for name, values in unknown.items()
            if values
        ]

    @property
    def sentences(self) -> list[str]:
        within = ["Each group's mean was subtracted from its samples."] * self.within_groups
        adjusted = (
            f"The variables were adjusted for {listed(self.levels, 20)} by linear regression."
        )
        return within + [adjusted] * bool(self.levels)


def checked_covariates(covariates: Any) -> pd.DataFrame:
    """A frame with text names and no gaps."""
    frame = pd.DataFrame(covariates).infer_objects()
    frame = frame.rename(columns=lambda n: f"covariate {n + 1}" if isinstance(n, int) else str(n))
    if frame.columns.has_duplicates:
        raise InputError("Two covariates have the same name. Keep one of each.")
    for name, column in frame.items():
        if gaps := int((column.isna() | column.astype(object).isin([np.inf, -np.inf])).sum()):
            raise InputError(
                f"{quoted(name)} is missing for {counted(gaps, 'sample')}, so it cannot be "
                "adjusted for. Fill it in, or leave those samples out."
            )
    return frame


def with_batches_marked(covariates: pd.DataFrame) -> pd.DataFrame:
    """Decided once on all samples, so that every fold takes batches 1 to 4 for batches."""
    batches = [name for name, column in covariates.items() if is_categorical(column)]
    return covariates.astype(dict.fromkeys(batches, "category"))


def _levels(column: pd.Series) -> list[str] | None:
    return sorted(set(_texts(column))) if isinstance(column.dtype, pd.CategoricalDtype) else None


def _texts(column: pd.Series) -> list[str]:
    """Batch 1 is batch 1.0."""
    return [str(value).removesuffix(".0") for value in column.tolist()]


def _in_days(covariates: pd.DataFrame | None) -> pd.DataFrame | None:
    """Dates as days since 1970 and durations as days, whatever unit stores them."""
    if covariates is None:
        return None
    times = {name: each for name, each in covariates.items() if each.dtype.kind in "Mm"}
    covariates = covariates.copy() if times else covariates
    for name, column in times.items():
        if column.dtype.kind == "M":
            column = pd.to_datetime(column, utc=True) - pd.Timestamp(0, tz="UTC").as_unit("s")
        covariates[name] = column / pd.Timedelta(days=1)
    return covariates


def _design(levels: Levels, covariates: pd.DataFrame | None, n_samples: int) -> Floats:
    covariates = pd.DataFrame() if covariates is None else covariates
    if missing := [name for name in levels if name not in covariates]:
        raise InputError(
            f"This model is adjusted for {listed(missing)}. Give those covariates for these "
            "samples too, as in fit."
        )
    columns = [_columns(covariates[name], batches) for name, batches in levels.items()]
    return np.hstack([np.empty((n_samples, 0)), *columns])


def _columns(column: pd.Series, batches: list[str] | None) -> Floats:
    if batches is not None:
        return (np.array(_texts(column), dtype=object)[:, None] == batches).astype(float)
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float)
    if not np.isfinite(numbers).all():
        raise InputError(f"{quoted(column.name)} held numbers in training. Give numbers here too.")
    return numbers[:, None]


def _within(values: Floats, groups: Indices | None) -> Floats:
    if groups is None:
        return values
    _, codes, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    sums = np.add.reduceat(values[np.argsort(codes, kind="stable")], np.cumsum(sizes) - sizes)
    return values - (sums / sizes[:, None])[codes]
