"""The terms in which an analysis states its held-out performance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import rankdata

from poi_core.arrays import Floats, Indices

Measures = dict[str, Any]
"""Held-out results of one fit on one split. Single numbers and `Ratio`s of them make the curve.

"eigenvalues" is a `Ratio` for each component: the held-out twin of what the page's bars show.
"""

AUC = "Area under the ROC curve (AUC)"
_TINY_FOLD = 3


@dataclass(frozen=True)
class Quantity:
    """A number that is plotted or tuned by: its name on an axis and what it means."""

    name: str
    meaning: str
    percent: bool = False
    lower_is_better: bool = False
    enough: float | None = None
    """If set, the best stop is the sparsest that reaches this, since more would always gain."""
    slack: float = 0.0
    """A stop that trails the best by this share of chance counts as a tie; the sparser wins."""

    @property
    def sign(self) -> int:
        """What to multiply by, so that higher is better."""
        return -1 if self.lower_is_better else 1

    def text(self, value: float, digits: int = 3) -> str:
        return f"{value:.1%}" if self.percent else f"{float(f'{value:.{digits}g}'):g}"


SCORE = Quantity("Held-out score", "Sum of held-out eigenvalues; higher is better.")


class Ratio(NamedTuple):
    """A measure whose two parts are summed over the splits before they are divided."""

    part: Any
    whole: Any


def by_split(held_out: Sequence[Measures], name: str) -> Floats:
    """A measure's value on each split, such that their mean and its standard error are right."""
    values = [split[name] for split in held_out]
    if not isinstance(values[0], Ratio):
        return np.array(values)
    parts, wholes = (
        np.array(each) for each in zip(*(np.broadcast_arrays(*v) for v in values), strict=True)
    )
    whole = np.where(wholes.mean(axis=0) > 0, wholes.mean(axis=0), np.inf)
    pooled = parts.mean(axis=0) / whole
    return pooled + (parts - pooled * wholes) / whole


def mean_of(held_out: Sequence[Measures], name: str) -> Any:
    return by_split(held_out, name).mean(axis=0)


@dataclass(frozen=True)
class Predictions:
    """Arrays with a row for each held-out sample. What they hold depends on the analysis."""

    units: Indices
    actual: Any
    predicted: Any
    extra: Any = None


Splits = Sequence[Predictions]


@dataclass(frozen=True)
class Measure:
    """A held-out figure, beside what chance would give."""

    name: str
    value: float
    chance: float
    luck: float = math.nan
    """The standard deviation of the value when there is nothing to find."""
    is_share: bool = False
    lower_is_better: bool = False
    limits: tuple[float, float] = (-math.inf, math.inf)
    """The values that it can take, and so where its interval must lie."""
    trials: float = math.nan
    """For a rate, the number of independent samples whose plain rate would be as precise."""
    backs_verdict: bool = False
    """Whether it can show an effect that the headline misses."""

    @property
    def lead(self) -> float:
        """How far the value is ahead of chance, in units of `luck`."""
        gain = self.chance - self.value if self.lower_is_better else self.value - self.chance
        return gain / self.luck if self.luck else 0.0

    def ahead_by(self, lead: float) -> float:
        """The value that would have this lead."""
        return self.chance + (-lead if self.lower_is_better else lead) * self.luck

    def show(self, number: float) -> str:
        if math.isnan(number):
            return "–"
        return f"{number:.1%}" if self.is_share else f"{round(number, 2) + 0.0:.2f}"


def confusion_counts(actual: Indices, predicted: Indices, n_classes: int) -> Indices:
    """True classes in rows, predicted ones in columns."""
    return np.bincount(actual * n_classes + predicted, minlength=n_classes**2).reshape(
        n_classes, -1
    )


def balanced_error(
    confusion: Indices, units: Sequence[int] | Indices, in_all: float = math.inf
) -> Measure:
    """From counts with the true classes in rows, and the independent samples in each class.

    A subject that has all K classes gives only K - 1 comparisons, so `in_all` subjects set a limit.
    """
    sizes = confusion.sum(axis=1)
    present = sizes > 0
    value = 1 - np.mean(confusion.diagonal()[present] / sizes[present])
    K = int(present.sum())
    trials = min(K**2 / np.sum(1 / np.asarray(units)[present]), max(K - 1, 1) * in_all)
    luck = math.sqrt((K - 1) / trials) / K
    return Measure("Balanced error", float(value), 1 - 1 / K, luck, True, True, trials=trials)


def class_errors(classes: Any, order: Indices, splits: Splits) -> list[Measure]:
    """The balanced error, the overall error, and that of each class in `order`."""
    actual, predicted, units = (joined(splits, name) for name in ("actual", "predicted", "units"))
    confusion = confusion_counts(actual, predicted, len(classes))
    shares, in_all = confusion.sum(axis=1) / len(actual), count_independent(splits)
    sizes = [len(set(units[actual == k])) for k in range(len(classes))]
    with np.errstate(invalid="ignore"):
        missed = 1 - confusion.diagonal() / confusion.sum(axis=1)
    rates = {"Overall error": (np.mean(actual != predicted), 1 - shares.max(), in_all)} | {
        f"Error in class {classes[k]}": (missed[k], 1 - shares[k], sizes[k]) for k in order
    }
    return [
        balanced_error(confusion, sizes, in_all),
        *(
            Measure(name, value, chance, is_share=True, lower_is_better=True, trials=trials)
            for name, (value, chance, trials) in rates.items()
        ),
    ]


def area_under_roc(splits: Splits) -> Measure:
    """For two classes, with the second one's log odds in `extra`.

    Pairs are compared within a split where possible, since each split has its own scale.
    """
    actual, units = joined(splits, "actual") == 1, joined(splits, "units")
    ranked = [(split.actual == 1, split.extra) for split in splits]
    if not any(0 < second.sum() < len(second) for second, _ in ranked):
        ranked = [(actual, joined(splits, "extra"))]
    wins = pairs = variance = 0.0
    for second, odds in ranked:
        count = second.sum() * (~second).sum()
        wins += rankdata(odds)[second].sum() - second.sum() * (second.sum() + 1) / 2
        pairs, variance = pairs + count, variance + count * (len(second) + 1) / 12
    if not pairs:
        return Measure(AUC, math.nan, 0.5)
    # Repeats of the folds, and of a subject, add pairs but no knowledge.
    sides = (actual, ~actual)
    repeats = sum(1 / len(set(units[s])) for s in sides) / sum(1 / s.sum() for s in sides)
    luck = math.sqrt(variance * max(repeats, len(units) / count_independent(splits))) / pairs
    return Measure(AUC, wins / pairs, 0.5, luck, trials=0.25 / luck**2, backs_verdict=True)


def joined(splits: Splits, name: str) -> Any:
    return np.concatenate([getattr(split, name) for split in splits])


def count_independent(splits: Splits) -> int:
    return len(set(joined(splits, "units")))


def are_tiny(fold_sizes: Sequence[int]) -> bool:
    """Whether the folds hold out too few samples for a correlation or a variance of their own."""
    return len(fold_sizes) > 2 and bool(np.median(fold_sizes) <= _TINY_FOLD)
