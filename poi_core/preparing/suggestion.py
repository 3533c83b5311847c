"""The preprocessing that is usual for the kind of measurement in a table."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from poi_core.arrays import Floats
from poi_core.preparing.filters import is_expressed
from poi_core.preparing.kinds import Scale, scale_of
from poi_core.preparing.per_sample import MOSTLY_DETECTED
from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.values import as_matrix, gaps_are_low
from poi_core.sparse import spaced_rows, sparse_values, unwrapped
from poi_core.tables.table import Table

_USUAL: dict[str | None, dict[str, Any]] = {
    "counts": {"transformation": "log-cpm"},
    "intensities": {"normalize": "quotient", "transformation": "log"},
    "shares": {"transformation": "clr"},
    "spectra": {"transformation": "snv", "scale": "none"},
}
_RARE, _MOSTLY_MISSING = 0.2, 0.5
"""The shares of samples that are customary in microbiome and metabolomics studies."""
_EXPRESSED = 10.0
"""Counts. Below this, sampling alone moves a variable by a third."""
_DEEP = 0.1
"""Counts are deep if this share of the variables seen is expressed; those of cells are not."""


class Suggestion(NamedTuple):
    kind: str | None
    reason: str
    preprocess: Preprocessor


def suggest_preprocessing(X: ArrayLike | Table, scale: str = "auto") -> Suggestion:
    """Say what kind of measurement a table seems to hold, and which steps are usual for it.

    Nothing is applied.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_variables), or Table
        For a `Table`, the format of its file counts as evidence too.
    scale : str, default="auto"
        What the values are, if you know better: "counts", "intensities", "shares", "amounts",
        "spectra", "log2", "ln", "log10", "logged" (to an unknown base) or "other".

    Returns
    -------
    kind : {"counts", "intensities", "shares", "spectra", "logged"} or None
    reason : str
    preprocess : Preprocessor
        Not fitted. Pass it to an estimator as `preprocess`.

    Examples
    --------
    >>> from poi_core import read_table, suggest_preprocessing
    >>> meat = read_table("sample_data/tecator.csv").select("x_*")
    >>> suggest_preprocessing(meat.variables).preprocess
    Preprocessor(scale='none', transformation='snv')
    """
    table = unwrapped(X.variables if isinstance(X, Table) else X)
    found = _scale(table, X, scale)
    if sparse_values(table) is not None:
        is_raw = found.kind in ("counts", "intensities")
        usual: dict[str, Any] = {"normalize": "sum", "transformation": "log1p"} if is_raw else {}
        return Suggestion(found.kind, found.reason, Preprocessor(**usual))
    values, has_gaps = as_matrix(table)
    kind, reason, steps = found.kind, found.reason, _USUAL.get(found.kind, {})
    if kind == "counts":
        steps = steps | _for_counts(values)
    elif kind == "shares":
        steps = steps | _prevalence_filter(values)
    if has_gaps:
        missing = np.isnan(values).mean(axis=0)
        if _splits(missing[missing < 1] > _MOSTLY_MISSING):
            steps = steps | {"max_missing": _MOSTLY_MISSING}
        if kind in ("intensities", "logged") and gaps_are_low(values):
            steps = steps | {"impute": "minimum" if kind == "logged" else "half-minimum"}
            reason += " Cells are missing mostly in faint variables, as below a limit of detection."
    return Suggestion(kind, reason, Preprocessor(**steps))


def infer_scale(X: Any, scale: str = "auto") -> Scale:
    """What the values of a matrix or a `Table` are, unless `scale` states it."""
    return _scale(unwrapped(X.variables if isinstance(X, Table) else X), X, scale)


def _scale(table: Any, given: Any, scale: str) -> Scale:
    stored = sparse_values(table)
    values = as_matrix(table if stored is None else spaced_rows(stored))[0]
    return scale_of(values, scale, given.reading.value_kind if isinstance(given, Table) else None)


def _for_counts(counts: Floats) -> dict[str, Any]:
    expressed, seen = is_expressed(counts, _EXPRESSED), (counts > 0).any(axis=0)
    if expressed.sum() <= _DEEP * seen.sum():
        return _prevalence_filter(counts)
    steps: dict[str, Any] = {} if expressed.all() else {"min_count": _EXPRESSED}
    if np.mean(counts[:, expressed] > 0) < MOSTLY_DETECTED:
        return steps | _prevalence_filter(counts[:, expressed])
    return steps | {"normalize": "tmm"}


def _prevalence_filter(values: Floats) -> dict[str, Any]:
    return {"min_prevalence": _RARE} if _splits((values > 0).mean(axis=0) < _RARE) else {}


def _splits(filtered: np.ndarray) -> bool:
    return bool(filtered.any() and not filtered.all())
