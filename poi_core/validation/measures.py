"""Held-out performance of each analysis, beside what chance would give."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import mannwhitneyu

from poi_core.arrays import Indices
from poi_core.estimators import SparseCCA, SparseLDA, SparsePCA, SparseSIR
from poi_core.problems.cca import correlations
from poi_core.validation.predictions import Predictions

Splits = Sequence[Predictions]


@dataclass(frozen=True)
class Measure:
    name: str
    value: float
    chance: float
    luck: float = math.nan
    """The standard deviation of the value when there is nothing to find."""
    is_share: bool = False
    lower_is_better: bool = False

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


def measure(model: Any, splits: Splits) -> list[Measure]:
    """The first one is the headline. With a row for each component, those come last, in order."""
    if isinstance(model, SparseLDA):
        return _errors(model.classes_, splits) + (_area(splits) if len(model.classes_) == 2 else [])
    if isinstance(model, SparseSIR):
        is_numeric = model.categories_ is None
        return _association(splits) if is_numeric else _errors(model.categories_, splits)
    if isinstance(model, SparseCCA):
        return _canonical_correlations(splits)
    return _variance(splits) if isinstance(model, SparsePCA) else _kurtosis(splits)


def balanced_error(confusion: Indices, units: Sequence[int] | Indices) -> Measure:
    """From counts with the true classes in rows, and the independent samples in each class."""
    sizes = confusion.sum(axis=1)
    present = sizes > 0
    value = 1 - np.mean(confusion.diagonal()[present] / sizes[present])
    K = int(present.sum())
    luck = math.sqrt((K - 1) * np.sum(1 / np.asarray(units)[present])) / K**2
    return Measure("Balanced error", float(value), 1 - 1 / K, luck, True, True)


def _errors(classes: Any, splits: Splits) -> list[Measure]:
    actual, predicted, units = (_joined(splits, name) for name in ("actual", "predicted", "units"))
    K = len(classes)
    confusion = np.bincount(actual * K + predicted, minlength=K * K).reshape(K, K)
    shares = confusion.sum(axis=1) / len(actual)
    with np.errstate(invalid="ignore"):
        missed = 1 - confusion.diagonal() / confusion.sum(axis=1)
    rates = {"Overall error": (np.mean(actual != predicted), 1 - shares.max())} | {
        f"Error in class {name}": (missed[k], 1 - shares[k]) for k, name in enumerate(classes)
    }
    return [
        balanced_error(confusion, [len(set(units[actual == k])) for k in range(K)]),
        *(
            Measure(name, *pair, is_share=True, lower_is_better=True)
            for name, pair in rates.items()
        ),
    ]


def _area(splits: Splits) -> list[Measure]:
    """Pairs are compared within a split where possible, since each split has its own scale."""
    ranked = [(split.actual == 1, split.extra) for split in splits]
    if not any(0 < second.sum() < len(second) for second, _ in ranked):
        ranked = [(_joined(splits, "actual") == 1, _joined(splits, "extra"))]
    wins = pairs = 0.0
    for second, odds in ranked:
        if 0 < second.sum() < len(second):
            wins += mannwhitneyu(odds[second], odds[~second], method="asymptotic").statistic
            pairs += second.sum() * (~second).sum()
    return [Measure("Area under the ROC curve (AUC)", wins / pairs if pairs else math.nan, 0.5)]


def _association(splits: Splits) -> list[Measure]:
    # Both are measured from the training mean, which otherwise opposes the held-out one.
    mean = _joined(splits, "extra")
    actual, predicted = _joined(splits, "actual") - mean, _joined(splits, "predicted") - mean
    correlation = correlations(actual[:, None], predicted[:, None])[0]
    explained = 1 - np.sum((actual - predicted) ** 2) / np.sum(actual**2) if actual.any() else 0.0
    return [
        Measure("Correlation with the response", correlation, 0.0, _independent(splits) ** -0.5),
        Measure("Variance of the response explained", explained, 0.0, is_share=True),
    ]


def _canonical_correlations(splits: Splits) -> list[Measure]:
    each = np.mean([correlations(split.actual, split.predicted) for split in splits], axis=0)
    per_split = np.mean([len(set(split.units)) for split in splits])
    # Centring costs each split one of its samples.
    luck = max(1.0, _independent(splits) * (1 - 1 / per_split)) ** -0.5
    pairs = ["strongest pair", *(f"pair ranked {k}" for k in range(2, len(each) + 1))]
    named = zip(pairs, each, strict=True)
    return [Measure(f"Correlation of the {pair}", r, 0.0, luck) for pair, r in named]


def _variance(splits: Splits) -> list[Measure]:
    """Chance is what the same directions would explain if the variables were uncorrelated."""
    total = _joined(splits, "actual").sum() or 1.0
    explained, chance = (
        _joined(splits, name).sum(axis=0) / total for name in ("predicted", "extra")
    )
    spread = chance * math.sqrt(2 / _independent(splits))
    whole = "Variance explained", explained.sum(), chance.sum(), math.hypot(*spread)
    parts = [
        (f"Variance explained by component {k}", *numbers)
        for k, numbers in enumerate(zip(explained, chance, spread, strict=True), 1)
    ]
    return [_mean_square(*each) for each in (whole, *parts)]


def _mean_square(name: str, value: float, chance: float, spread: float) -> Measure:
    """Luck raises a variance further than it lowers one, so the lead is that of its cube root."""
    root = math.cbrt(value / chance) if chance else 1.0
    return Measure(name, value, chance, spread * (1 + root + root**2) / 3, is_share=True)


def _kurtosis(splits: Splits) -> list[Measure]:
    """Chance is the normal distribution's 3."""
    scores = _joined(splits, "predicted")
    second, fourth = np.mean(scores**2, axis=0), np.mean(scores**4, axis=0)
    each = np.divide(fourth, second**2, out=np.full(len(second), 3.0), where=second > 0)
    luck = math.sqrt(24 / _independent(splits))
    return [Measure(f"Kurtosis of component {k}", v, 3.0, luck) for k, v in enumerate(each, 1)]


def _joined(splits: Splits, name: str) -> Any:
    return np.concatenate([getattr(split, name) for split in splits])


def _independent(splits: Splits) -> int:
    return len(set(_joined(splits, "units")))
