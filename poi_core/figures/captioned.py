"""A result's figures, with their captions, for the page, the report and `plot`.

Each function gives one figure for each block, or one for all; and none if it does not apply.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from poi_core.figures import checks, evidence, heatmaps, samples, variables
from poi_core.figures.drawing import figure_at
from poi_core.figures.heatmap_views import loadings_heatmap
from poi_core.figures.path_views import unit_of
from poi_core.figures.sample_views import axis_shares
from poi_core.figures.text import number
from poi_core.figures.view import View, on_slider
from poi_core.results import interpretation
from poi_core.results.clustering import evenly_thinned
from poi_core.running.result import Result
from poi_core.running.variable_tables import RELIABLE_FDR
from poi_core.selection.measures import AUC, roc_points
from poi_core.wording import some_of

_HEATMAP_ROWS, _CORRELATED, _ARROWS, _POINTS = 40, 50, 12, 300
"""The most variables whose names, or marks, each figure has room for."""
_CHANGES = {
    "log2_fold_change": "log2 fold change",
    "difference": "Difference of the means",
    "effect_size": "Effect size in SD",
}


class Captioned(NamedTuple):
    title: str
    figure: go.Figure
    caption: str


def at_the_stop(result: Result, *views: View | None) -> list[Captioned]:
    """The panel's views, as they stand at the result's penalty."""
    slider, shown = result.slider, []
    for view in filter(None, views):
        figure = figure_at(on_slider(view, slider, unit_of(result)), slider.current)
        shown.append(Captioned(view.title, figure, figure.layout.meta["note"]))
    return shown


def found_components(result: Result) -> list[str]:
    """Those that the penalty has left."""
    loadings = result.analysis.loadings()
    return list(loadings.columns[loadings.any()])


def top_loadings(result: Result, component: str | None = None) -> list[Captioned]:
    catalogue, shown = result.catalogue, []
    for name in [component] if component else found_components(result)[:1]:
        table = result.analysis.loadings()[[name]].assign(tag=catalogue.tags or "")
        for block, part in _labelled(result, table).items():
            view = loadings_heatmap(
                "", [part[[name]].to_numpy()], part.index, [name], tags=[*part["tag"]]
            )
            caption = "A score is the sum of the preprocessed values times these weights."
            shown.append(
                Captioned(_of(f"Largest weights in {name}", block), figure_at(view), caption)
            )
    return shown


def volcano(result: Result) -> list[Captioned]:
    catalogue, classes = result.catalogue, result.catalogue.classes
    if (table := catalogue.evidence) is None or table["p"].isna().all():
        return []
    change, axis = "correlation", f"Correlation with {result.y.name}"
    if classes is not None:
        change = next(name for name in _CHANGES if name in table)
        axis = f"{_CHANGES[change]}, {' against '.join(catalogue.sides or ('highest', 'lowest'))}"
    is_selected = table.index.isin(result.selected)
    table = table.assign(label=catalogue.labels, change=table[change], selected=is_selected)
    passing = table["fdr"] < evidence.FDR
    caption = (
        f"With an FDR below {evidence.FDR:.0%}: {passing.sum():,} of all the variables, and "
        f"{passing[is_selected].sum():,} of the {is_selected.sum():,} selected. {catalogue.method}"
    )
    return [Captioned("Volcano plot", evidence.volcano(table, axis, classes), caption)]


def roc(result: Result) -> list[Captioned]:
    """From the verdict's own predictions, so that its area is the one in the verdict's table."""
    classes, case = result.model.shown_classes, result.catalogue.case
    if len(classes) != 2 or (assessment := result.assessment) is None:
        return []
    splits, (positive,) = assessment.held_out, case or classes[1:]
    if positive == result.model.classes_[0]:
        splits = [replace(each, actual=1 - each.actual, extra=-each.extra) for each in splits]
    place = [each.name for each in assessment.measures].index(AUC)
    area, (low, high) = assessment.measures[place].value, assessment.intervals[place]
    curves = {f"Held out, AUC {area:.2f} ({low:.2f} to {high:.2f})": roc_points(splits)}
    caption = (
        "Each sample is scored by a fit that never saw it, with the selection repeated. The AUC "
        "comes with its 95% interval."
    )
    negative = next(each for each in classes if each != positive)
    return [Captioned("ROC curve", checks.roc_chart(curves, positive, negative), caption)]


def reliability(result: Result) -> list[Captioned]:
    if (table := result.reliability) is None:
        return []
    is_selected = table.index.isin(result.analysis.selected().index)
    table = table.assign(selected=is_selected, label=result.catalogue.labels)
    caption = (
        "The fit at the slider's penalty, repeated on random two-thirds of the samples. Variables "
        "that carry the same signal take turns, which lowers the share of each."
    )
    if "fdr" in table:
        caption = (
            "The share of 40 halves of the samples that select each variable, whatever the slider "
            "says. Shuffled data seldom pass the line. A false variable is one selected by chance "
            "alone; the rate is an estimate, and one list can hold more."
        )
    shown = []
    for block, part in by_block(table).items():
        passing = part["frequency"][part["fdr"] <= RELIABLE_FDR] if "fdr" in part else []
        figure = checks.frequency_chart(part, min(passing, default=None))
        shown.append(Captioned(_of("How often each variable is selected", block), figure, caption))
    return shown


def permutations(result: Result) -> list[Captioned]:
    test = result.permutations
    return [Captioned("Permutation test", checks.permutation_chart(test), "")] if test else []


def clustered_data(
    result: Result, bars: pd.DataFrame | None = None, split: pd.Series | None = None
) -> list[Captioned]:
    """`bars` are annotations to draw above the samples; by default the one that colours them."""
    if not result.model.rank_:
        return []
    if bars is None and result.colour is not None:
        bars = result.colour.to_frame()
    data, rows = _leading_data(result, _HEATMAP_ROWS), evenly_thinned(len(result.X))
    table = pd.concat(
        part.rename(lambda name, block=block: f"{name} ({block})" if block else name)
        for block, part in _labelled(result, data.T).items()
    )
    standard = interpretation.standardized(np.nan_to_num(table.to_numpy().T)).T
    figure = heatmaps.clustered_heatmap(
        pd.DataFrame(standard, table.index, table.columns).iloc[:, rows],
        "Standard deviations",
        3,
        None if bars is None else bars.iloc[rows],
        None if split is None else split.iloc[rows],
    )
    figure.update_traces(meta="sample columns", selector="heatmap")
    count = some_of(len(table), len(result.selected), "selected variable")
    caption = f"The data on {count}, standardised, and ordered by Ward's clustering."
    if len(rows) < len(data):
        caption += f" It shows {len(rows):,} of the {len(data):,} samples, evenly spaced."
    if not result.inputs.has.all():
        caption += " A sample that lacks a block stands at its mean."
    if result.model.needs:
        caption += " The variables were chosen to show a pattern, so one appears even in noise."
    return [Captioned("Clustered heatmap", figure, caption)]


def cross_correlations(result: Result) -> list[Captioned]:
    """One for each pair of blocks."""
    if (n_blocks := len(result.inputs.blocks)) < 2:
        return []
    parts, shown = _labelled(result, _leading_data(result, _CORRELATED * n_blocks).T), []
    for first, second in combinations(parts, 2):
        table = interpretation.cross_correlations(parts[first].T, parts[second].T)
        total = result.analysis.selected().index.isin([first, second], level=0).sum()
        caption = (
            f"Training correlations of {some_of(sum(table.shape), total, 'selected variable')}: "
            f"the {first} block down, the {second} block across, ordered by Ward's clustering. "
            "They were selected on these samples, so new ones will show less."
        )
        title = "Correlations between " + (
            f"{first} and {second}" if n_blocks > 2 else "the blocks"
        )
        shown.append(Captioned(title, heatmaps.clustered_heatmap(table, "Correlation", 1), caption))
    return shown


def loading_images(result: Result) -> list[Captioned]:
    if not (result.model.rank_ and interpretation.is_square(result.inputs.blocks[0].shape[1])):
        return []
    caption = "Each weight at its pixel's place, row by row. Pixels that were left out are blank."
    return [Captioned("Weights as images", variables.loading_images(_first_block(result)), caption)]


def loading_curves(result: Result) -> list[Captioned]:
    caption = "The weights in the order of the columns, as suits a spectrum. Dots are selected."
    return [Captioned("Weights as curves", variables.loading_curves(_first_block(result)), caption)]


def biplot(result: Result, components: Sequence[str] = ()) -> list[Captioned]:
    if len(axes := list(components) or found_components(result)[:2]) != 2:
        return []
    caption = (
        f"Training samples, and up to {_ARROWS} variables with the largest weights. Raising a "
        "variable moves a sample along its arrow. Point at an arrow's tip for its name."
    )
    shown, blocks, colour = [], _labelled(result, result.analysis.selected()[axes]), result.colour
    for block, loadings in blocks.items():
        points = _scores(result, axes, result.layers.index(f"{block} block" if block else ""))
        points = points.dropna()
        arrows = interpretation.biplot_arrows(interpretation.strongest(loadings, _ARROWS), points)
        figure = samples.biplot(
            points, arrows, colour if colour is None else colour.loc[points.index]
        )
        shown.append(Captioned(_of("Biplot", block), figure, caption))
    return shown


def correlation_circle(result: Result, components: Sequence[str] = ()) -> list[Captioned]:
    if len(axes := list(components) or found_components(result)[:2]) != 2:
        return []
    table = interpretation.variable_correlations(result.analysis, result.X, result.y)[axes]
    shown = interpretation.strongest(table, _POINTS)
    caption = (
        f"Training correlations of {some_of(len(shown), len(table), 'selected variable')}. "
        "Near the outer circle, neighbours rise together and opposites move against each "
        "other; near the centre, these components say little about a variable."
    )
    if len(result.inputs.blocks) > 1:
        caption += " Each axis is the sum of the blocks' scores."
    figure = variables.correlation_circle(_labelled(result, shown))
    return [Captioned("Correlation circle", figure, caption)]


def three_dimensions(result: Result, components: Sequence[str] = ()) -> list[Captioned]:
    if len(axes := list(components) or found_components(result)[:3]) != 3:
        return []
    by = f", by the {layer}" if (layer := result.layers[0]) else ""
    figure = samples.cloud(_scores(result, axes, 0), result.colour)
    return [Captioned("Samples in 3-D", figure, f"Training samples{by}. Drag to turn the view.")]


def by_block(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A table of variables, split by block. With one block, its name is ""."""
    if table.index.nlevels == 1:
        return {"": table}
    return {str(block): part.droplevel(0) for block, part in table.groupby(level=0, sort=False)}


