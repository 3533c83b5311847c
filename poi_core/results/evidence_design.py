"""From a response, subjects and covariates to the rows and columns of a linear model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.preparing.columns import as_numbers, indicators, is_categorical
from poi_core.response import holds_classes
from poi_core.results.linear_tests import linear_tests
from poi_core.solver.arguments import one_of
from poi_core.wording import listed, quoted


@dataclass(frozen=True)
class LinearDesign:
    """A row for each unit: a sample, or the average of a subject's repeats."""

    members: Any
    """Units × samples, sparse: 1 where the sample belongs to the unit."""
    tested: Floats
    """A column of 0 and 1 for each class, or the one standardised response."""
    nuisance: Floats
    blocks: Indices
    name: str
    classes: list[Any] | None
    group_name: str
    is_paired: bool
    adjusted_for: list[str]

    @property
    def has_repeats(self) -> bool:
        return self.members.nnz > len(self.tested)

    def averaged(self, values: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return (self.members @ np.nan_to_num(values)) / (self.members @ ~np.isnan(values))


def linear_design(
    n_samples: int,
    y: Any,
    response: str = "auto",
    groups: Any = None,
    within_groups: bool = False,
    covariates: Any = None,
) -> LinearDesign:
    """The arguments are those of `variable_evidence`, in the order of its X."""
    if within_groups and groups is None:
        raise InputError("within_groups needs groups: give the subject of each sample.")
    y = _column(y, n_samples, "y")
    rows = np.flatnonzero(y.notna())
    y = y.iloc[rows]
    classes, tested = _response(y, one_of(response, "response", ("auto", "classes", "numeric")))
    subjects = (
        pd.Series(range(n_samples)) if groups is None else _column(groups, n_samples, "groups")
    )
    codes = _codes(subjects.iloc[rows])
    # A number that varies within a subject can only be compared between the subjects' averages.
    keys = _codes(y) if classes or within_groups else np.zeros_like(codes)
    _, first, unit = np.unique(codes * n_samples + keys, return_index=True, return_inverse=True)
    members = sparse.csr_array((np.ones(len(rows)), (unit, rows)), (len(first), n_samples))
    means = members[:, rows] / np.bincount(unit)[:, None]
    table = (
        pd.DataFrame(index=range(n_samples))
        if covariates is None
        else _table(covariates, n_samples, "covariates")
    )
    layout = LinearDesign(
        members,
        tested[first] if classes else means @ tested,
        means @ _nuisance(table.iloc[rows]),
        codes[first] * bool(within_groups),
        str(y.name),
        classes,
        str(subjects.name),
        bool(within_groups),
        [str(name) for name in table],
    )
    _check_testable(layout)
    return layout


def _table(given: Any, n_samples: int, name: str) -> pd.DataFrame:
    if np.ndim(given) not in (1, 2) or len(given) != n_samples:
        raise InputError(f"{name} needs a value for each of the {n_samples:,} samples of X.")
    table = pd.DataFrame(given).infer_objects()
    return table.rename(columns={0: name}) if table.shape[1] == 1 else table


def _column(given: Any, n_samples: int, name: str) -> pd.Series:
    table = _table(given, n_samples, name)
    if table.shape[1] != 1:
        raise InputError(f"{name} must be one column, not {table.shape[1]}.")
    return table.iloc[:, 0]


def _response(y: pd.Series, kind: str) -> tuple[list[Any] | None, Floats]:
    codes, distinct = pd.factorize(y, sort=True)
    if len(distinct) < 2:
        raise InputError(f"{quoted(y.name)} needs at least two different values.")
    if kind == "auto":
        kind = "classes" if holds_classes(y) else "numeric"
    if kind == "classes":
        if len(distinct) == len(y):
            raise InputError(f"Every sample has its own {quoted(y.name)}. Choose another column.")
        return list(distinct), np.eye(len(distinct))[codes]
    if holds_classes(y) and not pd.api.types.is_numeric_dtype(y):
        raise InputError(f"{quoted(y.name)} is not numeric. Use response='classes'.")
    return None, _standard(y)


def _codes(column: pd.Series) -> Indices:
    _check_complete(column, column.isna())
    return pd.factorize(column)[0]


def _nuisance(table: pd.DataFrame) -> Floats:
    """Batches are told from numbers as in a fit."""
    columns = [np.empty((len(table), 0))]
    for _, column in table.items():
        _check_complete(column, column.isna())
        columns.append(indicators(column)[:, 1:] if is_categorical(column) else _standard(column))
    return np.hstack(columns)


def _standard(column: pd.Series) -> Floats:
    values = as_numbers(column)[:, None]
    _check_complete(column, ~np.isfinite(values))
    return (values - values.mean()) / (values.std() or 1)


def _check_complete(column: pd.Series, is_missing: Any) -> None:
    if np.any(is_missing):
        raise InputError(
            f"{quoted(column.name)} has no usable value for "
            f"{listed(column.index[np.ravel(is_missing)])}. Fill it in, or leave those samples out."
        )


def _check_testable(layout: LinearDesign) -> None:
    """The degrees of freedom do not depend on the values, so any column will do."""
    probe = np.zeros((len(layout.tested), 1))
    tests = linear_tests(probe, layout.tested, layout.nuisance, layout.blocks)
    if tests.tested_freedom[0] == 0:
        others = [layout.group_name] * layout.is_paired + layout.adjusted_for or [layout.group_name]
        raise InputError(
            f"{quoted(layout.name)} cannot be told apart from {listed(others)}, so nothing is "
            "left to test. Do not pair by or adjust for a column that decides the response."
        )
    if tests.residual_freedom[0] < 1:
        raise InputError(
            f"{len(probe)} independent samples are too few to test {quoted(layout.name)}. "
            "Add samples, or adjust for less."
        )
