"""The analysis page's four views, from its fits."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats
from poi_core.selection.align import align
from poi_core.selection.sample import BLOCKS
from poi_ui import live
from poi_ui.analysis.aligned import Fit
from poi_ui.analysis.description import Description, Quantity
from poi_ui.analysis.work import Validation, Work
from poi_ui.common.cache import cached
from poi_ui.live import Slider, View

_MOST_CONFUSED_CLASSES = 30


def component_names(description: Description, model: Any) -> list[str]:
    return [f"{description.component} {k + 1}" for k in range(model.n_components_)]


def show_panel(
    description: Description,
    work: Work,
    slider: Slider[Fit],
    validation: Validation | None,
    colour: pd.Series | None,
) -> None:
    quantity, blocks = work.estimator.criteria[work.estimator.tuned_by], work.inputs.blocks
    names = component_names(description, slider.stop.fit.model)
    titles = ["First block", "Second block"] if description.has_two_blocks else ["Loadings"]
    heatmaps = cached(
        (work.key, "heatmaps", slider.typed is not None and slider.stop.setting),
        lambda: [
            heatmap_views(title, slider.fits, index, list(blocks[index]), names)
            for index, title in enumerate(titles)
        ],
    )
    live.live_panel(
        slider,
        [
            [
                scores_view(description, work, slider, colour),
                curve_view(quantity, work, validation),
            ],
            [*heatmaps, strength_views(description, slider, validation)],
        ],
        total=blocks[0].shape[1],
        unit="first-block variables" if description.has_two_blocks else "variables",
        readouts=readouts(quantity, work, slider, validation),
    )


def scores_view(
    description: Description, work: Work, slider: Slider[Fit], colour: pd.Series | None
) -> View:
    held_out = slider.held_out and not work.problem
    scores = work.out_of_fold(slider) if held_out else [fit.scores for fit in slider.fits]
    rows, y = work.aligned.rows, work.inputs.y
    columns = [np.concatenate(each, axis=1) for each in scores]
    axes = component_names(description, slider.stop.fit.model)
    count = len(axes)
    pairs: list[tuple[int, int | None]] = [*combinations(range(count), 2)]
    pair_names = None
    if description.has_two_blocks:
        axes = [f"{name}, {block} block" for block in BLOCKS for name in axes]
        named = _variate_pairs(count)
        pairs, pair_names = [*named.values()], [*named]
    elif description.response == "any" and pd.api.types.is_numeric_dtype(y):
        columns = [np.column_stack([each, y.iloc[rows]]) for each in columns]
        axes, pairs = [*axes, y.name], [*((k, count) for k in range(count)), *pairs]
    ellipses = description.response == "classes"
    note = "Each sample was held out of the fit that places it." if held_out else "Training data."
    return live.scatter(
        "Samples",
        columns,
        axes,
        ids=list(work.inputs.X.index[rows]),
        colour=None if colour is None else colour.iloc[rows],
        pairs=pairs,
        pair_names=pair_names,
        ellipses=ellipses,
        held_out=None if work.problem else held_out,
        n_samples=len(work.inputs.X),
        note=note + " Ellipses: 95% of a normal class." * (ellipses and count > 1),
    )


def _variate_pairs(count: int) -> dict[str, tuple[int, int]]:
    """Each variate against its partner, then against the others of its own block."""
    return {f"Pair {k + 1}": (k, k + count) for k in range(count)} | {
        f"{block.capitalize()} block: {a + 1} × {b + 1}": (a + start, b + start)
        for block, start in zip(BLOCKS, (0, count), strict=True)
        for a, b in combinations(range(count), 2)
    }


def curve_view(quantity: Quantity, work: Work, validation: Validation | None) -> View:
    title, criterion = "Cross-validation", work.estimator.tuned_by
    if validation is None:
        empty = "Not possible for these data; see below." if work.problem else "Cross-validating…"
        return live.curve(title, {}, quantity.name, empty=empty)
    return live.curve(
        title,
        {quantity.name: validation.column(f"{criterion}_mean")},
        quantity.name,
        errors={quantity.name: validation.column(f"{criterion}_se")},
        percent=quantity.percent,
        note=f"{quantity.meaning} Band: ±1 standard error (SE).",
    )


def heatmap_views(
    title: str, fits: Sequence[Fit], block: int, names: Sequence[str], columns: Sequence[str]
) -> list[View]:
    loadings = [fit.loadings(block) for fit in fits]
    views = [
        live.loadings_heatmap(title, loadings, names, columns, tab="At this λ"),
        live.path_heatmap(title, loadings, names, tab="Path"),
    ]
    if fits[0].model.method.endswith("L") and len(columns) > 1:
        # Turning Z into eigenvectors mixes its columns, which fills in the lasso's single zeros.
        Z = [fit.model.in_full(block, fit.model.solutions_[block].loading_rows).T for fit in fits]
        Z = [turn.of(each) for each, turn in zip(Z, align(Z), strict=True)]
        steps = [f"Column {k + 1}" for k in range(len(columns))]
        note = "Before the columns are mixed."
        views.append(live.loadings_heatmap("Lasso step", Z, names, steps, tab="Lasso", note=note))
    return views


def strength_views(
    description: Description, slider: Slider[Fit], validation: Validation | None
) -> list[View]:
    fits, quantity = slider.fits, description.bars
    values = np.array(
        [getattr(fit.model, description.bars_attribute)[fit.alignment.order] for fit in fits]
    )
    series: dict[str, Floats] = {"No penalty": values[0], "This fit": values}
    if validation and description.has_two_blocks:
        held_out = validation.eigenvalues(fits)
        series = {"Held out": held_out, "Training": values, "No penalty": values[0]}
    names, title = component_names(description, fits[0].model), description.bars_title
    bars = live.bars(
        title, series, names, quantity.name, percent=quantity.percent, note=quantity.meaning
    )
    classes = fits[0].model.shown_classes
    if validation is None or not 0 < len(classes) <= _MOST_CONFUSED_CLASSES:
        return [bars]
    confusion = live.count_table(
        "Confusion matrix",
        [curve.total("confusion", row) for curve, row in validation.places],
        classes,
        x_title="Predicted class",
        y_title="True class",
        note="Held-out samples of all splits. Those on the diagonal are correct.",
    )
    return [bars, confusion]


def readouts(
    quantity: Quantity, work: Work, slider: Slider[Fit], validation: Validation | None
) -> list[str]:
    parts: list[list[str]] = [[] for _ in slider.stops]
    if len(work.inputs.blocks) > 1:
        for texts, fit in zip(parts, slider.fits, strict=True):
            support = fit.model.support(1)
            texts.append(f"Second block: {support.sum():,} of {len(support):,}")
    if validation:
        means = validation.column(f"{work.estimator.tuned_by}_mean")
        for texts, mean in zip(parts, means, strict=True):
            texts.append(f"{quantity.name} {quantity.text(mean)}")
    return [" · ".join(texts) for texts in parts]
