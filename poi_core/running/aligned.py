"""A path's fits as they are drawn: each component keeps its place and sign from stop to stop."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from poi_core.arrays import Floats, Indices
from poi_core.estimators.base import SparseEstimator
from poi_core.results.interpretation import shown_rows
from poi_core.running.slider import Stop
from poi_core.selection.align import Alignment, align, match
from poi_core.selection.path import Path
from poi_core.selection.tuning import all_scores


@dataclass(frozen=True)
class Fit:
    model: SparseEstimator
    alignment: Alignment
    #: As `all_scores` gives them, for the drawn samples, and already aligned.
    scores: Floats

    def loadings(self, block: int) -> Floats:
        return self.alignment.of(self.model.blocks_[block].components.T)

    def turned(self, turn: Alignment) -> "Fit":
        """With its shown components in another order, and with other signs."""
        order, signs = self.alignment.order[turn.order], self.alignment.signs[turn.order]
        return Fit(self.model, Alignment(order, signs * turn.signs), turn.of(self.scores))


@dataclass(frozen=True)
class AlignedPath:
    path: Path[SparseEstimator]
    #: The samples that are drawn.
    rows: Indices
    stops: list[Stop[Fit]]

    def exact(self, kind: str, value: Any) -> Stop[Fit]:
        """A fit between the stops, aligned with the one nearest in its number of variables."""
        model = self.path.at(**{kind: value})
        scores = all_scores(model, self.path.trainer.training.take(self.rows))
        count = len(model.solutions_[0].rows)
        nearest = min(self.stops, key=lambda stop: abs(stop.count - count)).fit
        alignment = match(np.concatenate(scores), np.concatenate(nearest.scores))
        return stop_of(model, (kind, value), scores, alignment)


def aligned_path(path: Path[SparseEstimator], anchor: int = 0) -> AlignedPath:
    """At the stop `anchor`, the components are in order of strength."""
    rows = shown_rows(len(path.sample))
    drawn = path.trainer.training.take(rows)
    scores = [all_scores(model, drawn) for model in path.models]
    alignments = align([np.concatenate(each) for each in scores], anchor)
    stops = [
        stop_of(model, (path.kind, float(value)), each, alignment)
        for model, value, each, alignment in zip(
            path.models, path.values, scores, alignments, strict=True
        )
    ]
    return AlignedPath(path, rows, stops)


def stop_of(
    model: SparseEstimator, setting: tuple[str, Any], scores: Floats, alignment: Alignment
) -> Stop[Fit]:
    """With several blocks, the read-out's numbers are those of the first."""
    fit, first = Fit(model, alignment, alignment.of(scores)), model.solutions_[0]
    return Stop(fit, setting, first.relative_penalty, float(np.max(first.penalty)), len(first.rows))
