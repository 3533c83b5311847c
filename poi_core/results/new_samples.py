"""Bringing new samples into line with the variables that a model was fitted on."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from poi_core.arrays import Floats, Mask
from poi_core.errors import FitWarning, InputError
from poi_core.estimators.base import Forecast, SparseEstimator
from poi_core.estimators.checks import checked_block, checked_design
from poi_core.estimators.matched import MatchedBlocks, named_tables
from poi_core.estimators.multiblock import SparseBlocks
from poi_core.estimators.names import block_names
from poi_core.preparing.preprocess import Preprocessor
from poi_core.results.novelty import UNUSUAL, unlike_training
from poi_core.sparse import CELLS_AT_ONCE, Labelled, as_csr, spaced_rows, spacing, unwrapped
from poi_core.tables.read import read_table
from poi_core.tables.table import Table
from poi_core.wording import counted, listed, quoted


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


class Projected(NamedTuple):
    scores: Floats
    forecast: Forecast
    unusual: pd.Series
    doubts: list[str]
    notes: list[str]


def projected(
    model: SparseEstimator, index: int, samples: Any, groups: Any, covariates: Any
) -> Projected:
    """From one block's variables."""
    matched, unusual, doubts, notes = _examined(model, index, samples)
    block, design = model.blocks_[index], checked_design(samples, len(unusual), groups, covariates)
    scores = block.scores(block.steps.apply(matched, *design))
    forecast = model.forecast(scores)
    if adjustment := block.steps.adjustment:
        doubts += adjustment.doubts(*design)
        forecast = _withheld(forecast, adjustment.unpaired(design[0]))
    return Projected(scores, forecast, unusual, doubts, notes)


def _withheld(forecast: Forecast, rows: Mask) -> Forecast:
    if not rows.any():
        return forecast
    classes, probabilities, predictions = forecast
    return Forecast(
        None if classes is None else np.where(rows, None, classes),
        None if probabilities is None else probabilities.mul(np.where(rows, np.nan, 1), axis=0),
        None if predictions is None else np.where(rows, np.nan, predictions),
    )


def projected_blocks(
    model: SparseBlocks, samples: Any, block: str, groups: Any, covariates: Any
) -> Projected:
    names = [each.name for each in model.blocks_]
    if not isinstance(samples, Mapping) and getattr(samples, "columns", pd.Index([])).nlevels == 1:
        samples = {block if block in names else block_holding(model, samples): samples}
    tables, matched, flags = named_tables(samples), {}, []
    doubts, notes = list[str](), list[str]()
    for name, table in tables.items():
        if name not in names:
            raise InputError(
                f"The model has no block {quoted(name)}. Its blocks are {listed(names, 20)}."
            )
        if isinstance(table, pd.DataFrame):
            table = table[table.notna().any(axis=1)]
        if table.shape[0]:
            matched[name], unusual, *said = _examined(model, names.index(name), table)
            flags.append(unusual.to_numpy())
            for target, own in zip((doubts, notes), said, strict=True):
                target += [f"Block {quoted(name)}: {each}" for each in own]
    joined = MatchedBlocks.of(matched)
    with warnings.catch_warnings(action="ignore", category=FitWarning):  # they become doubts
        prepared = model.prepare_blocks(joined, groups, covariates)
    adjustment, unusual = model.steps_[0].adjustment, pd.Series(False, joined.ids, name=UNUSUAL)
    doubts += adjustment.doubts(prepared.groups, prepared.covariates) if adjustment else []
    for name, own_flags in zip(matched, flags, strict=True):
        unusual.iloc[joined.rows[name].to_numpy()[own_flags]] = True
    for name, has in zip(names, prepared.has.T, strict=True):
        if lacking := int((~has).sum()):
            notes.append(f"Did without block {quoted(name)} for {counted(lacking, 'sample')}.")
    found = model.consensus_scores(prepared), model.forecast_sample(prepared)
    return Projected(*found, unusual, joined.notes + doubts, notes)


def block_holding(model: SparseEstimator, samples: Any) -> str:
    """The name of the block whose variables are most like these columns."""
    given, names = getattr(unwrapped(samples), "columns", pd.Index([])), block_names(model)
    shares = np.array(
        [each.isin(given).sum() / len(each.union(given, sort=False)) for each in names]
    )
    best = [block.name for block, s in zip(model.blocks_, shares, strict=True) if s == shares.max()]
    if not shares.any():
        each = (
            f"{quoted(b.name)} has {listed(own, 2)}"
            for b, own in zip(model.blocks_, names, strict=True)
        )
        raise InputError(
            f"These samples match no block: their columns are {listed(given, 3) or 'unnamed'}, and "
            f"{'; '.join(each)}. Spell the names as in training, and check which way round the "
            "table is."
        )
    if len(best) > 1:
        raise InputError(f"These columns fit {listed(best)} alike. Say which block they are.")
    return best[0]


def _examined(
    model: SparseEstimator, index: int, samples: Any
) -> tuple[Any, pd.Series, list[str], list[str]]:
    """The samples in the model's columns, a flag for each that is unusual, doubts, and notes."""
    table = unwrapped(samples)
    if isinstance(table, Labelled) and table.shape[0] * table.shape[1] <= CELLS_AT_ONCE:
        table = pd.DataFrame(table.values.toarray(), *table.axes)
    if not isinstance(table, Labelled):
        matched, notes = match_columns(model, index, table)
        return matched, *unlike_training(model, index, table), notes
    names = block_names(model)[index]
    _check_present(names[_needed(model, index)], table.columns, model.preprocessors_[index])
    places = np.flatnonzero(table.columns.isin(names) & ~table.columns.duplicated())
    targets = names.get_indexer(table.columns[places])
    ones = np.ones(len(places), table.values.dtype)
    moved = table.values @ csr_array((ones, (places, targets)), (table.shape[1], len(names)))
    some = spaced_rows(table.values)
    ids = table.index[:: spacing(table.values)]
    flags, doubts = unlike_training(model, index, pd.DataFrame(some, ids, table.columns))
    unusual = pd.Series(False, table.index, name=UNUSUAL)
    unusual.iloc[:: spacing(table.values)] = flags.to_numpy()
    note = f"Only {len(some):,} evenly spaced samples were compared with the training data."
    matched = Labelled(as_csr(moved), table.index, names)
    return matched, unusual, doubts, [*_column_notes(names, table.columns), note]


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
    return (
        steps.measured_
        if steps.evens_samples or steps.impute == "knn"
        else model.blocks_[block].support
    )


def _check_present(needed: pd.Index, given: pd.Index, steps: Preprocessor) -> None:
    if len(missing := needed[~needed.isin(given)]):
        verb = "normalises" if steps.evens_samples else "compares"
        needs_all = steps.evens_samples or steps.impute == "knn"
        reason = f", since it {verb} each sample over all variables" if needs_all else ""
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
    count = int(matched.loc[:, model.blocks_[block].support].isna().to_numpy().sum())
    return [f"Filled {counted(count, 'missing cell')} from the training data."] if count else []
