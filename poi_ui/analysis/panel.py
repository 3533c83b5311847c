"""The analysis page's live panel."""

import numpy as np

from poi_core.arrays import Floats
from poi_ui import live
from poi_ui.analysis.context import Context
from poi_ui.analysis.picks import Picker
from poi_ui.analysis.sample_views import sample_views
from poi_ui.analysis.views import bar_values, curve_view, for_stops, heatmap_views
from poi_ui.analysis.work import Work
from poi_ui.live import View

_MOST_CONFUSED_CLASSES = 30
_SCREE, _PAST_THE_FIT = 6, 3


def show_panel(context: Context, work: Work) -> None:
    picker, tuned_by = Picker.of(context), context.estimator.criterion
    criteria = list(dict.fromkeys([context.description.plainest_criterion or tuned_by, tuned_by]))
    curves = [curve_view(criterion, work, context.validation) for criterion in criteria]
    heatmaps = for_stops(context.key, context.slider, "heatmaps", lambda: _heatmaps(context))
    live.live_panel(
        context.slider,
        [
            [sample_views(context, work), curves],
            [*heatmaps, [_bars(context), *_confusion(context)]],
        ],
        total=context.X.shape[1],
        unit="first-block variables" if context.description.has_two_blocks else "variables",
        readouts=_readouts(context, criteria[0]),
        on_pick=picker.take,
        picked=picker.samples,
    )


def _heatmaps(context: Context) -> list[list[View]]:
    catalogue, fits, columns = context.catalogue, context.slider.fits, context.component_names
    titles = ["First block", "Second block"] if context.description.has_two_blocks else ["Loadings"]
    views = []
    for block, title in enumerate(titles):
        places = np.flatnonzero(catalogue.blocks == block)
        names, start = list(catalogue.labels[places]), int(places[0])
        views.append(heatmap_views(title, fits, block, names, columns, start, catalogue.tags))
    return views


def _bars(context: Context) -> View:
    """The fit without a penalty is not beside them: in training it can be many times as large."""
    description, fits, validation = context.description, context.slider.fits, context.validation
    training = np.array([bar_values(description, fit) for fit in fits])
    held_out = validation.eigenvalues(fits) if validation else training * np.nan
    scree = _scree(context) if description.rebuilds_table else None
    count = training.shape[1] if scree is None else max(training.shape[1], len(scree))
    return live.bars(
        description.bars_title,
        {"Held out": held_out, "Training": training},
        [f"{description.component} {k + 1}" for k in range(count)],
        description.bars.name,
        percent=description.bars.percent,
        line=None if scree is None else ("Without a penalty", scree),
        note=description.bars.meaning,
    )


def _scree(context: Context) -> Floats:
    count = max(_SCREE, len(context.component_names) + _PAST_THE_FIT)
    problem = context.path.trainer.problems[0]
    return problem.eigenvalues[:count] / context.model.total_variance_


def _confusion(context: Context) -> list[View]:
    classes, validation = context.model.shown_classes, context.validation
    if validation is None or not 0 < len(classes) <= _MOST_CONFUSED_CLASSES:
        return []
    table = live.count_table(
        "Confusion matrix",
        [curve.total("confusion", row) for curve, row in validation.places],
        classes,
        x_title="Predicted class",
        y_title="True class",
        note="Held-out samples of all splits. Those on the diagonal are correct.",
    )
    return [table]


def _readouts(context: Context, criterion: str) -> list[str]:
    slider = context.slider
    parts: list[list[str]] = [[] for _ in slider.stops]
    if context.description.has_two_blocks:
        for texts, fit in zip(parts, slider.fits, strict=True):
            support = fit.model.support(1)
            texts.append(f"Second block: {support.sum():,} of {len(support):,}")
    if context.validation:
        quantity = context.estimator.criteria[criterion]
        for texts, mean in zip(parts, context.validation.column(f"{criterion}_mean"), strict=True):
            texts.append(f"{quantity.name} {quantity.text(mean)}")
    return [" · ".join(texts) for texts in parts]
