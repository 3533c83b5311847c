"""What is to be explained: classes or numbers. The one rule that tells them apart is here."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError

MOST_CODES = 10
"""Whole numbers with more distinct values than this are counts or scores, not codes for classes."""
_NUMERIC = frozenset({"floating", "integer", "mixed-integer-float", "decimal"})
_TIMES = frozenset({"datetime64", "datetime", "date", "timedelta64", "timedelta"})


def holds_classes(y: Any) -> bool:
    """Whether a column is classes, when nobody has said. Missing values are passed over.

    Labels are. So are any two values, and up to ten whole numbers or dates that each recur.
    """
    column = _column(y).dropna()
    is_time = _type(column) in _TIMES
    if not (is_time or holds_numbers(column)):
        return True
    sizes = column.value_counts()
    are_codes = len(sizes) <= MOST_CODES and (sizes > 1).all() and can_be_classes(column)
    return bool(len(sizes) <= 2 or are_codes)


def holds_numbers(y: Any) -> bool:
    """Whether a column can be taken for numbers by whoever wants them, as a regression does."""
    return _type(_column(y)) in _NUMERIC


def can_be_classes(y: Any) -> bool:
    """Whether a column can be taken for classes by whoever wants them: all but fractions can."""
    column = _column(y).dropna()
    return not holds_numbers(column) or not (column.to_numpy(dtype=float) % 1).any()


@dataclass(frozen=True, eq=False)
class Response:
    """A value for each sample: a number, or the place of its class in the sorted `classes`."""

    values: Any
    classes: Any = None
    order: Indices | None = None
    """The places in `classes` in the order for tables, if an ordered Categorical gave one."""
    name: str | None = None

    @classmethod
    def of(cls, y: Any, kind: str = "auto") -> Response:
        """For a column without gaps. `kind` is "classes", "numeric", or "auto" for the rule."""
        column = _column(y)
        if kind == "numeric" or (kind == "auto" and not holds_classes(column)):
            return cls(_numbers(column), name=name_of(y))
        try:
            classes, codes = np.unique(np.asarray(y).ravel(), return_inverse=True)
        except TypeError as error:
            raise InputError("The classes mix text and numbers. Make them all text.") from error
        dtype, order = column.dtype, None
        if isinstance(dtype, pd.CategoricalDtype) and dtype.ordered:
            order = np.argsort(dtype.categories.get_indexer(classes))
        return cls(codes, classes, order, name_of(y))

    def __len__(self) -> int:
        return len(self.values)

    @property
    def has_classes(self) -> bool:
        return self.classes is not None

    @property
    def shown_order(self) -> Indices:
        return np.arange(len(self.classes)) if self.order is None else self.order

    @property
    def shown_classes(self) -> list[Any]:
        return self.classes[self.shown_order].tolist() if self.has_classes else []

    @property
    def sizes(self) -> Indices:
        """The samples in each class."""
        return np.bincount(self.values, minlength=len(self.classes))

    @property
    def targets(self) -> Floats:
        """The left side of a regression: one column of numbers, or an indicator for each class."""
        return np.eye(len(self.classes))[self.values] if self.has_classes else self.values[:, None]

    def take(self, rows: Any) -> Response:
        return Response(self.values[rows], self.classes, self.order, self.name)

    def coded_alike(self, y: Any) -> Response:
        """The response of other samples, in these classes."""
        if not self.has_classes:
            return Response.of(y, "numeric")
        labels = np.asarray(y).ravel()
        codes = pd.Index(self.classes).get_indexer(labels)
        if (codes < 0).any():
            raise InputError(
                f"The class '{labels[codes < 0][0]}' is not among the training classes. "
                "Leave its samples out."
            )
        return replace(self, values=codes)


def name_of(column: Any) -> str | None:
    name = getattr(column, "name", None)
    return name if isinstance(name, str) else None


def _column(y: Any) -> pd.Series:
    if isinstance(y, pd.Series | pd.Categorical):
        return pd.Series(y, copy=False)
    return pd.Series(np.asarray(y).ravel(), copy=False)


def _type(column: pd.Series) -> str:
    """By the values, so that Arrow, nullable and object columns are as good as NumPy's."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return "categorical"
    if column.dtype.kind in "iufMm":
        return "datetime64" if column.dtype.kind in "Mm" else "floating"
    return pd.api.types.infer_dtype(column)


def _numbers(column: pd.Series) -> Floats:
    """Dates count in days from the first."""
    if _type(column) in _TIMES:
        return ((column - column.min()) / pd.Timedelta(days=1)).to_numpy(dtype=float)
    try:
        return column.to_numpy(dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError("The response must be numbers here, but it holds labels.") from error
