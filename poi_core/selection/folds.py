"""Seeded splits that balance classes and keep groups whole."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import check_cv
from sklearn.utils import check_random_state

from poi_core.arrays import Indices, Mask
from poi_core.errors import InputError
from poi_core.response import Response, can_be_classes
from poi_core.solver.arguments import positive_count
from poi_core.wording import counted, listed

Split = tuple[Indices, Indices]


@dataclass(frozen=True)
class Folds:
    """Seeded splits that balance classes and keep groups whole.

    It serves as `cv` in our estimators, which seed it with their `random_state`, and anywhere in
    scikit-learn, where the seed is 0.

    Parameters
    ----------
    n_folds : int, default 5
        The folds in one round. Fewer are used if the samples or groups are too few.
    repeats : int, default 1
        How many rounds, each dealt afresh.
    holdout : float, optional
        If given, `repeats` random splits each hold out this share, and `n_folds` is unused.

    Examples
    --------
    >>> from poi_core import Folds
    >>> classes = ["a"] * 6 + ["b"] * 3
    >>> [len(held_out) for _, held_out in Folds(3).split(range(9), classes)]
    [3, 3, 3]
    """

    n_folds: int = 5
    repeats: int = 1
    holdout: float | None = None

    def __post_init__(self) -> None:
        positive_count(self.n_folds, "The number of folds", least=2)
        positive_count(self.repeats, "The number of repeats")
        if self.holdout is not None and not (
            isinstance(self.holdout, Real) and 0 < self.holdout < 1
        ):
            raise InputError(f"holdout must be a share between 0 and 1, not {self.holdout!r}.")

    def split(self, X: Any, y: Any = None, groups: Any = None) -> Iterator[Split]:
        """The training rows and the held-out rows of each split."""
        has_classes = y is not None and np.size(y) == len(y) and can_be_classes(y)
        strata = pd.factorize(np.ravel(y))[0] if has_classes else np.zeros(np.shape(X)[0], np.intp)
        return iter(make_splits(self, strata, groups)[0])

    def get_n_splits(self, X: Any = None, y: Any = None, groups: Any = None) -> int:
        """How many splits `split` makes."""
        if X is None:
            return self.repeats * (1 if self.holdout else self.n_folds)
        return len(list(self.split(X, y, groups)))


def steady_folds(n_samples: int) -> Folds:
    """Five folds, in as many rounds as it takes to hold out 200 samples, and at most four.

    A small study's curve depends most on how the folds fell, and its rounds cost least.
    """
    return Folds(5, repeats=min(4, math.ceil(200 / n_samples)))


def make_splits(
    cv: Any, strata: Indices, groups: Any = None, random_state: Any = 0, least: int = 1
) -> tuple[list[Split], list[str]]:
    """Training and held-out rows, and sentences on any adaptation.

    `cv` is a number of folds, a `Folds`, a scikit-learn splitter or a list of splits. Folds are
    made fewer until each can hold out `least` samples.
    """
    if not isinstance(cv, Integral | Folds):
        if (not hasattr(cv, "split") and not np.iterable(cv)) or isinstance(cv, str):
            raise InputError(f"cv must be a number of folds, a Folds or a splitter, not {cv!r}.")
        extra = {} if groups is None else {"groups": groups}
        return list(check_cv(cv).split(np.zeros((len(strata), 1)), strata, **extra)), []
    folds = cv if isinstance(cv, Folds) else Folds(int(cv))
    units = group_codes(groups, len(strata))
    n_folds = min(folds.n_folds, int(units.max()) + 1, len(strata) // least)
    unit = "sample" if groups is None else "group"
    if n_folds < 2 or len(strata) < 3:
        raise InputError(
            f"{counted(int(units.max()) + 1, unit)} cannot be "
            "cross-validated. Bring more, or state the penalty yourself."
        )
    notes = []
    if n_folds < folds.n_folds and folds.holdout is None:
        notes.append(f"There are too few {unit}s for {folds.n_folds} folds, so {n_folds} are used.")
    masks = _held_out(folds, n_folds, strata, units, check_random_state(random_state))
    return [(np.flatnonzero(~held), np.flatnonzero(held)) for held in masks], notes


def group_codes(groups: Any, n_samples: int) -> Indices:
    """0, 1, … by first appearance. Without groups, every sample is its own."""
    if groups is None:
        return np.arange(n_samples)
    labels = np.asarray(groups, dtype=object)
    if labels.shape != (n_samples,):
        raise InputError(f"groups must hold one label for each of the {n_samples} samples.")
    codes = pd.factorize(labels)[0]
    if (codes < 0).any():
        raise InputError(
            f"The group is missing for {counted(int((codes < 0).sum()), 'sample')}. "
            "Fill it in, or leave those samples out."
        )
    return codes


def class_notes(response: Response, units: Indices, cv: Any) -> list[str]:
    """What the user should know about folding these classes."""
    classes, sizes, n_folds = response.classes, response.sizes, getattr(cv, "n_folds", cv)
    pairs = np.unique([response.values, units], axis=1)
    confined = (np.bincount(pairs[0], minlength=len(sizes)) == 1) & (sizes > 1)
    if confined.all():
        raise InputError(
            "Each class is a single group, so a fold that holds one out has never seen its "
            "class. Keep together the rows of a subject or batch, not those of a class."
        )
    notes = []
    if confined.any():
        notes.append(
            f"Only 1 group in {named_classes(classes, confined)}: cross-validation cannot both "
            "learn and test it, and always counts it as an error."
        )
    if isinstance(n_folds, int) and (small := (sizes > 1) & (sizes < n_folds)).any():
        notes.append(
            f"Fewer samples than the {counted(n_folds, 'fold')} in "
            f"{named_classes(classes, small)}: they are held out one at a time, so some folds "
            "have none."
        )
    return notes


def named_classes(classes: Any, chosen: Mask) -> str:
    return f"{'class' if chosen.sum() == 1 else 'each of the classes'} {listed(classes[chosen])}"


def _held_out(
    folds: Folds, n_folds: int, strata: Indices, units: Indices, random: np.random.RandomState
) -> Iterator[Mask]:
    """Shuffle the units, line them up by stratum, and deal them out like cards.

    Unlike scikit-learn's stratified splitters this copes with classes smaller than the number of
    folds: their members land in different folds.
    """
    unit_strata = pd.factorize(strata[np.unique(units, return_index=True)[1]])[0]
    count = len(unit_strata)
    for _ in range(folds.repeats):
        place = np.argsort(np.lexsort((random.permutation(count), unit_strata)))[units]
        if folds.holdout is None:
            yield from (place % n_folds == fold for fold in range(n_folds))
        else:
            share = np.clip(folds.holdout, 1 / count, 1 - 1 / count)
            yield (place * share + random.uniform()) % 1 < share
