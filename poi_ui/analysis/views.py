"""Views that the analysis pages and the Tai-Chi page share."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import TypeVar

from poi_core.arrays import Floats
from poi_core.estimators.base import SparseEstimator
from poi_core.selection.align import align
from poi_ui import live
from poi_ui.analysis.aligned import Fit
from poi_ui.analysis.description import Description
from poi_ui.analysis.work import Validation, Work
from poi_ui.common.cache import cached
from poi_ui.live import Slider, View

T = TypeVar("T")


def component_names(description: Description, model: SparseEstimator) -> list[str]:
    return [f"{description.component} {k + 1}" for k in range(model.n_components_)]


def bar_values(description: Description, fit: Fit) -> Floats:
    return getattr(fit.model, description.bars_attribute)[fit.alignment.order]


def for_stops(key: str, slider: Slider[Fit], name: str, compute: Callable[[], T]) -> T:
    """Cached for as long as the slider has the same stops."""
    return cached((key, name, slider.typed is not None and slider.stop.setting), compute)


def curve_view(criterion: str, work: Work, validation: Validation | None) -> View:
    """`criterion` is any of the estimator's that the curve has, not only the one that chooses λ."""
    title, criteria = "Cross-validation", work.estimator.criteria
    quantity, chooser = criteria[criterion], criteria[work.estimator.criterion]
    tab = quantity.name.removeprefix("Held-out ").capitalize()
    if validation is None:
        empty = "Not possible for these data; see below." if work.problem else "Cross-validating…"
        return live.curve(title, {}, quantity.name, tab=tab, empty=empty)
    chance = copy(work.path.models[0]).set_params(criterion=criterion).chance()
    levels = [("Chance", chance), ("Enough", quantity.enough)]
    meaning = quantity.meaning
    if quantity is not chooser:
        meaning = f"λ is chosen by the {chooser.name.lower()}."
    return live.curve(
        title,
        {quantity.name: validation.column(f"{criterion}_mean")},
        quantity.name,
        errors={quantity.name: validation.column(f"{criterion}_se")},
        percent=quantity.percent,
        reference=next(((name, level) for name, level in levels if level is not None), None),
        tab=tab,
        note=f"{meaning} Band: ±1 SE between folds.",
    )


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
        live.loadings_heatmap(
            title, loadings, names, columns, tags=tags, start=start, tab="At this λ"
        ),
        live.path_heatmap(title, loadings, names, start=start, tab="Path"),
    ]
    if fits[0].model.method.endswith("L") and len(columns) > 1:
        # Turning Z into eigenvectors mixes its columns, which fills in the lasso's single zeros.
        Z = [fit.model.in_full(block, fit.model.solutions_[block].loading_rows).T for fit in fits]
        Z = [turn.of(each) for each, turn in zip(Z, align(Z), strict=True)]
        steps = [f"Column {k + 1}" for k in range(len(columns))]
        note = "Before the columns are mixed."
        views.append(
            live.loadings_heatmap(
                "Lasso step", Z, names, steps, start=start, tab="Lasso", note=note
            )
        )
    return views
