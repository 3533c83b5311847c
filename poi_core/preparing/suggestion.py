"""The preprocessing that is usual for the kind of measurement in a table."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import spearmanr

from poi_core.arrays import Floats
from poi_core.preparing.kinds import kind_of_values
from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.values import as_matrix, measured_median

_USUAL: dict[str | None, tuple[str, dict[str, Any]]] = {
    "counts": (
        "These look like counts: whole numbers, none of them negative.",
        {"transformation": "log-cpm"},
    ),
    "intensities": (
        "These look like intensities or concentrations: never negative, and large or long-tailed.",
        {"normalize": "quotient", "transformation": "log"},
    ),
    "shares": (
        "These look like parts of a whole: every sample has the same total.",
        {"transformation": "clr"},
    ),
    "spectra": (
        "These look like spectra: each variable is much like the next.",
        {"transformation": "snv", "scale": "none"},
    ),
    "logged": (
        "These look logged or standardised already, so they need no logarithm.",
        {},
    ),
    None: ("These do not look like counts, intensities, spectra or logarithms.", {}),
}
_RARE, _MOSTLY_MISSING = 0.2, 0.5


class Suggestion(NamedTuple):
    kind: str | None
    reason: str
    preprocess: Preprocessor


def suggest_preprocessing(X: ArrayLike) -> Suggestion:
    """Say what kind of measurement a table seems to hold, and which steps are usual for it.

    It goes by the numbers alone, and nothing is applied.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_variables)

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
    values, has_gaps = as_matrix(X)
    kind = kind_of_values(values)
    reason, steps = _USUAL[kind]
    if kind in ("counts", "shares") and _splits((values > 0).mean(axis=0) < _RARE):
        steps = steps | {"min_prevalence": _RARE}
    if has_gaps:
        missing = np.isnan(values).mean(axis=0)
        if _splits(missing[missing < 1] > _MOSTLY_MISSING):
            steps = steps | {"max_missing": _MOSTLY_MISSING}
        if kind in ("intensities", "logged") and _gaps_are_low(values, missing):
            steps = steps | {"impute": "minimum" if kind == "logged" else "half-minimum"}
            reason += " Cells are missing mostly in faint variables, as below a limit of detection."
    return Suggestion(kind, reason, Preprocessor(**steps))


def _splits(filtered: np.ndarray) -> bool:
    return bool(filtered.any() and not filtered.all())


def _gaps_are_low(values: Floats, missing: Floats) -> bool:
    some = np.flatnonzero(missing < 1)[:: 1 + len(missing) // 2_000]
    levels = measured_median(values[:, some])
    if not (np.ptp(missing[some]) and np.ptp(levels)):
        return False
    test = spearmanr(missing[some], levels)
    return bool(test.statistic < -0.3 and test.pvalue < 0.01)
