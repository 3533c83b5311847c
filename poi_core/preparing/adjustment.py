"""Taking subjects, batches and numeric covariates out of prepared data, without the response."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import InputError
from poi_core.preparing.columns import basis, is_categorical
from poi_core.preparing.filling import choose_donors, filled_from_neighbours
from poi_core.preparing.options import SCALE_POWERS, Options
from poi_core.preparing.values import measured_mean
from poi_core.wording import counted, listed, quoted

Levels = dict[str, list[str] | None]
"""For each covariate its batches, or None if it is a number."""

_VANISHED = 1e-8
"""What is left of a variable is rounding, if it is below this share of the whole."""


@dataclass(frozen=True)
class Adjustment:
    """Subtracts each group's own mean, then the covariates' effects, and restores the scale.

    Only the measured cells count, and the gaps are filled afterwards: a value that was filled in
    beforehand would lack its batch's effect, and turn into an outlier once that is subtracted.
    """

    within_groups: bool
    levels: Levels
    centre: Floats
    effects: Floats
    gain: Floats
    offset: Floats
    """Each variable's mean after the effects are removed; zero unless it has gaps."""
    donors: list[list[float | None]]
    """The adjusted training samples, if gaps are filled from the nearest of them."""
    is_version_2: bool = False
    """Saved by that version, which adjusted the filled cells and took dates in their own unit."""

    @classmethod
    def learn(
        cls,
        block: Floats,
        gaps: Mask | None,
        groups: Indices | None,
        covariates: pd.DataFrame | None,
        steps: Options,
    ) -> tuple[Adjustment, Floats]:
        """With the block, adjusted. `groups` is None unless samples are compared within them."""
        levels = {} if covariates is None else {n: _levels(c) for n, c in covariates.items()}
        design = _within(_design(levels, covariates, len(block)), groups)
        centre, spread = design.mean(axis=0), design.std(axis=0)
        spread[spread <= _VANISHED * np.abs(centre)] = np.inf
        standard = (design - centre) / spread
        if not isinstance(block, np.ndarray):
            return cls._learn_unwritten(block, levels, standard, centre, spread, groups, steps)
        measured = block if gaps is None else np.where(gaps, np.nan, block)
        fitted = _within(block, groups) if gaps is None else _fitted(measured, standard, groups)
        effects = np.linalg.pinv(standard, rcond=_VANISHED) @ fitted
        left = _within(measured - standard @ effects, groups)
        offset = np.zeros(block.shape[1]) if gaps is None else np.nan_to_num(measured_mean(left))
        left -= offset
        donors = choose_donors(left) if steps.impute == "knn" else np.empty(0)
        left = left if gaps is None else _filled(left, donors)
        share = np.linalg.norm(left, axis=0) / np.linalg.norm(block, axis=0)
        gain = _gain(share, _VANISHED, steps)
        learnt = centre, effects / spread[:, None], gain, offset
        plain = np.ma.masked_invalid(donors).tolist()  # JSON has null, but no NaN.
        return cls(groups is not None, levels, *learnt, plain), left * gain

    @classmethod
    def _learn_unwritten(
        cls,
        block: Any,
        levels: Levels,
        standard: Floats,
        centre: Floats,
        spread: Floats,
        groups: Indices | None,
        steps: Options,
    ) -> tuple[Adjustment, Any]:
        """For sparse data, from which effects are subtracted inside the products."""
        effects = np.linalg.pinv(standard, rcond=_VANISHED) @ block
        left = _within(block, groups).minus(standard, effects)
        share = np.sqrt(left.column_squares() / block.column_squares())
        gain = _gain(share, _VANISHED**0.75, steps)  # a difference of squares loses more digits
        learnt = centre, effects / spread[:, None], gain, np.zeros(len(gain))
        return cls(groups is not None, levels, *learnt, []), left * gain

    @classmethod
    def from_saved(cls, saved: dict[str, Any]) -> Adjustment:
        gain, centre = np.array(saved["gain"], float), np.array(saved["centre"], float)
        return cls(
            bool(saved["within_groups"]),
            dict(saved["levels"]),
            centre,
            np.array(saved["effects"], float).reshape(len(centre), len(gain)),
            gain,
            np.array(saved.get("offset", np.zeros(len(gain))), float),
            list(saved.get("donors", [])),
            bool(saved.get("is_version_2", True)),
        )

    def apply(
        self,
        block: Floats,
        gaps: Mask | None,
        groups: Indices | None,
        covariates: pd.DataFrame | None,
    ) -> Floats:
        """A batch that training did not have is taken to be an average one."""
        if self.within_groups and groups is None:
            raise InputError(
                "This model compares samples within groups. Give each sample's group, as in fit."
            )
        groups = groups if self.within_groups else None
        gaps = None if self.is_version_2 else gaps
        design = _design(self.levels, covariates, len(block), not self.is_version_2)
        if not isinstance(block, np.ndarray):
            terms = np.column_stack([_within(design, groups) - self.centre, np.ones(len(block))])
            return (
                _within(block, groups).minus(terms, np.vstack([self.effects, self.offset]))
                * self.gain
            )
        measured = block if gaps is None else np.where(gaps, np.nan, block)
        fitted = (_within(design, groups) - self.centre) @ self.effects
        if gaps is None:
            return (_within(block, groups) - fitted - self.offset) * self.gain
        left = _within(measured - fitted, groups) - self.offset
        return _filled(left, np.array(self.donors, dtype=float)) * self.gain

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
    def terms(self) -> list[str]:
        """What each row of `effects` stands for."""
        return [
            name if batch is None else f"{name} is {batch}"
            for name, batches in self.levels.items()
            for batch in batches or [None]  # type: ignore[list-item]
        ]

    def unpaired(self, groups: Indices | None) -> Mask:
        """The samples that have no other to be compared with, if the model compares."""
        if groups is None or not self.within_groups:
            return np.zeros(0 if groups is None else len(groups), dtype=bool)
        return np.bincount(groups)[groups] == 1

    def doubts(self, groups: Indices | None, covariates: pd.DataFrame | None) -> list[str]:
        """What puts the results for these new samples in doubt."""
        doubts = [] if covariates is None else self.unknown_batches(covariates)
        if alone := int(self.unpaired(groups).sum()):
            doubts.append(
                "This model compares samples within a subject, so it can say nothing of the "
                f"{counted(alone, 'sample')} without a partner. Give a subject's samples together."
            )
        return doubts

    @property
    def sentences(self) -> list[str]:
        sentences = []
        if self.within_groups:
            sentences.append("Each group's mean was subtracted from its samples.")
        if self.levels:
            names = listed(self.levels, 20)
            sentences.append(f"The variables were adjusted for {names} by linear regression.")
        return sentences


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


