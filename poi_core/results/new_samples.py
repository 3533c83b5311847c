"""Bringing new samples into line with the variables that a model was fitted on."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Mask
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.checks import checked_block
from poi_core.estimators.names import block_names
from poi_core.preparing.preprocess import Preprocessor
from poi_core.tables.read import read_table
from poi_core.tables.table import Table
from poi_core.wording import counted, listed


@dataclass(frozen=True)
class Projection:
    """What the model does not give is None: LDA gives classes, and SIR predictions or classes."""

    scores: pd.DataFrame
    classes: pd.Series | None
    probabilities: pd.DataFrame | None
    notes: list[str]
    predictions: pd.Series | None = None
    doubts: list[str] = field(default_factory=list)
    """Those of the notes that put the results in doubt."""
    unusual: pd.Series | None = None
    """For each sample, whether it is unlike the training data."""

    @property
    def table(self) -> pd.DataFrame:
        shares = (
            None if self.probabilities is None else self.probabilities.add_prefix("Probability of ")
        )
        flags = self.unusual if self.unusual is not None and self.unusual.any() else None
        return pd.concat([self.predictions, self.classes, flags, shares, self.scores], axis=1)


def read_new_samples(content: bytes, names: pd.Index, **options: Any) -> Table:
    """Read a file whichever way round shows the most of these variables.

    A few rows give the reader little to go by, whereas the names settle the matter. Its own
    guess comes first, so that a known layout is read as the training file was.
    """
    found = []
    for transpose in (None, False, True):
        with suppress(InputError):
            table = read_table(content, transpose=transpose, **options)
            known = names.intersection(list(table.reading.roles))
            if len(known.difference(table.variables.columns)):
                roles = dict.fromkeys(known, "variable")
                table = read_table(content, transpose=transpose, roles=roles, **options)
            found.append((len(known), table))
            if len(known) == len(names):
                break
    return max(found, key=lambda each: each[0])[1] if found else read_table(content, **options)


def match_columns(
    model: SparseEstimator, block: int, samples: pd.DataFrame
) -> tuple[pd.DataFrame, list[str]]:
    """The model's columns in the model's order, with NaN in those that it has no use for."""
    if not isinstance(samples, pd.DataFrame) or samples.empty:
        raise InputError("Give the new samples as a DataFrame with named columns and some rows.")
    names, needed = block_names(model)[block], _needed(model, block)
    _check_present(names[needed], samples.columns, model.preprocessors_[block])
    values = np.full((len(samples), len(names)), np.nan)
    if needed.any():
        values[:, needed] = checked_block(samples[names[needed]])
    matched = pd.DataFrame(values, samples.index, names)
    notes = _column_notes(names, samples.columns) + _filling_notes(model, block, matched)
    return matched, notes


def _needed(model: SparseEstimator, block: int) -> Mask:
    """Only the selected variables, unless each sample is scaled or matched by all its values."""
    steps = model.preprocessors_[block]
    return steps.measured_ if steps.evens_samples or steps.impute == "knn" else model.support(block)


def _check_present(needed: pd.Index, given: pd.Index, steps: Preprocessor) -> None:
    if len(missing := needed[~needed.isin(given)]):
        verb = "normalises" if steps.evens_samples else "compares" * (steps.impute == "knn")
        reason = verb and f", since it {verb} each sample over all variables"
        raise InputError(
            f"The new samples lack {counted(len(missing), 'column')} that the model needs{reason}: "
            f"{listed(missing, 20)}. Add them, or spell the names as in the training data."
        )
    if len(repeated := needed.intersection(given[given.duplicated()])):
        raise InputError(
            f"The new samples have {listed(repeated)} more than once. Keep one of each."
        )


def _column_notes(names: pd.Index, given: pd.Index) -> list[str]:
    cases = {
        "Ignored {} that the training data did not have: {}.": given[~given.isin(names)],
        "Did without {} that the model does not use: {}.": names[~names.isin(given)],
    }
    return [
        text.format(counted(len(columns), "column"), listed(columns))
        for text, columns in cases.items()
        if len(columns)
    ]


def _filling_notes(model: SparseEstimator, block: int, matched: pd.DataFrame) -> list[str]:
    count = int(matched.loc[:, model.support(block)].isna().to_numpy().sum())
    return [f"Filled {counted(count, 'missing cell')} from the training data."] * bool(count)
