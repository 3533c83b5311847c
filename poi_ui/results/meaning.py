"""What does it mean? Other views of the fit on the screen."""

import math

import pandas as pd
import streamlit as st

from poi_core.results import interpretation
from poi_ui.results.charts import samples, variables
from poi_ui.results.choices import show_components, show_methods
from poi_ui.results.layout import Part, lazy_tabs, show_charts
from poi_ui.results.state import Results, by_block
from poi_ui.results.wording import some_of
from poi_ui.teaching.noise_study import show_study
from poi_ui.visit.settings import page_settings, restore_settings

_BARS, _ARROWS, _POINTS, _HEATMAP_ROWS = 25, 12, 300, 40
_SHORTEST_CURVE, _SMALLEST_IMAGE = 20, 8


def show_meaning(results: Results) -> None:
    views: dict[str, Part] = {
        "Top loadings": _top_loadings,
        **_in_place(results),
        "Biplot": _biplot,
        "Correlation circle": _circle,
        "Clustered heatmap": _heatmap,
        "3-D": _three_dimensions,
    }
    if results.context.model.rank_ == 0:
        views = dict.fromkeys(views, _nothing)
    views |= {"Compare methods": show_methods, "How many components?": show_components}
    if results.context.description.rebuilds_table:
        views["Noise study"] = lambda results: show_study(results.context)
    lazy_tabs(results, "views", views)


def _nothing(results: Results) -> None:
    st.info("This penalty keeps no variable. Move the slider to the left.")


def _in_place(results: Results) -> dict[str, Part]:
    """A sample knows its layout. For a visitor's own data, whatever is possible is offered."""
    dataset, width = results.context.dataset, results.context.X.shape[1]
    is_own, views = dataset.sample is None, dict[str, Part]()
    is_square = math.isqrt(width) ** 2 == width >= _SMALLEST_IMAGE**2
    if is_square and (is_own or dataset.layout == "image"):
        views["As images"] = _images
    if dataset.layout == "curve" or (is_own and width >= _SHORTEST_CURVE):
        views["As curves"] = _curves
    return views


def _top_loadings(results: Results) -> None:
    name = _component(results, "Component", 0) if results.context.model.n_components_ > 1 else None
    loadings = results.analysis.selected()[[name or results.context.component_names[0]]]
    figures = {
        block: variables.loading_bars(interpretation.strongest(part, _BARS).iloc[:, 0])
        for block, part in by_block(loadings).items()
    }
    caption = (
        f"The largest weights, up to {_BARS}. A sample's score is the sum of its preprocessed "
        "values times these weights."
    )
    show_charts("loadings", figures, caption)


def _first_block(results: Results) -> pd.DataFrame:
    return next(iter(by_block(results.analysis.loadings()).values()))


def _images(results: Results) -> None:
    caption = "Each weight at its pixel's place, row by row. Pixels that were left out are blank."
    show_charts("images", {"": variables.loading_images(_first_block(results))}, caption)


def _curves(results: Results) -> None:
    caption = "The weights in the order of the columns, as suits a spectrum. Dots are selected."
    show_charts("curves", {"": variables.loading_curves(_first_block(results))}, caption)


def _biplot(results: Results) -> None:
    if not (axes := _axes(results, 2)):
        return
    context, figures = results.context, {}
    scores = results.analysis.scores(context.X, context.y)
    for block, loadings in by_block(results.analysis.selected()[axes]).items():
        points = scores[[f"{axis}, {block} block" if block else axis for axis in axes]]
        arrows = interpretation.biplot_arrows(interpretation.strongest(loadings, _ARROWS), points)
        figures[block] = samples.biplot(points.set_axis(axes, axis=1), arrows, context.colour)
    caption = (
        f"Training samples, and up to {_ARROWS} variables with the largest weights. Raising a "
        "variable moves a sample along its arrow. Point at an arrow's tip for its name."
    )
    show_charts("biplot", figures, caption)


def _circle(results: Results) -> None:
    if not (axes := _axes(results, 2)):
        return
    context = results.context
    table = interpretation.variable_correlations(results.analysis, context.X, context.y)[axes]
    shown = interpretation.strongest(table, _POINTS)
    caption = (
        f"Training correlations of {some_of(len(shown), len(table), 'selected variable')}. "
        "Near the outer circle, neighbours rise together and opposites move against each "
        "other; near the centre, these components say little about a variable."
    )
    if context.description.has_two_blocks:
        caption += " Each axis is the sum of a pair of variates."
    show_charts("correlations", {"": variables.correlation_circle(by_block(shown))}, caption)


def _heatmap(results: Results) -> None:
    context, selected = results.context, results.analysis.selected()
    data = interpretation.selected_data(results.analysis, context.X, context.y)
    table = interpretation.clustered(data[interpretation.strongest(selected, _HEATMAP_ROWS).index])
    caption = (
        f"The data on {some_of(table.shape[1], len(selected), 'selected variable')}, standardised. "
        "Ward's clustering orders the rows and the columns."
    )
    if len(table) < len(data):
        caption += f" It shows {len(table):,} of the {len(data):,} samples, evenly spaced."
    if context.y is not None:
        caption += " The variables were chosen to show a pattern, so one appears even in noise."
    show_charts("heatmap", {"": samples.heatmap(table, context.colour)}, caption)


def _three_dimensions(results: Results) -> None:
    if axes := _axes(results, 3):
        context = results.context
        figure = samples.cloud(results.analysis.scores(context.X)[axes], context.colour)
        source = "Training samples" + ", by the first block" * (context.description.has_two_blocks)
        show_charts("3d", {"": figure}, f"{source}. Drag to turn the view.")


def _component(results: Results, label: str, default: int) -> str:
    names, help = results.context.component_names, "Which component to show."
    return st.selectbox(label, names, default, width=180, help=help)


def _axes(results: Results, count: int) -> list[str]:
    """Different components for the axes, or none and a notice."""
    names = results.context.component_names
    if len(names) < count:
        _offer_more(results, count)
        return []
    if len(names) == count:
        return names
    with st.container(horizontal=True):
        labels = ("Across", "Up") if count == 2 else ("Across", "Back", "Up")
        axes = [_component(results, label, index) for index, label in enumerate(labels)]
    if len(set(axes)) < count:
        st.info("Choose a different component for each axis.")
        return []
    return axes


def _offer_more(results: Results, count: int) -> None:
    context = results.context
    most, reason = context.path.template.most_components(context.path.sample)
    if most < count:
        st.info(f"This view needs {count} components, but with {reason} there can be only {most}.")
        return
    st.info(f"This view needs {count} components, and the fit has {len(context.component_names)}.")
    settings = page_settings(context.page) | {"components": count}
    if context.curve and context.stop == context.curve.best:  # let the new curve choose again
        settings.pop(context.path.kind, None)
    st.button(
        f"Fit {count} components",
        on_click=restore_settings,
        args=(context.page, settings),
        help="The same as changing Components in the sidebar.",
    )
