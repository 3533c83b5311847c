"""What a fitted model says about samples that it has not seen."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor

from poi_core.arrays import Floats, Indices
from poi_core.estimators import SparseCCA, SparseLDA, SparsePCA, SparseSIR
from poi_core.selection.model import Sample

_VOTERS = 5


@dataclass(frozen=True)
class Predictions:
    """Arrays with a row for each held-out sample. What they hold depends on the analysis."""

    units: Indices
    actual: Any
    predicted: Any
    extra: Any = None


def predict(model: Any, training: Sample, held_out: Sample, units: Indices) -> Predictions:
    blocks = model._prepare(held_out).blocks
    scores = model._scores(blocks[0])
    if isinstance(model, SparseLDA):
        evidence = model._evidence(model._found_scores(blocks[0]))
        log_odds = np.nan_to_num(evidence[:, 1] - evidence[:, 0])
        return Predictions(units, held_out.response, evidence.argmax(axis=1), log_odds)
    if isinstance(model, SparseSIR):
        return Predictions(units, held_out.response, *_by_neighbours(model, training, scores))
    if isinstance(model, SparseCCA):
        return Predictions(units, model._scores(blocks[1], 1), scores)
    if isinstance(model, SparsePCA):
        squares = blocks[0] ** 2
        unrelated = squares[:, model.solutions_[0].rows] @ model._weights(0) ** 2
        return Predictions(units, squares.sum(axis=1), scores**2, model._padded(unrelated))
    return Predictions(units, None, scores)


def _by_neighbours(model: SparseSIR, training: Sample, scores: Floats) -> tuple[Any, Any]:
    """SIR finds directions but no link, so the nearest training samples along them predict.

    Also returns what one would predict without any direction, for a numeric response.
    """
    known, y = model._scores(model._prepare(training).blocks[0]), training.response
    if model.categories_ is not None:
        voters = KNeighborsClassifier(min(_VOTERS, len(y)), weights="distance")
        return voters.fit(known, y).predict(scores), None
    mean = np.full(len(scores), y.mean())
    if not known.any():
        return mean, mean
    return KNeighborsRegressor(round(len(y) ** 0.5)).fit(known, y).predict(scores), mean
