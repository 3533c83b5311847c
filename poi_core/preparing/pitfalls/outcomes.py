"""Another outcome among the variables, which makes the response look easy to predict."""

import re
from collections import Counter
from collections.abc import Container, Iterator
from typing import Any

import numpy as np
from scipy import stats

from poi_core.arrays import Floats, Indices
from poi_core.preparing.columns import basis
from poi_core.preparing.pitfalls.pitfall import INTENDED, Pitfall
from poi_core.preparing.pitfalls.study import Study, some_rows
from poi_core.preparing.values import measured_mean
from poi_core.wording import listed

_LEVEL = 1e-4
"""For the whole table. It is small because real markers go with the response too."""
_SERIES, _MOST_ODD = 20, 5
"""So many variables are numbered alike, and at most so many others stand out among them."""
_STRONG, _NEAR_COPY = 0.25, 0.98
"""Shares of variance: from the first an outcome would be selected, and the second is a restatement.
A marker seldom comes that close, and then its neighbours do too."""
_FEWEST_SAMPLES = 20
"""With fewer, a real marker can seem to restate the classes."""


def outcomes_among_variables(study: Study, settled: Container[Any]) -> Iterator[Pitfall]:
    if study.response is None:
        return
    block, rows = study.block, some_rows(np.ones(len(study.targets), dtype=bool))
    vectors = basis(study.targets[rows])
    shares, freedom = _explained(block.values[rows], vectors), len(rows) - 1 - vectors.shape[1]
    odd = _oddly_named(list(map(str, block.variables)))
    p_values = stats.beta.sf(shares[odd], vectors.shape[1] / 2, freedom / 2)
    found = odd[(shares[odd] > _STRONG) & (p_values * len(odd) < _LEVEL)]
    copies = np.flatnonzero(shares > (1 - 1e-9 if study.has_classes else _NEAR_COPY))
    if len(rows) >= _FEWEST_SAMPLES and len(copies) <= _MOST_ODD:
        found = np.union1d(found, copies)
    if names := [name for name in block.variables[found] if name not in settled]:
        looks, them = (
            ("looks like an outcome", "it") if len(names) == 1 else ("look like outcomes", "them")
        )
        yield Pitfall(
            "outcome",
            tuple(names),
            f"{listed(names)} {looks} among the variables: unlike the others, and explaining up to "
            f"{shares[found].max():.0%} of {study.the_response}.",
            f"Leave {them} out, unless that is measured before the response is known.",
            {"drop_variables": names},
            INTENDED,
        )


def _explained(values: Floats, vectors: Floats) -> Floats:
    centred = np.nan_to_num(values - measured_mean(values))
    centred /= np.maximum(np.abs(centred).max(axis=0), 1e-300)
    return np.square(vectors.T @ centred).sum(axis=0) / np.maximum(
        np.square(centred).sum(axis=0), 1e-300
    )


def _oddly_named(names: list[str]) -> Indices:
    """Such as "protein" beside x_001 to x_100."""
    patterns = [re.sub(r"[\d.]+", "#", name) for name in names]
    usual, count = Counter(patterns).most_common(1)[0]
    is_series = count >= _SERIES and len(names) - count <= _MOST_ODD
    return np.flatnonzero([is_series and pattern != usual for pattern in patterns])
