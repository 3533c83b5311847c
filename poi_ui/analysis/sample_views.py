"""The panel's first place: the samples' scores and, where it applies, the outlier map."""

from itertools import combinations

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices
from poi_core.results.interpretation import variance_shares
from poi_core.results.outliers import LEVEL, outlier_maps
from poi_core.selection.sample import BLOCKS
from poi_core.selection.tuning import all_scores
from poi_ui import live
from poi_ui.analysis.context import Context
from poi_ui.analysis.views import bar_values, for_stops
from poi_ui.analysis.work import Work
from poi_ui.live import View
from poi_ui.live.slider import BEST
from poi_ui.live.views import MOST_POINTS, shown_rows

_FARTHEST = 300


def sample_views(context: Context, work: Work) -> list[View]:
    scores = _scores(context, work)
    return [scores, _outliers(context)] if context.description.rebuilds_table else [scores]


def axis_shares(context: Context) -> Floats:
    """Stops × the components of each block in turn: their shares of its variance."""

    def compute() -> Floats:
        fits, description = context.slider.fits, context.description
        if description.rebuilds_table:
            return np.array([bar_values(description, fit) for fit in fits])
        drawn = context.path.trainer.training.take(shown_rows(len(context.X), 1))
        scores = np.array([fit.scores for fit in fits])
        return np.hstack([variance_shares(X, scores[:, k]) for k, X in enumerate(drawn.blocks)])

    return for_stops(context.key, context.slider, "shares", compute)


def _scores(context: Context, work: Work) -> View:
    description, slider, y, colour = context.description, context.slider, context.y, context.colour
    held_out, rows = slider.held_out and not work.problem, work.aligned.rows
    scores = work.out_of_fold(slider) if held_out else [fit.scores for fit in slider.fits]
    columns = [np.concatenate(each, axis=1) for each in scores]
    axes, count = context.component_names, len(context.component_names)
    pairs: list[tuple[int, int | None]] = [*combinations(range(count), 2)]
    pair_names = None
    if description.has_two_blocks:
        axes = [f"{name}, {block} block" for block in BLOCKS for name in axes]
        named = _variate_pairs(_strongest_first(context))
        pairs, pair_names = [*named.values()], [*named]
    elif isinstance(y, pd.Series) and context.catalogue.classes is None:
        columns = [np.column_stack([each, y.iloc[rows]]) for each in columns]
        axes, pairs = [*axes, y.name], [*((k, count) for k in range(count)), *pairs]
    return live.scatter(
        "Samples",
        columns,
        axes,
        ids=list(context.X.index[rows]),
        colour=None if colour is None else colour.iloc[rows],
        pairs=pairs,
        pair_names=pair_names,
        ellipses=description.response == "classes",
        held_out=None if work.problem else held_out,
        n_samples=len(context.X),
        places=rows,
        shares=axis_shares(context),
        tab="Scores",
        note="Each sample held out of its fit." if held_out else "Training data.",
    )


def _strongest_first(context: Context) -> list[int]:
    """The components by their held-out values at the best stop, once that is known."""
    slider, validation = context.slider, context.validation
    if validation is None:
        return list(range(len(context.component_names)))
    return np.argsort(
        -validation.eigenvalues(slider.fits)[slider.marks[BEST]], kind="stable"
    ).tolist()


def _variate_pairs(order: list[int]) -> dict[str, tuple[int, int]]:
    """Each variate against its partner, then against the others of its own block."""
    count = len(order)
    return {f"Pair {k + 1}": (k, k + count) for k in order} | {
        f"{block.capitalize()} block: {a + 1} × {b + 1}": (a + start, b + start)
        for block, start in zip(BLOCKS, (0, count), strict=True)
        for a, b in combinations(range(count), 2)
    }


def _outliers(context: Context) -> View:
    rows, distances, limits = for_stops(
        context.key, context.slider, "outliers", lambda: _outlier_points(context)
    )
    thinned = f" The farthest and a random rest: {len(rows):,}." * (len(rows) < len(context.X))
    return live.scatter(
        "Outlier map",
        distances,
        ["Hotelling's T²: distance along the components", "Residual distance"],
        ids=list(context.X.index[rows]),
        colour=None if context.colour is None else context.colour.iloc[rows],
        places=rows,
        limits=limits,
        tab="Outliers",
        note=f"{1 - LEVEL:.0%} of normal samples pass each line by chance.{thinned}",
    )


def _outlier_points(context: Context) -> tuple[Indices, list[Floats], Floats]:
    """Thinning a long table at random would lose the very samples that are looked for."""
    training = context.path.trainer.training
    scores = [all_scores(fit.model, training)[0] for fit in context.slider.fits]
    maps = outlier_maps(training.blocks[0], scores)
    farthest = np.argsort(-np.max([each.excess for each in maps], axis=0))[:_FARTHEST]
    others = np.random.default_rng(0).permutation(len(context.X))
    rows = np.sort(pd.unique(np.concatenate([farthest, others]))[:MOST_POINTS])
    return rows, [each.distances[rows] for each in maps], np.array([each.limits for each in maps])
