"""What each block adds to a prediction from several."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Mask
from poi_core.errors import InputError
from poi_core.estimators.multiblock import SparseBlocks
from poi_core.selection.blocks import prepare
from poi_core.selection.folds import Split
from poi_core.selection.measures import Measure, Predictions, Splits, joined
from poi_core.selection.parallel import Progress, run_jobs
from poi_core.selection.tuning import splits_for
from poi_core.validation.intervals import interval, standard_errors
from poi_core.validation.procedure import Procedure

_NEGLIGIBLE = 0.02
"""A gain below this share of a guess's error, about one point, is not worth an assay."""


def block_contributions(
    estimator: SparseBlocks,
    blocks: Any,
    y: Any,
    *,
    groups: Any = None,
    covariates: Any = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The held-out error with all blocks, with each block alone, and without it.

    The estimator is fitted, tuning and all, on each training part, and the rest is predicted with
    blocks withheld. Each block selects by itself, so at a stated penalty that is the same as a new
    fit without them. A block's row is over the samples that have it and another.

    Parameters
    ----------
    estimator : SparseBlocks
    blocks, y, groups, covariates
        As in its `fit`.
    progress : callable, optional
        Told the share of the work that is done. An exception raised in it abandons the work.

    Returns
    -------
    DataFrame
        A row for each block. `together`, `alone`, `without` and `chance` are in the `measure`:
        balanced error, or root mean squared error. `gain` is `without` less `together`, with a 95%
        interval from `lower` to `upper`. `adds` is "yes", "unsure" or "no".

    Examples
    --------
    >>> from poi_core import SparseBlocks, block_contributions, read_table
    >>> mice = read_table("sample_data/nutrimouse_genes.csv")
    >>> blocks = {"genes": mice, "lipids": read_table("sample_data/nutrimouse_lipids.csv")}
    >>> table = block_contributions(SparseBlocks(n_variables=10), blocks, mice.annotations["diet"])
    >>> table["gain"].idxmax(), table.loc["genes", "adds"]
    ('lipids', 'no')
    """
    if not isinstance(estimator, SparseBlocks) or y is None:
        raise InputError("What a block adds is measured on a SparseBlocks with a response y.")
    procedure = Procedure.of(estimator, blocks, y, groups, covariates)
    sample = procedure.sample
    if len(sample.blocks) < 2:
        raise InputError("With one block there is nothing to compare. Use assess.")
    jobs = [(procedure, split) for split in splits_for(procedure.template, sample)[0]]
    by_block = zip(*run_jobs(_withheld, jobs, estimator.n_jobs, progress), strict=True)
    rows = [_row([s for s in splits if len(s.units)], sample.y.has_classes) for splits in by_block]
    return pd.DataFrame(rows, pd.Index(list(sample.variables), name="block"))


def _withheld(procedure: Procedure, split: Split, progress: Progress | None) -> list[Predictions]:
    """For each block, the predictions together, alone and without it, in three columns."""
    model = procedure.on(split[0]).fit(progress)
    held_out = prepare(model.steps_, procedure.sample.take(split[1]))
    units, has, found = procedure.sample.units[split[1]], held_out.has, []
    for own in np.eye(has.shape[1], dtype=bool):
        rows = (has & own).any(axis=1) & (has & ~own).any(axis=1)
        masks: tuple[Mask, ...] = has, has & own, has & ~own
        each = [model.predictions(replace(held_out, present=mask), units) for mask in masks]
        predicted = np.column_stack([one.predicted for one in each])
        found.append(Predictions(units[rows], each[0].actual[rows], predicted[rows]))
    return found


def _row(splits: Splits, has_classes: bool) -> dict[str, Any]:
    def gain_of(part: Splits) -> list[Measure]:
        together, _, without, _ = _errors(part, has_classes)
        return [Measure("Gain", without - together, 0.0)]

    together, alone, without, chance = _errors(splits, has_classes)
    (gain,) = gain_of(splits)
    lower, upper = interval(gain, standard_errors(gain_of, splits, [gain])[0])
    adds = "no" if gain.value < _NEGLIGIBLE * chance else "yes" if lower > 0 else "unsure"
    return {
        "measure": "Balanced error" if has_classes else "Root mean squared error",
        "samples": len(set(joined(splits, "units"))),
        "together": together,
        "alone": alone,
        "without": without,
        "chance": chance,
        "gain": gain.value,
        "lower": lower,
        "upper": upper,
        "adds": adds,
    }


def _errors(splits: Splits, has_classes: bool) -> list[float]:
    """That of each column of predictions, and that of a guess."""
    actual, predicted = joined(splits, "actual"), joined(splits, "predicted")
    if not has_classes:  # numbers come as deviations from the training mean
        misses = np.column_stack([predicted - actual[:, None], actual])
        return [math.sqrt(each) for each in (misses**2).mean(axis=0)]
    by_class = [(predicted[actual == each] != each).mean(axis=0) for each in np.unique(actual)]
    return [*np.mean(by_class, axis=0).tolist(), 1 - 1 / len(by_class)]
