"""A response that is a set of classes: its codes, its order, its priors, and folding it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import InputError
from poi_core.selection.sample import Sample
from poi_core.wording import counted, listed

MAX_CLASSES = 100


def class_codes(values: Any, classes: Any) -> Any:
    codes = pd.Index(classes).get_indexer(values)
    if (codes < 0).any():
        raise InputError(
            f"The class '{values[codes < 0][0]}' is not among the training classes. "
            "Leave its samples out of the tuning set."
        )
    return codes


def distinct_classes(values: Any) -> Any:
    try:
        classes = np.unique(values)
    except TypeError as error:
        raise InputError("The classes mix text and numbers. Make them all text.") from error
    if len(classes) < 2:
        raise InputError(
            f"The response has only one class, '{classes[0]}', so there is nothing to tell apart. "
            "Choose another column."
        )
    if len(classes) > MAX_CLASSES:
        raise InputError(
            f"The response has {len(classes):,} classes and the limit is {MAX_CLASSES}. If it is a "
            "measurement, use SIR on its numbers; if it holds names, the table may be transposed."
        )
    return classes


def class_order(y: Any, classes: Any) -> Indices:
    """The places in `classes` in the order to show them: an ordered Categorical has its own."""
    dtype = getattr(y, "dtype", None)
    if isinstance(dtype, pd.CategoricalDtype) and dtype.ordered:
        return np.argsort(dtype.categories.get_indexer(classes))
    return np.arange(len(classes))


def checked_priors(priors: Any, classes: Any) -> Floats | None:
    """Shares that add up to 1, or None for those of the samples."""
    if priors is None:
        return None
    if isinstance(priors, Mapping | pd.Series):
        by_name = {str(name): prior for name, prior in priors.items()}  # JSON's keys are text
        priors = [by_name.get(str(name), np.nan) for name in classes]
    elif isinstance(priors, str) and priors == "equal":
        priors = np.ones(len(classes))
    values = np.asarray(pd.to_numeric(np.ravel(priors), errors="coerce"), dtype=float)
    if values.shape != classes.shape or not (np.isfinite(values) & (values > 0)).all():
        raise InputError(
            f"priors must be 'equal', or a positive number for each of {listed(classes, 10)}."
        )
    return values / values.sum()


def class_size_notes(classes: Any, sizes: Indices) -> list[str]:
    if sizes.max() == 1:
        raise InputError(
            f"Each of the {len(sizes):,} classes has 1 sample, as in a column of IDs. "
            "Choose a column of groups, or use SIR for a numeric response."
        )
    note = (
        f"Only 1 sample in {_named(classes, sizes == 1)}: its position is a guess, and "
        "cross-validation always counts it as an error. Consider leaving it out."
    )
    return [note] * bool((sizes == 1).any())


def class_fold_notes(classes: Any, sample: Sample, n_folds: Any) -> list[str]:
    sizes = np.bincount(sample.response, minlength=len(classes))
    pairs = np.unique([sample.response, sample.units], axis=1)
    confined = (np.bincount(pairs[0], minlength=len(sizes)) == 1) & (sizes > 1)
    if confined.all():
        raise InputError(
            "Each class is a single group, so a fold that holds one out has never seen its "
            "class. Keep together the rows of a subject or batch, not those of a class."
        )
    notes = []
    if confined.any():
        notes.append(
            f"Only 1 group in {_named(classes, confined)}: cross-validation cannot both learn "
            "and test it, and always counts it as an error."
        )
    if isinstance(n_folds, int) and (small := (sizes > 1) & (sizes < n_folds)).any():
        notes.append(
            f"Fewer samples than the {counted(n_folds, 'fold')} in {_named(classes, small)}: "
            "they are held out one at a time, so some folds have none."
        )
    return notes


def _named(classes: Any, chosen: Mask) -> str:
    return f"{'class' if chosen.sum() == 1 else 'each of the classes'} {listed(classes[chosen])}"
