"""Making class probabilities as sure as held-out samples bear out, and no surer."""

import numpy as np
from scipy.optimize import brentq

from poi_core.arrays import Floats, Indices

_LOG_LIMITS = -12.0, 5.0
_DOUBT = 0.25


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
