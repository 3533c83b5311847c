"""Every sample's scores from a fit that never saw it."""

from typing import Any

import numpy as np
from scipy.linalg import orthogonal_procrustes

from poi_core.arrays import Floats
from poi_core.selection.folds import Folds, Split
from poi_core.selection.model import Model, Sample
from poi_core.selection.parallel import Progress, run_jobs
from poi_core.selection.path import Path
from poi_core.selection.tuning import fold_fits, splits_for


def out_of_fold_scores(
    path: Path[Any], groups: Any = None, progress: Progress | None = None
) -> list[Any]:
    """An n × d array for each stop (a pair of them for CCA), on the axes of that stop's model.

    The folds are the first round of the model's own. A sample that a custom splitter never holds
    out gets NaN.
    """
    splits = _one_round(path, groups)
    training = [_block_scores(model, path.trainer.training) for model in path.models]
    jobs = [
        (path.template, path.sample, split, path.kind, path.settings, training) for split in splits
    ]
    held_out = run_jobs(_held_out_scores, jobs, path.template.n_jobs, progress)
    scores = np.full(np.shape(training), np.nan)
    for (_, rows), values in reversed(list(zip(splits, held_out, strict=True))):
        scores[:, :, rows] = values
    return [tuple(stop) if len(stop) > 1 else stop[0] for stop in scores]


def _one_round(path: Path[Any], groups: Any) -> list[Split]:
    """Averaging over repeats would shrink the cloud, and random splits leave samples out."""
    template = path.template
    if isinstance(template.cv, Folds):
        template = path.trainer.using(cv=template.cv.n_folds).model
    return splits_for(template, path.sample, groups)[0]


def _block_scores(model: Any, prepared: Sample) -> Floats:
    """Blocks × samples × components."""
    return np.array([model._scores(block, index) for index, block in enumerate(prepared.blocks)])


def _held_out_scores(
    template: Model,
    sample: Sample,
    split: Split,
    kind: str,
    settings: list[Any],
    references: list[Floats],
    progress: Progress | None,
) -> Floats:
    (seen, unseen), prepared, stops = split, None, []
    models = fold_fits(template, sample.take(seen), kind, settings, progress)
    for model, reference in zip(models, references, strict=True):
        prepared = prepared or model._prepare(sample)
        scores = _block_scores(model, prepared)
        stops.append(scores[:, unseen] @ _rotation(scores[:, seen], reference[:, seen]))
    return np.array(stops)


def _rotation(scores: Floats, reference: Floats) -> Floats:
    """Directions with close eigenvalues turn from fold to fold, so signs and order are not enough.

    Only training rows steer the rotation, and both blocks share it, so that it cannot lend the
    held-out rows a pattern that they lack.
    """
    stacked, target = (np.vstack(each - each.mean(axis=1)[:, None]) for each in (scores, reference))
    return orthogonal_procrustes(stacked, target)[0] * target.any(axis=0)
