"""The terms in which an analysis states its held-out performance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import rankdata
from sklearn.metrics import roc_curve

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import InputError
from poi_core.problems.cca import correlations
from poi_core.response import Response

Measures = dict[str, Any]
"""Held-out results of one fit on one split. Single numbers and `Ratio`s of them make the curve.

"eigenvalues" is a `Ratio` for each component: the held-out twin of what the page's bars show.
"""

AUC = "Area under the ROC curve (AUC)"
_TINY_FOLD = 3
"""A correlation of three samples has one degree of freedom."""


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
    null_sd: float = math.nan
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
    def z_score(self) -> float:
        """How far the value is ahead of chance, in units of `null_sd`."""
        gain = self.chance - self.value if self.lower_is_better else self.value - self.chance
        return gain / self.null_sd if self.null_sd else 0.0

    def value_at(self, z: float) -> float:
        """The value that would have this z-score."""
        return self.chance + (-z if self.lower_is_better else z) * self.null_sd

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
    null_sd = math.sqrt((K - 1) / trials) / K
    return Measure("Balanced error", float(value), 1 - 1 / K, null_sd, True, True, trials=trials)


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
    wins = pairs = variance = 0.0
    for second, odds in _comparable(splits):
        count = second.sum() * (~second).sum()
        wins += rankdata(odds)[second].sum() - second.sum() * (second.sum() + 1) / 2
        pairs, variance = pairs + count, variance + count * (len(second) + 1) / 12
    if not pairs:
        return Measure(AUC, math.nan, 0.5)
    # Repeats of the folds, and of a subject, add pairs but no knowledge.
    sides = (actual, ~actual)
    repeats = sum(1 / len(set(units[s])) for s in sides) / sum(1 / s.sum() for s in sides)
    null_sd = math.sqrt(variance * max(repeats, len(units) / count_independent(splits))) / pairs
    return Measure(AUC, wins / pairs, 0.5, null_sd, trials=0.25 / null_sd**2, backs_verdict=True)


def roc_points(splits: Splits) -> pd.DataFrame:
    """The splits' ROC curves, averaged so that the area under them is `area_under_roc`."""
    if not (parts := _comparable(splits)):
        raise InputError("A ROC curve needs samples of both classes.")
    curves = [roc_curve(second, rankdata(odds))[:2] for second, odds in parts]
    corners = np.unique(np.concatenate([false for false, _ in curves]))
    sides = (corners[:, None] + [-1e-12, 1e-12]).ravel()  # a curve may rise straight up
    true = np.average(
        [np.interp(sides, *curve) for curve in curves],
        weights=[second.sum() * (~second).sum() for second, _ in parts],
        axis=0,
    )
    return pd.DataFrame({"false_positive_rate": corners.repeat(2), "true_positive_rate": true})


def _comparable(splits: Splits) -> list[tuple[Mask, Floats]]:
    """The splits that have both classes; failing any, all samples together if they do."""
    each = [(split.actual == 1, split.extra) for split in splits]
    together = [(joined(splits, "actual") == 1, joined(splits, "extra"))]
    within, pooled = (
        [p for p in parts if 0 < p[0].sum() < len(p[0])] for parts in (each, together)
    )
    return within or pooled


def response_measures(response: Response, splits: Splits) -> list[Measure]:
    """How well a response was predicted. Numbers come as deviations from the training mean."""
    if response.has_classes:
        errors = class_errors(response.classes, response.shown_order, splits)
        has_odds = len(response.classes) == 2 and splits[0].extra is not None
        return [*errors, area_under_roc(splits)] if has_odds else errors
    actual, predicted = joined(splits, "actual"), joined(splits, "predicted")
    correlation = correlations(actual[:, None], predicted[:, None])[0]
    share = 1 - np.sum((actual - predicted) ** 2) / np.sum(actual**2) if actual.any() else 0.0
    null_sd = count_independent(splits) ** -0.5
    return [
        Measure("Correlation with the response", correlation, 0.0, null_sd, limits=(-1, 1)),
        Measure(
            "Variance of the response explained", share, 0.0, is_share=True, limits=(-np.inf, 1)
        ),
    ]


def joined(splits: Splits, name: str) -> Any:
    return np.concatenate([getattr(split, name) for split in splits])


def count_independent(splits: Splits) -> int:
    return len(set(joined(splits, "units")))


def are_tiny(fold_sizes: Sequence[int]) -> bool:
    """Whether the folds hold out too few samples for a correlation or a variance of their own."""
    return len(fold_sizes) > 2 and bool(np.median(fold_sizes) <= _TINY_FOLD)
