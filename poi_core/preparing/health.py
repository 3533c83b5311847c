"""A short check of a table, for the faults that mislead an analysis."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices
from poi_core.preparing.pitfalls.check import check_study
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.sparse_steps import is_constant
from poi_core.preparing.values import first_equal_rows
from poi_core.reading.vocabulary import CLASS_WORD, DATE, NUISANCE_WORD, mostly, says
from poi_core.sparse import sparse_values, unwrapped
from poi_core.wording import counted, listed, quoted

_FEW_CLASSES, _MANY_CLASSES = 5, 50
"""Up to the first, labels never pass for subjects; beyond the second, no legend can show them."""
_MOSTLY_UNIQUE = 0.75
"""A column with more distinct values than this share of the samples names them."""
_TINY_CLASS = 5
"""Below this, five folds cannot each hold one of its samples."""
_SKEWED, _MANY_SKEWED = 2.0, 0.25
"""The skewness of an exponential distribution, and the share of variables that must pass it."""
_SOUND = "No sign of confounding, repeats, uneven totals or a dominant sample."


class Check(NamedTuple):
    topic: str
    passed: bool
    finding: str


def check_health(
    variables: pd.DataFrame,
    annotations: pd.DataFrame,
    response: str | None = None,
    preprocess: Preprocessor | None = None,
    *,
    is_settled: Callable[[Pitfall], bool] = lambda _: False,
    **known: Any,
) -> list[Check]:
    """The study's pitfalls come first, judged with the annotation `response` as its question.

    What is `known` goes to `check_study`.
    """
    stored = sparse_values(unwrapped(variables))
    y = annotations.get(response)
    pitfalls = check_study(variables, y, annotations, preprocess=preprocess, **known)
    design = [
        Check(each.kind.capitalize(), is_settled(each), _said(each, is_settled(each)))
        for each in pitfalls
    ]
    return [
        *(design or [Check("Design", True, _SOUND)]),
        *(_of_cells(variables) if stored is None else _of_stored(stored, variables.columns)),
        *(_classes(annotations[name]) for name in _label_columns(annotations)[:3]),
    ]


def _of_cells(variables: pd.DataFrame) -> list[Check]:
    values = variables.to_numpy(dtype=float)
    varies = np.fmax.reduce(values) > np.fmin.reduce(values)
    return [
        _missing(variables),
        _constant(variables.columns[~varies]),
        _copies(variables.columns[varies], first_equal_rows(values.T[varies])),
        _skew(values, np.flatnonzero(varies)),
    ]


def _of_stored(stored: Any, names: pd.Index) -> list[Check]:
    """In a table of mostly zeros, copies and long tails are the rule."""
    share = stored.nnz / (stored.shape[0] * stored.shape[1])
    return [
        Check("Sparse table", True, f"{share:.1%} of the cells are stored; the others are 0."),
        _constant(names[is_constant(stored)]),
    ]


def _said(pitfall: Pitfall, is_settled: bool) -> str:
    return pitfall.trouble if is_settled else str(pitfall)


def class_columns(annotations: pd.DataFrame) -> list[str]:
    """The annotations that could serve as classes, the likeliest first."""
    return [
        name
        for name in _label_columns(annotations)
        if 2 <= annotations[name].nunique() < annotations[name].count()
    ]


def _label_columns(annotations: pd.DataFrame) -> list[str]:
    ranks = {}
    for name in annotations.select_dtypes(exclude="number"):
        labels = annotations[name].dropna()
        named, count = says(CLASS_WORD, name), labels.nunique()
        if (named or count <= _MOSTLY_UNIQUE * len(labels)) and not mostly(DATE, list(labels[:50])):
            nuisance = says(NUISANCE_WORD, name)
            like_subjects = not named and count > max(_FEW_CLASSES, len(labels) ** 0.5)
            ranks[name] = (not 2 <= count <= _MANY_CLASSES, like_subjects, nuisance, not named)
    return sorted(ranks, key=ranks.__getitem__)


def _missing(variables: pd.DataFrame) -> Check:
    missing = np.isnan(variables.to_numpy())
    empty = missing.all(axis=0)
    missing = missing[:, ~empty]
    if not missing.any():
        return Check("Missing cells", True, "Only in empty variables." if empty.any() else "None.")
    complete = int((~missing.any(axis=1)).sum())
    share = f"{missing.mean():.1%}" if missing.mean() >= 0.001 else "under 0.1%"
    finding = (
        f"{missing.sum():,} ({share}), with {counted(complete, 'sample')} complete. "
        "They are filled in before an analysis."
    )
    if len(sparse := variables.index[missing.mean(axis=1) > 0.5]):
        finding += f" More than half is missing in {listed(sparse, 3)}."
    return Check("Missing cells", False, finding)


def _constant(names: pd.Index) -> Check:
    finding = f"{len(names):,}, which the analyses set aside: {listed(names, 3)}."
    return Check("Constant or empty variables", not len(names), finding if len(names) else "None.")


def _copies(names: pd.Index, originals: Indices) -> Check:
    topic, repeats = "Duplicate variables", np.flatnonzero(originals != np.arange(len(names)))
    if not len(repeats):
        return Check(topic, True, "None.")
    example = f"{quoted(names[repeats[0]])} repeats {quoted(names[originals[repeats[0]]])}"
    finding = f"{len(repeats):,}; for example, {example}. A sparse fit may keep either copy."
    return Check(topic, False, finding)


def _skew(values: Floats, varying: np.ndarray) -> Check:
    """Judged on at most 2,000 variables and 20,000 samples, evenly spaced."""
    part = values[:: 1 + len(values) // 20_000][:, varying[:: 1 + len(varying) // 2_000]]
    skewness = pd.DataFrame(part / np.fmax.reduce(np.abs(part), initial=1e-300)).skew()
    share = float((skewness.abs() > _SKEWED).mean()) if len(skewness) else 0.0
    if share < _MANY_SKEWED:
        return Check("Skew", True, "Most variables have no long tail.")
    advice = "Look for outliers." if (part < 0).any() else "A logarithm may help."
    return Check("Skew", False, f"{share:.0%} of the variables have a long tail. {advice}")


def _classes(labels: pd.Series) -> Check:
    topic, sizes = f"Classes in {quoted(labels.name)}", labels.value_counts()
    if len(sizes) > _MANY_CLASSES:
        finding = (
            f"{len(sizes):,} different values, too many for classes. If they are a measurement, "
            "use SIR; if they name variables, transpose the table."
        )
        return Check(topic, False, finding)
    shown = ", ".join(f"{quoted(label)} ({size:,})" for label, size in sizes.head(10).items())
    finding = f"{shown}{f' and {len(sizes) - 10} more' if len(sizes) > 10 else ''}."
    if len(tiny := sizes.index[sizes < _TINY_CLASS]):
        finding += f" Under {_TINY_CLASS} samples in {listed(tiny, 3)}: the folds adapt, but "
        finding += "held-out results for so few are rough."
    if unlabelled := int(labels.isna().sum()):
        finding += f" No class for {counted(unlabelled, 'sample')}."
    return Check(topic, not (len(tiny) or unlabelled), finding)
