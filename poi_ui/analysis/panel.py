"""The analysis page's live panel."""

from dataclasses import replace

from poi_core.figures import path_views, sample_views
from poi_core.running.result import Result
from poi_ui import live
from poi_ui.analysis.picks import Picker
from poi_ui.visit.position import position_of

_MOST_LISTS = 4
"""Side by side. Further blocks share the last place."""


def show_panel(result: Result) -> None:
    page, picker = result.description.kind, Picker.of(result)
    position = position_of(page)
    position.identity = picker.identity
    samples = (
        sample_views.scores_view(result, position.held_out),
        sample_views.outliers_view(result),
    )
    strengths = path_views.eigenvalues_view(result), path_views.confusion_view(result)
    cells = [[view for view in views if view] for views in (samples, strengths)]
    top, lists = [cells[0], path_views.curve_views(result)], path_views.loadings_views(result)
    if len(lists) > _MOST_LISTS:
        rest = [replace(views[0], tab=views[0].title) for views in lists[_MOST_LISTS - 1 :]]
        lists = [*lists[: _MOST_LISTS - 1], rest]
    live.live_panel(
        live.Slider(**vars(result.slider), key=page),
        [top, [*lists, cells[1]]] if len(lists) < 3 else [[*top, cells[1]], lists],
        total=result.inputs.blocks[0].shape[1],
        unit=path_views.unit_of(result),
        readouts=_readouts(result),
        on_pick=picker.take,
        picked=picker.samples,
    )


def _readouts(result: Result) -> list[str]:
    parts: list[list[str]] = [[] for _ in result.slider.stops]
    for texts, fit in zip(parts, result.slider.fits, strict=True):
        for block in fit.model.blocks_[1:]:
            name = block.name if result.inputs.names else "Second block"
            texts.append(f"{name}: {block.support.sum():,} of {block.size:,}")
    if result.validation and result.y is None:  # with a response, the verdict has the one number
        criterion = result.estimator.criterion
        quantity = result.estimator.criteria[criterion]
        for texts, mean in zip(parts, result.validation.column(f"{criterion}_mean"), strict=True):
            texts.append(f"{quantity.name} {quantity.text(mean)}")
    return [" · ".join(texts) for texts in parts]
