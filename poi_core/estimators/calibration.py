"""From log odds to classes, with probabilities as sure as held-out samples bear out."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import softmax

from poi_core.arrays import Floats, Indices
from poi_core.estimators.base import Forecast
from poi_core.response import Response
from poi_core.selection.measures import Measures, confusion_counts

_LOG_LIMITS = -12.0, 5.0
"""From a factor that leaves no opinion to one that leaves no doubt."""
_DOUBT = 0.25
"""The part of a sample that each class is given besides its own."""


def class_forecast(log_odds: Floats, response: Response) -> Forecast:
    probabilities = pd.DataFrame(softmax(log_odds, axis=1), columns=response.classes)
    likeliest = response.classes[log_odds.argmax(axis=1)]
    return Forecast(likeliest, probabilities.iloc[:, response.shown_order])


def class_measures(log_odds: Floats, actual: Response, class_weights: Floats) -> Measures:
    codes, predicted, order = actual.values, log_odds.argmax(axis=1), actual.shown_order
    return {
        "error": float(class_weights[codes] @ (predicted != codes)) / len(codes),
        "confusion": confusion_counts(codes, predicted, len(order))[order[:, None], order],
        "evidence": log_odds,
        "classes": codes,
    }


def sharpness_from(held_out: Sequence[Measures], class_weights: Floats) -> float:
    odds, codes = (np.concatenate([each[n] for each in held_out]) for n in ("evidence", "classes"))
    return best_sharpness(odds, codes, class_weights)


def best_sharpness(evidence: Floats, classes: Indices, class_weights: Floats) -> float:
    """The positive factor on the evidence (an inverse temperature) with the least log loss.

    The labels are smoothed, as if a fraction of a sample more had each class, so that folds without
    an error do not ask for certainty.
    """
    known = np.isfinite(evidence).all(axis=1)  # a fold may have had no sample of some class
    if not known.any():
        return 1.0
    evidence, classes = evidence[known], classes[known]
    n, K = evidence.shape
    evidence = evidence - evidence.max(axis=1, keepdims=True)
    targets = (n * np.eye(K)[classes] + _DOUBT) / (n + K * _DOUBT)

    def slope(log_factor: float) -> float:
        odds = np.exp(np.exp(log_factor) * evidence)
        gaps = odds / odds.sum(axis=1, keepdims=True) - targets
        return float(class_weights[classes] @ (gaps * evidence).sum(axis=1))

    low, high = _LOG_LIMITS
    if slope(low) >= 0 or slope(high) <= 0:
        return float(np.exp(low if slope(low) >= 0 else high))
    return float(np.exp(brentq(slope, low, high, xtol=1e-3)))
