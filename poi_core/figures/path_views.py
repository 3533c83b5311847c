"""A result along its path: the curve, the loadings, the eigenvalues and the confusion matrix."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from poi_core.figures.chart_views import bars, curve
from poi_core.figures.heatmap_views import count_table, loadings_heatmap, path_heatmap
from poi_core.figures.view import View
from poi_core.running.aligned import Fit
from poi_core.running.fitting import Fitting, Validation
from poi_core.running.result import Result
from poi_core.running.summary import deciding_criterion
from poi_core.selection.align import align
from poi_core.selection.curve import independent_splits

_MOST_CONFUSED_CLASSES = 30
"""With more, no cell has room for its count."""
_SCREE, _PAST_THE_FIT = 6, 3
"""A scree has at least this many components, and runs this far past those fitted."""


def shown_criteria(result: Result) -> list[str]:
    """The one that chose λ comes first."""
    criteria = deciding_criterion(result), result.estimator.criterion, result.plainest_criterion
    return list(dict.fromkeys(criteria))


def curve_views(result: Result) -> list[View]:
    assert result.fitting
    criteria = shown_criteria(result)
    return [curve_view(each, result.fitting, result.validation, criteria[0]) for each in criteria]


def curve_view(
    criterion: str, fitting: Fitting, validation: Validation | None, deciding: str | None = None
) -> View:
    """`criterion` is any of the estimator's that the curve has, not only the one that chooses λ."""
    title, criteria = "Cross-validation", fitting.estimator.criteria
    quantity, chooser = criteria[criterion], criteria[deciding or fitting.estimator.criterion]
    tab = quantity.name.removeprefix("Held-out ").capitalize()
    if validation is None:
        empty = "Not possible for these data." if fitting.problem else "Cross-validating…"
        return curve(title, {}, quantity.name, tab=tab, empty=empty)
    chance = copy(fitting.path.models[0]).set_params(criterion=criterion).chance()
    levels = [("Chance", chance), ("Enough", quantity.enough)]
    meaning = quantity.meaning
    if quantity is not chooser:
        meaning = f"λ is chosen by the {chooser.name.lower()}."
    return curve(
        title,
        {quantity.name: validation.column(f"{criterion}_mean")},
        quantity.name,
        errors={quantity.name: validation.column(f"{criterion}_se")},
        percent=quantity.percent,
        reference=next(((name, level) for name, level in levels if level is not None), None),
        tab=tab,
        note=f"{meaning} Band: ±1 SE between folds.",
    )


def loadings_views(result: Result) -> list[list[View]]:
    """For each block: at the stop, along the path, and a lasso's own columns."""

    def compute() -> list[list[View]]:
        catalogue, fits, columns = result.catalogue, result.slider.fits, result.component_names
        titles = ["First block", "Second block"] if catalogue.blocks.any() else ["Loadings"]
        views = []
        for block, title in enumerate(result.inputs.names or titles):
            places = np.flatnonzero(catalogue.blocks == block)
            names, start = list(catalogue.labels[places]), int(places[0])
            tags = catalogue.tags and catalogue.tags[start:]
            if tags and len(result.inputs.names) > 2:  # the lists are narrow, and cut a long tag
                tags = [tag.replace("higher in ", "↑ ", 1) for tag in tags]
            views.append(heatmap_views(title, fits, block, names, columns, start, tags))
        return views

    return result.for_stops("heatmaps", compute)


def heatmap_views(
    title: str,
    fits: Sequence[Fit],
    block: int,
    names: Sequence[str],
    columns: Sequence[str],
    start: int = 0,
    tags: Sequence[str] | None = None,
) -> list[View]:
    loadings = [fit.loadings(block) for fit in fits]
    views = [
        loadings_heatmap(title, loadings, names, columns, tags=tags, start=start, tab="At this λ"),
        path_heatmap(title, loadings, names, start=start, tab="Path"),
    ]
    if fits[0].model.method.endswith("L") and len(columns) > 1:
        # Turning Z into eigenvectors mixes its columns, which fills in the lasso's single zeros.
        Z = [fit.model.blocks_[block].penalized_loadings.T for fit in fits]
        Z = [turn.of(each) for each, turn in zip(Z, align(Z), strict=True)]
        steps = [f"Column {k + 1}" for k in range(len(columns))]
        note = "Before the columns are mixed."
        views.append(
            loadings_heatmap("Lasso step", Z, names, steps, start=start, tab="Lasso", note=note)
        )
    return views


def eigenvalues_view(result: Result) -> View:
    """The fit without a penalty is not beside them: in training it can be many times as large."""
    description, fitting, validation = result.description, result.fitting, result.validation
    training, names, scree = result.bar_values, result.component_names, None
    held_out = validation.eigenvalues(result.slider.fits) if validation else training * np.nan
    if description.rebuilds_table and fitting:
        count = max(_SCREE, len(names) + _PAST_THE_FIT)
        scree = fitting.path.trainer.problems[0].eigenvalues[:count] / result.model.total_variance_
        names = [*names, *description.component_names(len(scree))[len(names) :]]
    return bars(
        description.bars_title,
        ({"Held out": held_out} if fitting else {}) | {"Training": training},
        names,
        description.bars.name,
        percent=description.bars.percent,
        line=None if scree is None else ("Without a penalty", scree),
        note=description.bars.meaning,
    )


def confusion_view(result: Result) -> View | None:
    classes, validation = result.model.shown_classes, result.validation
    if validation is None or not 0 < len(classes) <= _MOST_CONFUSED_CLASSES:
        return None
    # A round of folds holds each sample out once, so its counts add up to the samples.
    count = round(independent_splits(result.estimator, validation.places[0][0].n_splits))
    return count_table(
        "Confusion matrix",
        [
            sum(it["confusion"] for it in each.held_out(row)[:count])
            for each, row in validation.places
        ],
        classes,
        x_title="Predicted class",
        y_title="True class",
        note="Held out in one round of the curve's folds. The diagonal is correct.",
    )


def unit_of(result: Result) -> str:
    """What the slider counts."""
    if names := result.inputs.names:
        return f"variables of {names[0]}"
    return "first-block variables" if len(result.inputs.blocks) > 1 else "variables"
