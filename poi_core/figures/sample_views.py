"""A result's samples: their scores and, where it applies, the outlier map."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices
from poi_core.figures.scatter_view import scatter
from poi_core.figures.view import View
from poi_core.results.interpretation import MOST_POINTS, shown_rows, variance_shares
from poi_core.results.outliers import LEVEL, outlier_maps
from poi_core.running.result import Result
from poi_core.running.slider import MARKS
from poi_core.selection.sample import BLOCKS

_FARTHEST = 300
"""Of a long table's samples, so many of the most unusual are drawn whatever else is."""


def axis_shares(result: Result) -> Floats:
    """Stops × the components of each layer in turn: their shares of its variance."""

    def compute() -> Floats:
        fits, rows = result.slider.fits, shown_rows(len(result.X))
        if result.description.rebuilds_table:
            return result.bar_values
        scores, blocks = np.array([fit.scores for fit in fits]), enumerate(result.prepared)
        shares = [variance_shares(X[rows], scores[:, result.layer_of(k)]) for k, X in blocks]
        return np.hstack([shares[0] * np.nan, *shares] if result.inputs.names else shares)

    return result.for_stops("shares", compute)


def scores_view(result: Result, held_out: bool = False) -> View:
    slider, y, colour, fitting = result.slider, result.y, result.colour, result.fitting
    can_hold_out, rows = fitting is not None and not fitting.problem, shown_rows(len(result.X))
    scores = [fit.scores for fit in slider.fits]
    if held_out := held_out and can_hold_out:
        scores = fitting.out_of_fold(slider)  # type: ignore[union-attr]
    if not (has := result.inputs.has[rows]).all():
        is_known = np.column_stack([np.ones(len(has), bool), has]).T[..., None]
        scores = [np.where(is_known, each, np.nan) for each in scores]
    columns = [np.concatenate(each, axis=1) for each in scores]
    axes, count = result.component_names, len(result.component_names)
    pairs: Any = [*combinations(range(count), 2)]
    if len(layers := result.layers) > 1:
        axes = [f"{name}, {layer}" for layer in layers for name in axes]
        names = result.inputs.names
        pairs = _block_pairs(names, count) if names else _variate_pairs(_strongest_first(result))
    if isinstance(y, pd.Series) and result.model.predicts and result.catalogue.classes is None:
        columns, last = [np.column_stack([each, y.iloc[rows]]) for each in columns], len(axes)
        against = {f"{name} × {y.name}": (k, last) for k, name in enumerate(axes)}
        others = pairs if len(layers) > 1 else {f"{axes[a]} × {axes[b]}": (a, b) for a, b in pairs}
        axes, pairs = [*axes, y.name], against | others
    return scatter(
        "Samples",
        columns,
        axes,
        ids=list(result.X.index[rows]),
        colour=None if colour is None else colour.iloc[rows],
        pairs=pairs,
        ellipses=result.description.needs_classes
        or bool(result.inputs.names and result.model.shown_classes),
        held_out=held_out if can_hold_out else None,
        n_samples=len(result.X),
        places=rows,
        shares=axis_shares(result),
        tab="Scores",
        note="Each sample held out of its fit." if held_out else "Training data.",
    )


def outliers_view(result: Result) -> View | None:
    if not result.description.rebuilds_table:
        return None
    rows, distances, limits = result.for_stops("outliers", lambda: _outlier_points(result))
    note = f"{1 - LEVEL:.0%} of normal samples pass each line by chance."
    if len(rows) < len(result.X):
        note += f" The farthest and a random rest: {len(rows):,}."
    return scatter(
        "Outlier map",
        distances,
        ["Hotelling's T²: distance along the components", "Residual distance"],
        ids=list(result.X.index[rows]),
        colour=None if result.colour is None else result.colour.iloc[rows],
        places=rows,
        limits=limits,
        tab="Outliers",
        note=note,
    )


def _strongest_first(result: Result) -> list[int]:
    """The components by their held-out values at the best stop, once that is known."""
    slider, validation = result.slider, result.validation
    if validation is None:
        return list(range(len(result.component_names)))
    at_best = validation.eigenvalues(slider.fits)[slider.marks[MARKS[result.estimator.rule]]]
    return np.argsort(-at_best, kind="stable").tolist()


def _block_pairs(names: list[str], count: int) -> dict[str, tuple[int, int]]:
    """Within the consensus and within each block, and then one block against another."""
    layers = list(enumerate(["Consensus", *names]))
    within = {
        f"{name}: {a + 1} × {b + 1}": (a + k * count, b + k * count)
        for a, b in combinations(range(count), 2)
        for k, name in layers
    }
    return within | {
        f"{first} × {second}{f': {a + 1}' if count > 1 else ''}": (a + j * count, a + k * count)
        for a in range(count)
        for (j, first), (k, second) in combinations(layers[count > 1 :], 2)
    }


def _variate_pairs(order: list[int]) -> dict[str, tuple[int, int]]:
    """Each variate against its partner, then against the others of its own block."""
    count = len(order)
    return {f"Pair {k + 1}": (k, k + count) for k in order} | {
        f"{block.capitalize()} block: {a + 1} × {b + 1}": (a + start, b + start)
        for block, start in zip(BLOCKS, (0, count), strict=True)
        for a, b in combinations(range(count), 2)
    }


def _outlier_points(result: Result) -> tuple[Indices, list[Floats], Floats]:
    """Thinning a long table at random would lose the very samples that are looked for."""
    (prepared,) = result.prepared
    maps = outlier_maps(
        prepared, [fit.model.blocks_[0].scores(prepared) for fit in result.slider.fits]
    )
    farthest = np.argsort(-np.max([each.excess for each in maps], axis=0))[:_FARTHEST]
    others = np.random.default_rng(0).permutation(len(result.X))
    rows = np.sort(pd.unique(np.concatenate([farthest, others]))[:MOST_POINTS])
    return rows, [each.distances[rows] for each in maps], np.array([each.limits for each in maps])
