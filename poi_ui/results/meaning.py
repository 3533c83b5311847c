"""What does it mean? Other views of the fit on the screen; only those that can apply to it."""

import pandas as pd
import streamlit as st

from poi_core.results import interpretation
from poi_core.results.layouts import is_square, natural_layout
from poi_ui.analysis.context import Context
from poi_ui.analysis.picks import Picker
from poi_ui.common.cache import cached
from poi_ui.common.text import plain_markdown
from poi_ui.live.figures import show_figure
from poi_ui.live.views import is_shaded
from poi_ui.results import figures
from poi_ui.results.charts import samples, variables
from poi_ui.results.choices import show_components, show_methods
from poi_ui.results.layout import Part, lazy_tabs, show_charts
from poi_ui.results.state import Results
from poi_ui.results.wording import some_of
from poi_ui.teaching.noise_study import show_study

_ARROWS, _POINTS, _MOST_BARS = 12, 300, 5


def show_meaning(results: Results) -> None:
    context = results.context
    rank, layout = context.model.rank_, _layout(context)
    most, _ = context.path.template.most_components(context.path.sample)
    views: dict[str, tuple[Part, object]] = {
        "Volcano plot": (_volcano, context.catalogue.evidence is not None),
        "ROC curve": (_roc, rank and figures.held_out_of_two_classes(context)),
        "Between the blocks": (_between, rank and context.description.has_two_blocks),
        "As images": (_images, rank and layout == "image"),
        "As curves": (_curves, rank and layout == "curve"),
        "Clustered heatmap": (_heatmap, rank),
        "Top loadings": (_top_loadings, rank > 1),
        "Biplot": (_biplot, rank > 1),
        "Correlation circle": (_circle, rank > 1),
        "3-D": (_three_dimensions, rank > 2),
        "Compare methods": (show_methods, context.curve),
        "How many components?": (show_components, context.curve and most > 1),
        "Noise study": (lambda _: show_study(context), context.description.rebuilds_table),
    }
    if parts := {name: part for name, (part, applies) in views.items() if applies}:
        lazy_tabs(results, "views", parts)
    else:
        st.info("This penalty keeps no variable. Move the slider to the left.")


def _layout(context: Context) -> str | None:
    dataset = context.dataset
    if dataset.sample:
        is_whole = dataset.layout != "image" or is_square(context.X.shape[1])
        return dataset.layout if is_whole else None
    return cached((context.key, "layout"), lambda: natural_layout(context.X))


def _show(context: Context, shown: figures.Captioned | None, is_clickable: bool = False) -> None:
    if shown is None:
        st.info("There is nothing to draw for this fit.")
        return
    on_pick = Picker.of(context).take_variable if is_clickable else None
    show_figure(shown.figure, shown.title, shown.title, on_pick)
    st.caption(plain_markdown("Click a point for its variable. " * is_clickable + shown.caption))


def _volcano(results: Results) -> None:
    _show(results.context, figures.volcano(results.context), is_clickable=True)


def _roc(results: Results) -> None:
    _show(results.context, figures.roc(results.context))


def _between(results: Results) -> None:
    _show(results.context, figures.cross_correlations(results.context))


def _heatmap(results: Results) -> None:
    context, colour = results.context, results.context.colour
    annotations = context.dataset.annotations.loc[context.X.index]
    columns = {
        name: context.catalogue.colouring(context.dataset, annotations[name])
        for name in annotations
    }
    if colour is not None:
        columns = {colour.name: colour} | columns
    if not columns:
        return _show(context, figures.clustered_data(context, None, None))
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        help = "Annotations to draw above the samples."
        first = [] if colour is None else [colour.name]
        names = st.multiselect(
            "Bars", columns, first, help=help, max_selections=_MOST_BARS, width=420
        )
        bars = pd.DataFrame({name: columns[name] for name in names}, context.X.index)
        split = next((column for _, column in bars.items() if not is_shaded(column)), None)
        if split is not None and not st.toggle(f"Order by {plain_markdown(split.name)}"):
            split = None
    _show(context, figures.clustered_data(context, bars, split))


def _top_loadings(results: Results) -> None:
    name = _component(_found(results.context), "Component")
    caption = "The largest weights. A score is the sum of the preprocessed values times these."
    show_charts("loadings", figures.top_loadings(results.context, name), caption)


def _first_block(context: Context) -> pd.DataFrame:
    return next(iter(figures.labelled(context, context.analysis.loadings()).values()))


def _images(results: Results) -> None:
    caption = "Each weight at its pixel's place, row by row. Pixels that were left out are blank."
    show_charts("images", {"": variables.loading_images(_first_block(results.context))}, caption)


def _curves(results: Results) -> None:
    caption = "The weights in the order of the columns, as suits a spectrum. Dots are selected."
    show_charts("curves", {"": variables.loading_curves(_first_block(results.context))}, caption)


def _biplot(results: Results) -> None:
    context, charts = results.context, {}
    axes = _axes(context, 2)
    blocks = figures.labelled(context, results.analysis.selected()[axes])
    for index, (block, loadings) in enumerate(blocks.items()):
        points = _scores(context, axes, index)
        arrows = interpretation.biplot_arrows(interpretation.strongest(loadings, _ARROWS), points)
        charts[block] = samples.biplot(points, arrows, context.colour)
    caption = (
        f"Training samples, and up to {_ARROWS} variables with the largest weights. Raising a "
        "variable moves a sample along its arrow. Point at an arrow's tip for its name."
    )
    show_charts("biplot", charts, caption)


def _circle(results: Results) -> None:
    context = results.context
    axes = _axes(context, 2)
    table = interpretation.variable_correlations(results.analysis, context.X, context.y)[axes]
    shown = interpretation.strongest(table, _POINTS)
    caption = (
        f"Training correlations of {some_of(len(shown), len(table), 'selected variable')}. "
        "Near the outer circle, neighbours rise together and opposites move against each "
        "other; near the centre, these components say little about a variable."
    )
    if context.description.has_two_blocks:
        caption += " Each axis is the sum of a pair of variates."
    circle = variables.correlation_circle(figures.labelled(context, shown))
    show_charts("correlations", {"": circle}, caption)


def _three_dimensions(results: Results) -> None:
    context = results.context
    figure = samples.cloud(_scores(context, _axes(context, 3), 0), context.colour)
    source = "Training samples" + ", by the first block" * (context.description.has_two_blocks)
    show_charts("3d", {"": figure}, f"{source}. Drag to turn the view.")


def _scores(context: Context, axes: list[str], block: int) -> pd.DataFrame:
    names = context.component_names
    scores = figures.scores_with_shares(context, context.analysis.scores(context.X, context.y))
    return scores.iloc[:, [block * len(names) + names.index(axis) for axis in axes]]


def _found(context: Context) -> list[str]:
    """The components that the penalty has left."""
    loadings = context.analysis.loadings()
    return list(loadings.columns[loadings.any()])


def _component(names: list[str], label: str) -> str:
    return st.selectbox(label, names, width=180, help="Which component to show.")


def _axes(context: Context, count: int) -> list[str]:
    """Each menu leaves out what the earlier ones chose."""
    names, axes = _found(context), list[str]()
    if len(names) == count:
        return names
    with st.container(horizontal=True):
        for label in ("Across", "Up") if count == 2 else ("Across", "Back", "Up"):
            axes.append(_component([name for name in names if name not in axes], label))
    return axes
