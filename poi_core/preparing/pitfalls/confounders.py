"""Annotations that go with both the response and the data."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices
from poi_core.preparing.columns import (
    LeaveOneOut,
    as_numbers,
    basis,
    design,
    is_categorical,
    leave_one_out,
)
from poi_core.preparing.pitfalls.association import Association, association
from poi_core.preparing.pitfalls.pitfall import INTENDED, ROLES, Pitfall
from poi_core.preparing.pitfalls.study import Study, some_rows
from poi_core.wording import quoted

_WITH_RESPONSE, _WITH_DATA = 0.03, 0.04
"""The levels of the two tests. Both must pass, so a sound study seldom raises a finding."""
_LEAST_SHARE = 0.04
"""Of the response's variance: a correlation of 0.2. A weaker link cannot make a result."""
_BETTER_THAN_CHANCE = 0.9
"""The error of the annotation alone must be below this share of a guess's."""
_FEWEST_SAMPLES, _MOST_FOUND = 8, 3
"""Fewer samples allow no test, and more findings would not be read."""
_RESTATING, _TOUCHING = 0.97, 0.5
"""A correlation, and a gap between classes in SDs, that a rescaled or cut response would show."""


def confounders(study: Study, adjusted: Sequence[Any], units: Indices | None) -> Iterator[Pitfall]:
    """An annotation must move the data beyond what the response does, or it is only its echo."""
    if not study.targets.size or not study.block.winsorised.size:
        return
    usable = {
        name: rows
        for name, column in study.annotations.items()
        if name not in adjusted and (rows := _rows(study, column, adjusted, units)) is not None
    }
    ties = {name: _with_response(study, name, rows, adjusted) for name, rows in usable.items()}
    suspects = [
        name
        for name, tie in sorted(ties.items(), key=lambda each: each[1].p_value)
        if tie.p_value < _WITH_RESPONSE and tie.largest_share > _LEAST_SHARE
    ]
    # Many annotations give chance many tries, in either test.
    level = _WITH_RESPONSE / np.sqrt(max(len(usable), 1))
    found = 0
    for name in suspects:
        rows = usable[name]
        if ties[name].p_value > level or _restates(study, study.annotations[name], rows):
            continue
        if not _beats_chance(study, name, rows):
            continue
        given = np.hstack([study.explained[rows], _designs(study, adjusted, rows)])
        own = association(_designs(study, [name], rows), study.block.winsorised[rows], given)
        if own.p_value < _WITH_DATA / len(suspects) and own.largest_share > _LEAST_SHARE / 2:
            yield _pitfall(study, name, rows)
            if (found := found + 1) == _MOST_FOUND:
                return


def _rows(
    study: Study, column: pd.Series, adjusted: Sequence[Any], units: Indices | None
) -> Indices | None:
    """Those that have the annotation; one for each subject, if it describes subjects."""
    known = (column.notna() & study.annotations[list(adjusted)].notna().all(axis=1)).to_numpy()
    if column.dtype.kind == "f":
        known = known & np.isfinite(as_numbers(column))
    if units is not None and column.groupby(units).nunique().max() == 1:
        keys = {"unit": units} | ({} if study.response is None else {"y": study.response.array})
        known = known & ~pd.DataFrame(keys).duplicated().to_numpy()
    rows = some_rows(known)
    count = column.iloc[rows].nunique()
    is_label = is_categorical(column) and count > len(rows) / 2
    return None if len(rows) < _FEWEST_SAMPLES or count < 2 or is_label else rows


def _designs(study: Study, names: Sequence[Any], rows: Indices) -> Floats:
    columns = [design(study.annotations[name].iloc[rows]) for name in names]
    return np.hstack([np.empty((len(rows), 0)), *columns])


def _with_response(study: Study, name: Any, rows: Indices, adjusted: Sequence[Any]) -> Association:
    targets = study.targets[rows]
    targets = targets[:, :1] if study.has_classes and targets.shape[1] == 2 else targets
    return association(_designs(study, [name], rows), targets, _designs(study, adjusted, rows))


def _beats_chance(study: Study, name: Any, rows: Indices) -> bool:
    """A column that cannot predict the response cannot be why the data do."""
    if study.response is None:
        return True
    alone, n_classes = _alone(study, name, rows), study.targets[rows].any(axis=0).sum()
    if study.has_classes:
        return bool(alone.value < _BETTER_THAN_CHANCE * (1 - 1 / n_classes))
    return alone.value > 0


def _alone(study: Study, name: Any, rows: Indices) -> LeaveOneOut:
    targets = study.targets[rows]
    columns = _designs(study, [name], rows)
    return leave_one_out(columns, targets[:, targets.any(axis=0)], study.has_classes)


def _restates(study: Study, column: pd.Series, rows: Indices) -> bool:
    """Whether one of the two is the other, rescaled or cut into intervals."""
    if study.response is None:
        return False
    column, response = column.iloc[rows], study.response.iloc[rows]
    if study.has_classes and is_categorical(column):
        return False  # If the classes determine it, it explains nothing beyond them.
    if study.has_classes:
        numbers = as_numbers(column)
        gap = _gap(numbers, response)
        # Cases measured before all controls are no restatement, nor are two distinct ages.
        is_order = np.ptp(np.diff(np.sort(numbers))) == 0
        return 0 <= gap < _TOUCHING and not is_order
    if is_categorical(column):
        return _gap(as_numbers(response), column) >= 0
    both = pd.DataFrame({"a": as_numbers(column), "b": as_numbers(response)})
    return any(abs(both.corr(method).iloc[0, 1]) > _RESTATING for method in ("pearson", "spearman"))


def _gap(numbers: Floats, labels: pd.Series) -> float:
    """The least distance between neighbouring classes, in their SDs; negative if they overlap."""
    grouped = pd.Series(numbers).groupby(pd.factorize(labels)[0])
    ends = grouped.agg(["min", "max"]).sort_values("min").to_numpy()
    spread = (numbers - grouped.transform("mean")).std()
    return float(np.min(ends[1:, 0] - ends[:-1, 1], initial=np.inf) / max(spread, 1e-300))


def _pitfall(study: Study, name: Any, rows: Indices) -> Pitfall:
    columns, targets = _designs(study, [name], rows), study.targets[rows]
    trouble = f"{quoted(name)} goes with both {study.the_response} and the data"
    if study.response is None:
        trouble = f"{quoted(name)} goes with both blocks, so it alone can make them correlate"
    else:
        trouble += f": alone, it {_alone(study, name, rows)}"
        if not basis(targets, basis(columns)).size:
            advice = "It fixes the response, so the two cannot be told apart, even by adjusting. "
            advice += f"Only new samples that share a {quoted(name)} across classes can."
            return Pitfall("confounder", (name,), f"{trouble}.", advice, roles=INTENDED)
    advice = (
        f"Adjust for {quoted(name)} if it is a batch. If it is part of what you study, or another "
        "outcome, say so: adjusting would remove the real effect."
    )
    can_be_subject = is_categorical(study.annotations[name])
    roles = tuple(role for role in ROLES if can_be_subject or role != "subject")
    return Pitfall("confounder", (name,), f"{trouble}.", advice, {"covariates": [name]}, roles)