def _of(title: str, block: str) -> str:
    return f"{title}, {block} block" if block else title


def _labelled(result: Result, table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A table of variables, split by block and under their labels."""
    labels = result.analysis.labels
    if labels is None:
        return by_block(table)
    named = by_block(labels.loc[table.index].to_frame())
    return {block: part.set_axis(named[block]["label"]) for block, part in by_block(table).items()}


def _first_block(result: Result) -> pd.DataFrame:
    return next(iter(_labelled(result, result.analysis.loadings()).values()))


def _scores(result: Result, axes: list[str], layer: int) -> pd.DataFrame:
    """With each component's share of the variance in its name, as in the panel."""
    names, scores = result.component_names, result.analysis.scores(result.X, result.y)
    places = [layer * len(names) + names.index(axis) for axis in axes]
    shares = axis_shares(result)[result.slider.current]
    titles = [
        scores.columns[k]
        + (f" ({number(shares[k], True, 2)} of variance)" if np.isfinite(shares[k]) else "")
        for k in places
    ]
    return scores.iloc[:, places].set_axis(titles, axis=1)


def _leading_data(result: Result, most: int) -> pd.DataFrame:
    leading = interpretation.strongest(result.analysis.selected(), most)
    return result.analysis.prepared(result.X, result.y, variables=leading.index)
