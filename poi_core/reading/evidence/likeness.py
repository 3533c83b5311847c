"""Which columns are alike, in their names and in their values, as samples of one study are."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices, Mask

Lines = TypeVar("Lines", list[str], Indices)
#: Enough to judge a column by, and the fewest that will do in a very wide table.
_MOST_ROWS, _MOST_CELLS, _FEWEST_ROWS = 300, 1_000_000, 8
#: With fewer rows, signs and correlations differ by chance.
_ROWS_TO_COMPARE = 30
#: A column is signed if this share of it is negative, and not just a stray cell.
_SIGNED = 0.15
#: In powers of ten: numbers beyond this are often written without their fraction.
_LARGE = 4
#: In powers of ten: samples of one study lie closer than this.
_SAME_SCALE = 0.8


@dataclass(frozen=True)
class Profiles:
    """What kind of value each column holds, judged from rows all over the table."""

    values: Floats
    whole: Mask
    signed: Mask
    #: Constant, or counting.
    regular: Mask
    scale: Floats

    @classmethod
    def of(cls, values: Floats) -> "Profiles":
        values = some_rows(values)
        sizes = np.abs(np.nan_to_num(values))
        count = np.count_nonzero(sizes, axis=0)
        # The upper quartile of what is not zero, since zeros and gaps vary from sample to sample.
        place = np.minimum(len(values) - 1 - count // 4, len(values) - 1)
        typical = np.take_along_axis(np.sort(sizes, axis=0), place[None], axis=0)[0]
        return cls(
            values,
            (sizes == np.round(sizes)).all(axis=0),
            (values < 0).sum(axis=0) > _SIGNED * count,
            (np.diff(values, n=2, axis=0) == 0).all(axis=0) & (count > 0) & (len(values) > 3),
            np.log10(np.where(count > 0, typical, np.nan)),
        )

    def same_kind(self, ours: Indices, theirs: Indices | int) -> Mask:
        large = np.fmin(self.scale[ours], self.scale[theirs]) > _LARGE
        signs = (self.signed[ours] == self.signed[theirs]) | (len(self.values) < _ROWS_TO_COMPARE)
        whole = (self.whole[ours] == self.whole[theirs]) | large
        return (whole & signs & ~self.regular[ours]) | np.isnan(self.scale[ours])

    def alike(self, ours: Indices, theirs: Indices | int) -> Mask:
        apart = np.abs(self.scale[ours] - self.scale[theirs]) > _SAME_SCALE
        return self.same_kind(ours, theirs) & ~apart & ~self.regular[theirs]

    def typical(self, columns: Indices) -> int:
        return int(columns[np.argsort(np.nan_to_num(self.scale[columns]))[len(columns) // 2]])

    def agreement(self, ours: Indices, block: Indices) -> Floats:
        """Rank correlations with the block's mean: what abounds in one sample abounds in all."""
        if len(self.values) < _ROWS_TO_COMPARE:
            return np.full(len(ours), np.nan)
        mean = _ranks(self.values[:, block[:_MOST_ROWS]]).mean(axis=1)
        ranks = _ranks(self.values[:, ours])
        norms = np.linalg.norm(ranks, axis=0) * np.linalg.norm(mean)
        return mean @ ranks / np.where(norms > 0, norms, np.nan)


def some_rows(values: Floats) -> Floats:
    """Evenly spaced, and the fewer the wider the table is."""
    most = int(np.clip(_MOST_CELLS // max(values.shape[1], 1), _FEWEST_ROWS, _MOST_ROWS))
    return values[:: max(len(values) // most, 1)]


def spaced(lines: Lines) -> Lines:
    """Enough of them to judge by, from all over the table."""
    return lines[:: max(len(lines) // _MOST_ROWS, 1)]


def marks(name: str) -> set[str]:
    """What a name may share with its like: all but its numbers, its first word, its last."""
    words = re.findall(r"[^\W_]+", name.casefold())
    found = {re.sub(r"\d+", "#", name)} if re.search(r"\d", name) else set()
    if len(words) > 1:
        found |= {f"{side}{word}" for side, word in (("<", words[0]), (">", words[-1]))}
    return found


def shape(name: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", name))


def is_series(names: list[str], share: float = 0.5) -> bool:
    """Whether most names are like another but for their numbers."""
    counts = Counter(re.sub(r"\d+", "#", name) for name in names)
    return sum(count for count in counts.values() if count > 1) > share * len(names)


def shared_marks(names: list[set[str]]) -> set[str]:
    counts = Counter(mark for found in names for mark in found)
    return {mark for mark, count in counts.items() if count > 1}


def longest_run(columns: Indices, joined: Mask) -> Indices:
    """`joined` says of each column after the first whether it goes with the one before."""
    runs = np.split(columns, np.flatnonzero(~joined) + 1)
    return max(reversed(runs), key=len)


def _ranks(values: Floats) -> Floats:
    """Centred, with gaps ranked as zeros."""
    return pd.DataFrame(np.nan_to_num(values)).rank().to_numpy() - (len(values) + 1) / 2
