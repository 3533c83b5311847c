"""From a response, subjects and covariates to the rows and columns of a linear model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import InputError
from poi_core.preparing.columns import as_numbers, indicators, is_categorical
from poi_core.response import holds_classes
from poi_core.results.linear_tests import LinearModel, linear_tests
from poi_core.solver.arguments import one_of
from poi_core.wording import listed, quoted


@dataclass(frozen=True)
class LinearDesign:
    """A row for each unit: a sample, or the average of a subject's repeats."""

    members: Any
    """Units × samples, sparse: 1 where the sample belongs to the unit."""
    model: LinearModel
    """It tests a column of 0 and 1 for each class, or the one standardised response."""
    name: str
    classes: list[Any] | None
    group_name: str
    is_paired: bool
    adjusted_for: list[str]

    @property
    def rows(self) -> Indices:
        """The samples that have a response."""
        return self.members.indices

    @property
    def has_repeats(self) -> bool:
        return self.members.nnz > len(self.model.tested)

    @property
    def sides(self) -> tuple[list[Any], list[Any]] | None:
        """The classes that are the case, and those that are the reference."""
        if self.classes is None or (contrast := self.model.contrast) is None:
            return None
        weighted = list(zip(self.classes, contrast, strict=True))
        return [k for k, w in weighted if w > 0], [k for k, w in weighted if w < 0]

    @property
    def compared(self) -> Floats:
        """Units × the sets that are compared: classes, sides, or the two ends of a number."""
        tested, contrast = self.model.tested, self.model.contrast
        if contrast is None:
            return tested
        if self.classes is None:
            return np.column_stack([tested > 0, tested <= 0]).astype(float)
        return tested @ np.column_stack([contrast > 0, contrast < 0])

    @property
    def allows_welch(self) -> bool:
        sizes = self.model.tested.sum(axis=0)
        return not (self.is_paired or self.adjusted_for) and len(sizes) == 2 and sizes.min() > 1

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
    case: Any = None,
    reference: Any = None,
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
    known, blocks = table.iloc[rows], codes * bool(within_groups)
    if not within_groups and (batches := _finest_batches(known, unit)) is not None:
        known, blocks = known.drop(columns=batches), _codes(known[batches])
    model = LinearModel(
        tested[first] if classes else means @ tested,
        means @ _nuisance(known),
        blocks[first],
        _contrast(classes, case, reference, y.name),
    )
    layout = LinearDesign(
        members,
        model,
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


def _contrast(classes: list[Any] | None, case: Any, reference: Any, name: Any) -> Floats | None:
    if case is None and reference is None:
        return np.ones(1) if classes is None else np.array([-1.0, 1]) if len(classes) == 2 else None
    if classes is None:
        raise InputError(
            f"{quoted(name)} is numeric, so it has no case or reference. Use response='classes'."
        )
    cases, references = _among(classes, case, name), _among(classes, reference, name)
    cases, references = (
        ~references if case is None else cases,
        ~cases if reference is None else references,
    )
    if (cases & references).any() or not (cases.any() and references.any()):
        raise InputError(
            f"The case and the reference must be different classes. Choose from {listed(classes)}."
        )
    return cases / cases.sum() - references / references.sum()


def _among(classes: list[Any], given: Any, name: Any) -> Mask:
    """A class may be given as its text, as in a link or a saved file."""
    named = [] if given is None else list(given) if pd.api.types.is_list_like(given) else [given]
    found = np.array([[k == each or str(k) == str(each) for k in classes] for each in named], bool)
    if unknown := [each for each, row in zip(named, found, strict=True) if not row.any()]:
        raise InputError(
            f"{quoted(name)} has no class {listed(unknown)}. Choose from {listed(classes, 10)}."
        )
    return found.reshape(-1, len(classes)).sum(axis=0) > 0


def _finest_batches(table: pd.DataFrame, unit: Indices) -> Any:
    """The covariate with the most batches, of those that no unit straddles. It needs no columns."""
    counts = {
        name: column.nunique()
        for name, column in table.loc[:, ~table.columns.duplicated(keep=False)].items()
        if is_categorical(column) and column.groupby(unit).nunique().max() == 1
    }
    return max(counts, key=counts.__getitem__, default=None)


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
    probe = np.zeros((len(layout.model.tested), 1))
    tests = linear_tests(probe, layout.model)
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
