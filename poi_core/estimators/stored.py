"""Reading an estimator's fitted attributes back from JSON values."""

from collections.abc import Callable
from typing import Any

import numpy as np

from poi_core.arrays import Floats, Indices


def floats(value: Any) -> Any:
    """A number or a vector."""
    if value is None:
        raise ValueError("a number is missing")
    return np.array(value, dtype=float)[()]


def matrix(rows: list[list[float]]) -> Floats:
    return np.array(rows, dtype=float).reshape(len(rows), len(rows[0]) if rows else 0)


def indices(value: list[int]) -> Indices:
    return np.array(value, dtype=np.intp)


def labels(value: list[Any]) -> Any:
    return np.array(value, dtype=object if isinstance(value[0], str) else None)


def optional(read: Callable[[Any], Any], default: Any = None) -> Callable[[Any], Any]:
    """For a field that may be null, or that files of an earlier version lack."""
    return lambda value: default if value is None else read(value)
