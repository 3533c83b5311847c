"""Held-out results along a path, and the stops that they recommend."""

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


@dataclass(frozen=True)
class Curve:
    """`table` has a row for each stop, and `measures` a list of the stops for each split."""

    table: pd.DataFrame
    criterion: str
    best: int
    one_se: int
    notes: list[str]
    measures: list[list[Measures]]

    @property
    def n_splits(self) -> int:
        return len(self.measures)

    def chosen(self, rule: str) -> int:
        return self.one_se if rule == "1se" else self.best

    def held_out(self, stop: int) -> list[Measures]:
        """One stop's results on each split."""
        return [split[stop] for split in self.measures]

    def total(self, name: str, stop: int) -> Any:
        """The sum of a measure over the splits, as of a confusion matrix."""
        return sum(split[name] for split in self.held_out(stop))

    def mean(self, name: str, stop: int) -> Any:
        return mean_of(self.held_out(stop), name)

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
    slack = quantity.slack * (path.models[0].chance() or 0.0)
    best = sparsest_within(merits, path.counts, slack)
    allowance = np.nan_to_num(table[f"{criterion}_se"].iloc[best])
    one_se = sparsest_within(merits, path.counts, max(slack, allowance))
    notes = notes + path.notes + ([note] if unsettled else [])
    return Curve(table, criterion, best, one_se, notes, measures)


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
