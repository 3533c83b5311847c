"""Following a path again on each training fold, and measuring it on the samples held out."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.selection.align import agreement, rotation
from poi_core.selection.blocks import Block, prepare
from poi_core.selection.curve import Curve, curve_of
from poi_core.selection.downdating import WholeProducts
from poi_core.selection.folds import Folds, Split, class_notes, make_splits
from poi_core.selection.measures import Measures, are_tiny, mean_of
from poi_core.selection.parallel import Progress, run_jobs, share_of
from poi_core.selection.path import Path
from poi_core.selection.protocol import Model
from poi_core.selection.sample import Sample
from poi_core.selection.trainer import Trainer, altered
from poi_core.threads import one_blas_thread

FOLD_TOLERANCE = 1e-5
"""Fits on folds only feed averages, whose noise is far larger than this."""


class _Route(NamedTuple):
    """As much of a path as a worker needs to follow it on other samples."""

    variant: dict[str, Any]
    kind: str
    settings: list[Any]
    references: list[Floats] | None
    """Each stop's training scores, if the folds' own are to be compared with them."""
    with_scores: bool
    """Whether the held-out scores are wanted, on the axes of the references."""


def cross_validate(
    path: Path[Any], *, tuning: Any = None, progress: Progress | None = None
) -> Curve:
    """Judge every stop on held-out folds or, if given, on the tuning set: X or (X, y)."""
    return cross_validate_all([path], [{}], tuning, progress)[0]


def cross_validate_all(
    paths: list[Path[Any]], variants: list[dict[str, Any]], tuning: Any, progress: Progress | None
) -> list[Curve]:
    """For paths whose settings differ only by `variants`: they share the splits and the work."""
    first = paths[0]
    if tuning is not None:
        X, y = tuning if isinstance(tuning, tuple) else (tuning, None)
        prepared = prepare(first.trainer.steps, first.template.check_data(X, y, reset=False))
        with one_blas_thread():
            return [curve_of(p, [[_measure(m, prepared) for m in p.models]], []) for p in paths]
    splits, notes = splits_for(first.template, first.sample)
    is_pooled = are_tiny([len(rows) for _, rows in splits])
    by_path = _follow(paths, variants, splits, is_pooled, progress)
    for path, measures in zip(paths, by_path, strict=True) if is_pooled else ():
        _pool(path, splits, measures)
    return [curve_of(path, each, notes) for path, each in zip(paths, by_path, strict=True)]


def out_of_fold_scores(path: Path[Any], progress: Progress | None = None) -> Floats:
    """Stops × blocks × samples × components, each sample placed by a fit that never saw it.

    The axes are those of the stop's own model. The folds are one round of the model's own, since
    averaging over repeats would shrink the cloud. A sample that is never held out gets NaN.
    """
    template = path.template
    if isinstance(template.cv, Folds):
        template = altered(template, cv=template.cv.n_folds)
    splits, _ = splits_for(template, path.sample)
    (measures,) = _follow([path], [{}], splits, True, progress)
    shape = (
        len(path.models),
        len(measures[0][0]["scores"]),
        len(path.sample),
        template.n_components_,
    )
    scores = np.full(shape, np.nan)
    for (_, rows), stops in reversed(list(zip(splits, measures, strict=True))):
        scores[:, :, rows] = [stop["scores"] for stop in stops]
    return scores


def splits_for(template: Model, sample: Sample) -> tuple[list[Split], list[str]]:
    strata, least = template.strata(sample), template.least_held_out
    splits, notes = make_splits(template.cv, strata, sample.groups, template.random_state, least)
    if not splits or any(len(train) < 2 or len(test) < 1 for train, test in splits):
        raise InputError(
            "Every split needs 2 samples to train on and 1 to hold out. Use more folds or samples."
        )
    if sample.response is not None and sample.response.has_classes:
        notes += class_notes(sample.response, sample.units, template.cv)
    return splits, notes


def all_scores(model: Model, prepared: Sample) -> Floats:
    """Blocks × samples × components. Any consensus of the blocks comes before them."""
    own = map(Block.scores, model.blocks_, prepared.blocks)
    consensus = getattr(model, "consensus_scores", None)
    return np.array([consensus(prepared), *own] if consensus else list(own))


def _follow(
    paths: list[Path[Any]],
    variants: list[dict[str, Any]],
    splits: list[Split],
    with_scores: bool,
    progress: Progress | None,
) -> list[list[list[Measures]]]:
    """Paths × splits × stops."""
    is_compared = with_scores or _relates_blocks(paths[0].sample)
    routes = [
        _Route(
            variant,
            path.kind,
            path.settings,
            [all_scores(m, path.trainer.training) for m in path.models] if is_compared else None,
            with_scores,
        )
        for path, variant in zip(paths, variants, strict=True)
    ]
    template, sample = paths[0].template, paths[0].sample
    whole = WholeProducts.of(paths[0].trainer.steps[0], paths[0].trainer.training, sample)
    jobs = [(template, sample, split, routes, whole) for split in splits]
    by_split = run_jobs(_measure_split, jobs, template.n_jobs, progress)
    return [list(each) for each in zip(*by_split, strict=True)]


def _measure_split(
    template: Model,
    sample: Sample,
    split: Split,
    routes: list[_Route],
    whole: WholeProducts | None,
    progress: Progress | None,
) -> list[list[Measures]]:
    held_out, lend = sample.take(split[1]), None
    if whole and np.array_equal(np.sort(np.concatenate(split)), np.arange(len(sample))):
        lend = partial(whole.lend, held_out=held_out)
    shared = Trainer(template, sample.take(split[0]), FOLD_TOLERANCE, lend)
    prepared = prepare(shared.steps, held_out)
    by_route: list[list[Measures]] = [[] for _ in routes]
    for index, (route, measures) in enumerate(zip(routes, by_route, strict=True)):
        trainer, part = shared.using(**route.variant), share_of(progress, index, len(routes))
        # From the strongest penalty down, since each solution starts the next.
        for stop, setting in reversed(list(enumerate(route.settings))):
            model = trainer.fit(route.kind, setting, is_brief=True)
            measures.insert(0, _measure(model, prepared))
            if route.references:  # only training rows are compared, and steer the rotation
                seen = all_scores(model, trainer.training), route.references[stop][:, split[0]]
                if _relates_blocks(sample):
                    measures[0]["agreement"] = round(
                        agreement(*(each[-len(sample.blocks) :] for each in seen)), 3
                    )
                if route.with_scores:
                    measures[0]["scores"] = all_scores(model, prepared) @ rotation(*seen)
            if part:
                part(len(measures) / len(route.settings))
    return by_route


def _relates_blocks(sample: Sample) -> bool:
    """Then there are several links to find, and a fold may find another one."""
    return len(sample.blocks) > 1 and sample.response is None


def _measure(model: Model, prepared: Sample) -> Measures:
    converged = all(block.solution.converged for block in model.blocks_)
    return {**model.measure(prepared), "converged": converged}


def _pool(path: Path[Any], splits: list[Split], measures: list[list[Measures]]) -> None:
    """Measure the scores of all folds together, in place of each fold's own.

    A split gets the pooled value plus its jackknife deviation, so that means and standard errors
    over the splits stay right.
    """
    rows = np.concatenate([rows for _, rows in splits])
    owners = np.repeat(np.arange(len(splits)), [len(rows) for _, rows in splits])
    response = path.sample.take(rows).response
    parts = [np.ones(len(rows), dtype=bool), *(owners != split for split in range(len(splits)))]
    for model, held_out in zip(path.models, zip(*measures, strict=True), strict=True):
        scores = np.concatenate([each["scores"] for each in held_out], axis=1)
        whole, *without = (
            model.measure_scores(scores[:, kept], None if response is None else response.take(kept))
            for kept in parts
        )
        for name in whole:
            value = mean_of([whole], name)
            others = np.array([mean_of([each], name) for each in without])
            deviations = (len(splits) - 1) * (others.mean(axis=0) - others)
            for each, deviation in zip(held_out, deviations, strict=True):
                each[name] = value + deviation