def _gain(share: Floats, vanished: float, steps: Options) -> Floats:
    """What restores the scale of variables of which this `share` is left."""
    power = SCALE_POWERS[steps.scale]
    gain = np.where(share > vanished, np.maximum(share, vanished) ** -power, 0.0)
    if not gain.any():
        raise InputError(
            "The adjustment leaves nothing to analyse: it tells every sample apart. Adjust for "
            "fewer columns, and compare within groups only if they have several samples."
        )
    return gain


def _levels(column: pd.Series) -> list[str] | None:
    return sorted(set(_texts(column))) if isinstance(column.dtype, pd.CategoricalDtype) else None


def _texts(column: pd.Series) -> list[str]:
    """Batch 1 is batch 1.0."""
    return [str(value).removesuffix(".0") for value in column.tolist()]


def _design(
    levels: Levels, covariates: pd.DataFrame | None, n_samples: int, in_days: bool = True
) -> Floats:
    covariates = pd.DataFrame() if covariates is None else covariates
    if missing := [name for name in levels if name not in covariates]:
        raise InputError(
            f"This model is adjusted for {listed(missing)}. Give those covariates for these "
            "samples too, as in fit."
        )
    columns = [_columns(covariates[name], batches, in_days) for name, batches in levels.items()]
    return np.hstack([np.empty((n_samples, 0)), *columns])


def _columns(column: pd.Series, batches: list[str] | None, in_days: bool) -> Floats:
    if batches is not None:
        return (np.array(_texts(column), dtype=object)[:, None] == batches).astype(float)
    if in_days and column.dtype.kind == "M":
        column = pd.to_datetime(column, utc=True) - pd.Timestamp(0, tz="UTC").as_unit("s")
    if in_days and column.dtype.kind == "m":
        column = column / pd.Timedelta(days=1)
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float)
    if not np.isfinite(numbers).all():
        raise InputError(f"{quoted(column.name)} held numbers in training. Give numbers here too.")
    return numbers[:, None]


def _within(values: Any, groups: Indices | None) -> Any:
    """Less each group's mean over its measured cells."""
    if groups is None:
        return values
    _, codes, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    if not isinstance(values, np.ndarray):
        members = (codes[:, None] == np.arange(len(sizes))).astype(float)
        return values.minus(members, (members / sizes).T @ values)
    in_order, starts = values[np.argsort(codes, kind="stable")], np.cumsum(sizes) - sizes
    if not (gaps := np.isnan(in_order)).any():
        return values - (np.add.reduceat(in_order, starts) / sizes[:, None])[codes]
    in_order[gaps] = 0.0
    counts = np.add.reduceat(~gaps, starts, dtype=np.intp)
    return values - (np.add.reduceat(in_order, starts) / np.maximum(counts, 1))[codes]


def _fitted(measured: Floats, design: Floats, groups: Indices | None) -> Floats:
    """The covariates' part of each variable, by least squares on its own measured cells.

    Conjugate gradients solve all the variables' normal equations together, in a few products with
    an orthonormal basis. An effect that a variable's gaps leave open comes out as small as it can.
    """
    vectors, gaps = basis(design), np.isnan(measured)
    units = np.zeros(len(measured), dtype=np.intp) if groups is None else groups

    def projected(values: Floats) -> Floats:
        return vectors.T @ np.where(gaps, 0.0, _within(np.where(gaps, np.nan, values), units))

    direction = residual = projected(measured)
    solution, size = np.zeros_like(residual), np.square(residual).sum(axis=0)
    negligible = _VANISHED**2.5 * np.nansum(measured**2, axis=0)
    for _ in range(2 * vectors.shape[1]):
        if not (is_open := size > negligible).any():
            break
        product = projected(vectors @ direction)
        step = size / np.where(is_open, (direction * product).sum(axis=0), np.inf)
        solution, residual = solution + step * direction, residual - step * product
        size, before = np.square(residual).sum(axis=0), size
        direction = residual + direction * size / np.where(is_open, before, np.inf)
    return vectors @ solution


def _filled(adjusted: Floats, donors: Floats) -> Floats:
    """With the mean, which is now zero, unless there are donors."""
    if not donors.size:
        return np.nan_to_num(adjusted)
    return filled_from_neighbours(adjusted, donors, np.zeros(adjusted.shape[1]))
