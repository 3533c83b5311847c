"""Held-out results along a path, and the stops that they recommend."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats
from poi_core.selection.measures import Measures, Quantity, Ratio, by_split, mean_of
from poi_core.selection.path import Path
from poi_core.selection.protocol import M, Model
from poi_core.selection.stops import sparsest_within
from poi_core.wording import counted

_SHARPNESS, _PRICE = 2.0, 1 / 8
"""A stop's weight falls by e for half a standard error, and as much for a list 256 times as long.
Sharper weights leap as the best stop does, and a higher price cost accuracy on real studies."""
_SAME_PAIR = 0.5
"""Variates that share less than half of their variance are more unlike than alike."""
_WIDTHS = 0.05, 1.0
"""A stop stands for the counts around it, but for no more than one doubling."""


@dataclass(frozen=True)
class Curve:
    """`table` has a row for each stop, and `measures` a list of the stops for each split."""

    table: pd.DataFrame
    criterion: str
    best: int
    one_se: int
    steady: int
    notes: list[str]
    measures: list[list[Measures]]

    @property
    def n_splits(self) -> int:
        return len(self.measures)

    def chosen(self, rule: str) -> int:
        return {"best": self.best, "1se": self.one_se, "steady": self.steady}[rule]

    def held_out(self, stop: int) -> list[Measures]:
        """One stop's results on each split."""
        return [split[stop] for split in self.measures]

    def total(self, name: str, stop: int) -> Any:
        """The sum of a measure over the splits, as of a confusion matrix."""
        return sum(split[name] for split in self.held_out(stop))

    def mean(self, name: str, stop: int) -> Any:
        return mean_of(self.held_out(stop), name)

    def doubts(self, stop: int) -> list[str]:
        """Why the curve may not describe the fit at this stop."""
        if not (count := _strays(self.held_out(stop))):
            return []
        return [
            f"In {count} of {counted(self.n_splits, 'fold')} the fit found another pair of "
            "variates than it does on all samples, so the held-out correlation here is not that "
            "of these variables. Try more variables, or another component."
        ]

    def calibrated(self, model: M, stop: int) -> M:
        """A copy of the model at `stop`, which has learnt from its held-out results."""
        model = copy(model)
        model.learn_from_folds(self.held_out(stop))
        return model


def curve_of(path: Path[Any], measures: list[list[Measures]], notes: list[str]) -> Curve:
    unsettled = sum(not stop["converged"] for split in measures for stop in split)
    note = (
        f"{unsettled} of the {len(measures) * len(path.models)} fits behind the curve did not "
        "converge, so it is approximate there."
    )
    table, criterion = _table(path, measures), path.template.criterion
    quantity = path.template.criteria[criterion]
    merits = merit(table, criterion, quantity)
    notes = notes + path.notes + ([note] if unsettled else [])
    slack = quantity.slack * (path.models[0].chance() or 0.0)
    best = sparsest_within(merits, path.counts, slack)
    allowance = np.nan_to_num(table[f"{criterion}_se"].iloc[best])
    one_se = sparsest_within(merits, path.counts, max(slack, allowance))
    steady = best
    if quantity.enough is None and allowance:
        is_astray = np.array([_strays(stop) > 0 for stop in zip(*measures, strict=True)])
        merits = merits if is_astray.all() else np.where(is_astray, -np.inf, merits)
        steady = _middle_of_the_best(merits, path.counts, allowance)
    steady = max(steady, _last_without_error(measures, path.template))
    return Curve(table, criterion, best, one_se, steady, notes, measures)


def _strays(held_out: Sequence[Measures]) -> int:
    """How many folds found another first pair than the whole fit; 0 unless that is most of them."""
    count = sum(split.get("agreement", 1.0) < _SAME_PAIR for split in held_out)
    return count if 2 * count > len(held_out) else 0


def _middle_of_the_best(merits: Floats, counts: list[int], error: float) -> int:
    """The stop nearest to a weighted mean of the log counts, among those within one `error`.

    The best stop leaps about on a flat curve, whereas this mean moves only as much as the curve.
    """
    doublings = np.log2(np.maximum(counts, 1))
    gains = (merits - merits.max()) / error
    widths = np.abs(np.gradient(doublings)).clip(*_WIDTHS) if len(counts) > 1 else 1.0
    weights = widths * np.exp(_SHARPNESS * gains - _PRICE * doublings)
    distances = np.abs(doublings - np.average(doublings, weights=weights))
    return sparsest_within(np.where(gains >= -1, -distances, -np.inf), counts)


def _last_without_error(measures: list[list[Measures]], template: Model) -> int:
    """The sparsest stop that misclassifies less than one sample in a round of folds, or 0."""
    if "confusion" not in measures[0][0]:
        return 0
    confusions = np.array([[stop["confusion"] for stop in split] for split in measures]).sum(axis=0)
    errors = confusions.sum(axis=(1, 2)) - confusions.trace(axis1=1, axis2=2)
    rounds = len(measures) / independent_splits(template, len(measures))
    return int(np.flatnonzero(errors < rounds).max(initial=0))


def merit(table: pd.DataFrame, criterion: str, quantity: Quantity) -> Floats:
    """The criterion's mean at each stop: higher is better, and none is better than enough."""
    merits = table[f"{criterion}_mean"].to_numpy() * quantity.sign
    return merits if quantity.enough is None else merits.clip(max=quantity.enough * quantity.sign)


def independent_splits(template: Model, n_splits: int) -> float:
    """Repeats reuse the same samples, so they steady the mean but do not shrink its error."""
    holdout, repeats = getattr(template.cv, "holdout", None), getattr(template.cv, "repeats", 1)
    if holdout:
        return min(n_splits, 1 / holdout)
    return max(1, n_splits / getattr(template.cv, "n_repeats", repeats))


def _table(path: Path[Any], measures: list[list[Measures]]) -> pd.DataFrame:
    # With one block held still, the other one describes the stop.
    block = int(isinstance(path.settings[0], tuple) and path.settings[0][0] == path.settings[-1][0])
    moving = [model.blocks_[block].solution for model in path.models]
    columns: dict[str, Any] = {
        "relative_penalty": [solution.relative_penalty for solution in moving],
        "penalty": [solution.penalty for solution in moving],
        path.kind: path.values,
        "n_variables": path.counts,
        "converged": [all(b.solution.converged for b in model.blocks_) for model in path.models],
    }
    for name, value in measures[0][0].items():
        if not isinstance(value.part if isinstance(value, Ratio) else value, float):
            continue
        values = np.array([by_split(stop, name) for stop in zip(*measures, strict=True)]).T
        columns[f"{name}_mean"] = values.mean(axis=0)
        spread = values.std(axis=0, ddof=1) if len(values) > 1 else np.nan
        columns[f"{name}_se"] = spread / np.sqrt(independent_splits(path.template, len(values)))
    return pd.DataFrame(columns)
