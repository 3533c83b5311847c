"""Named tables, lined up by sample ID."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import issparse

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import FitWarning, InputError
from poi_core.estimators.checks import checked_block, column_names
from poi_core.sparse import Labelled, unwrapped
from poi_core.tables.matching import match_stems
from poi_core.tables.table import Table
from poi_core.wording import counted, listed, quoted


@dataclass(frozen=True)
class MatchedBlocks:
    """The samples are those of the longest table, in its order, and then any others."""

    ids: pd.Index
    values: dict[str, Floats]
    has: dict[str, Mask]
    """Which samples each block has. Its other rows mean nothing."""
    variables: dict[str, Any]
    notes: list[str]
    rows: dict[str, pd.Series]
    """For each table with IDs, where each of them went."""

    @classmethod
    def of(cls, blocks: Any) -> MatchedBlocks:
        if isinstance(blocks, MatchedBlocks):
            return blocks
        tables = named_tables(blocks)
        values = {name: checked_block(table, name) for name, table in tables.items()}
        longest = sorted(tables, key=lambda name: -values[name].shape[0])
        frames = {
            n: tables[n].index for n in longest if isinstance(tables[n], pd.DataFrame | Labelled)
        }
        ids, rows, notes = _union(frames or {"": pd.RangeIndex(values[longest[0]].shape[0])})
        has = {}
        for name, block in values.items():
            if name not in rows and block.shape[0] != len(ids):
                raise InputError(
                    f"Block {quoted(name)} has {counted(block.shape[0], 'row')} for {len(ids):,} "
                    "samples, and no IDs to match them by. Give DataFrames, or a row of NaN for "
                    "each sample that a block lacks."
                )
            places, has[name] = rows.get(name, np.arange(len(ids))), np.zeros(len(ids), bool)
            has[name][places] = True if issparse(block) else ~np.isnan(block).all(axis=1)
            if not np.array_equal(places, np.arange(len(ids))):
                source = np.zeros(len(ids), dtype=np.intp)
                source[places] = np.arange(len(places))
                values[name] = block[source]
        variables = {name: column_names(table) for name, table in tables.items()}
        aliases = {name: pd.Series(rows[name], index) for name, index in frames.items()}
        return cls(ids, values, has, variables, notes, aliases)

    def in_order(self, other: Any, name: str) -> Any:
        """A response, groups or covariates for these samples: by ID if both sides have IDs."""
        if not self.rows or not isinstance(other, pd.Series | pd.DataFrame):
            return other
        index = other.index
        if index.equals(self.ids) or (_is_counted(index) and not _is_numbered(self.ids)):
            return other
        if len(index) == len(self.ids) and _is_counted(self.ids) and not _is_numbered(index):
            return other
        _check_unique(index, name)
        places, cut = np.full(len(self.ids), -1), ""
        for alias in self.rows.values():
            found, example = _look_up(alias.index, index)
            places[alias.to_numpy()[found >= 0]], cut = found[found >= 0], cut or example
        if (places < 0).any():
            raise InputError(
                f"{name} has no value for {listed(self.ids[places < 0])}. Add them, or leave "
                "those samples out of every block."
            )
        if cut and not self.notes:
            warnings.warn(_SUFFIXES.format(name, cut), FitWarning, stacklevel=4)
        return other.iloc[places].set_axis(self.ids)


_SUFFIXES = (
    "The IDs of {} were matched without their endings, such as {}. Check that this is right."
)


def named_tables(blocks: Any) -> dict[str, Any]:
    if isinstance(blocks, pd.DataFrame) and blocks.columns.nlevels == 2:
        blocks = {name: blocks[name] for name in blocks.columns.unique(0)}
    if not isinstance(blocks, Mapping) or not blocks or not all(isinstance(n, str) for n in blocks):
        raise InputError(
            "Give the blocks by name, as in {'genes': genes, 'proteins': proteins}, or as one "
            "DataFrame whose columns have the block as their first level."
        )
    tables = {
        name: unwrapped(each.variables if isinstance(each, Table) else each)
        for name, each in blocks.items()
    }
    given = {
        name: each
        for name, each in tables.items()
        if each is not None and np.shape(each)[:1] != (0,)
    }
    if not given:
        raise InputError("Every block is empty. Give at least one that has samples.")
    return given


def _union(indices: dict[str, pd.Index]) -> tuple[pd.Index, dict[str, Indices], list[str]]:
    """All samples, where each table's rows go among them, and any doubts."""
    ids, rows, notes = next(iter(indices.values())), dict[str, Indices](), []
    if all(index.equals(ids) for index in indices.values()):
        return ids, dict.fromkeys(indices, np.arange(len(ids))), []
    for name, index in indices.items():
        _check_unique(index, f"Block {quoted(name)}")
        places, cut = np.full(len(index), -1) if rows else np.arange(len(index)), ""
        for earlier, its_rows in rows.items():
            found, example = _look_up(index, indices[earlier])
            is_new = (places < 0) & (found >= 0) & ~np.isin(its_rows[found], places)
            places[is_new], cut = its_rows[found[is_new]], cut or (example if is_new.any() else "")
        others = index[places < 0]
        places[places < 0] = len(ids) + np.arange(len(others))
        ids, rows[name] = ids.append(others) if len(others) else ids, places
        if cut:
            notes.append(_SUFFIXES.format(f"block {quoted(name)}", cut))
    return ids, rows, notes


def _look_up(ours: pd.Index, theirs: pd.Index) -> tuple[Indices, str]:
    """Each of our IDs' place in theirs, or -1; and an example if their endings had to be cut."""
    if not (ours.is_unique and theirs.is_unique):
        return np.full(len(ours), -1), ""
    found = theirs.get_indexer(ours)
    if (found >= 0).any():
        return found, ""
    found = match_stems(list(map(str, ours)), list(map(str, theirs)))
    if not (found >= 0).any():
        return found, ""
    first = int(np.argmax(found >= 0))
    return found, f"{quoted(ours[first])} with {quoted(theirs[found[first]])}"


def _check_unique(index: pd.Index, name: str) -> None:
    if index.has_duplicates:
        raise InputError(
            f"{name} has {listed(index[index.duplicated()].unique())} more than once, so its "
            "samples cannot be matched by ID. Keep or average one row for each."
        )


def _is_numbered(index: pd.Index) -> bool:
    return index.dtype.kind in "iu"


def _is_counted(index: pd.Index) -> bool:
    """0, 1, 2 is a count of the rows, not a set of IDs."""
    return _is_numbered(index) and np.array_equal(index, np.arange(len(index)))
