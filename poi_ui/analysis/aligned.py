"""A path's fits as they are drawn: each component keeps its place and sign from stop to stop."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices
from poi_core.selection.align import align, match
from poi_core.selection.path import Path
from poi_ui.live import Stop
from poi_ui.live.views import shown_rows


@dataclass(frozen=True)
class Fit:
    model: Any
    order: Indices
    signs: Floats
    #: Blocks × drawn samples × components, already aligned.
    scores: Floats

    def aligned(self, columns: Floats) -> Floats:
        return columns[..., self.order] * self.signs

    def loadings(self, block: int) -> Floats:
        return self.aligned(of_block(self.model, "components_", block).T)


@dataclass(frozen=True)
class AlignedPath:
    path: Path[Any]
    #: The samples that are drawn.
    rows: Indices
    stops: list[Stop[Fit]]

    def exact(self, blocks: Sequence[pd.DataFrame], kind: str, value: Any) -> Stop[Fit]:
        """A fit between the stops, aligned with the one nearest in its number of variables."""
        model = self.path.at(**{kind: value})
        (scores,) = _scores([model], blocks, self.rows)
        count = model.support_.sum()
        nearest = min(self.stops, key=lambda stop: abs(stop.count - count)).fit
        return _stop(
            model,
            (kind, value),
            scores,
            *match(np.concatenate(scores), np.concatenate(nearest.scores)),
        )


def aligned_path(path: Path[Any], blocks: Sequence[pd.DataFrame]) -> AlignedPath:
    rows = shown_rows(len(blocks[0]), 1)
    scores = _scores(path.models, blocks, rows)
    alignments = align([np.concatenate(each) for each in scores])
    stops = [
        _stop(model, (path.kind, float(value)), each, *alignment)
        for model, value, each, alignment in zip(
            path.models, path.values, scores, alignments, strict=True
        )
    ]
    return AlignedPath(path, rows, stops)


def of_block(model: Any, attribute: str, block: int) -> Any:
    """A fitted attribute of the first block, or its twin for CCA's second."""
    return getattr(model, f"y_{attribute}" if block else attribute)


def _stop(
    model: Any, setting: tuple[str, float], scores: Floats, order: Indices, signs: Floats
) -> Stop[Fit]:
    """With two blocks, the read-out's numbers are those of the first."""
    fit, first = Fit(model, order, signs, scores[..., order] * signs), model.solutions_[0]
    return Stop(fit, setting, first.relative_penalty, first.penalty, len(first.rows))


def _scores(models: Sequence[Any], blocks: Sequence[pd.DataFrame], rows: Indices) -> list[Floats]:
    """What `transform` gives, but preprocessing once for all the models, which share it."""
    steps = zip(models[0].preprocessors_, blocks, strict=True)
    prepared = [preprocessor.transform(block.iloc[rows]) for preprocessor, block in steps]
    return [
        np.array([each @ of_block(model, "components_", b).T for b, each in enumerate(prepared)])
        for model in models
    ]
