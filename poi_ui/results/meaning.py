"""What does it mean? Other views of the fit on the screen; only those that can apply to it."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from poi_core.figures import captioned
from poi_core.for_pages import is_shaded
from poi_core.running.result import Result
from poi_ui.analysis.picks import Picker
from poi_ui.common.text import plain_markdown
from poi_ui.results.choices import show_components, show_methods
from poi_ui.results.layout import Part, ask, lazy_tabs, show_charts
from poi_ui.teaching.noise_study import show_study

_MOST_BARS = 5
"""Of annotations above the heatmap, whose legends then still fit beside it."""
Figures = Callable[..., list[captioned.Captioned]]


def show_meaning(result: Result) -> None:
    rank, layout = result.model.rank_, result.layout
    views: dict[str, tuple[Part, object]] = {
        "Volcano plot": (_volcano, result.catalogue.evidence is not None),
        "ROC curve": (_roc, rank and result.curve and len(result.model.shown_classes) == 2),
        "Between the blocks": (
            _between_blocks,
            rank and len(result.inputs.blocks) > 1,
        ),
        "As images": (_drawn(captioned.loading_images), rank and layout == "image"),
        "As curves": (_drawn(captioned.loading_curves), rank and layout == "curve"),
        "Clustered heatmap": (_heatmap, rank),
        "Top loadings": (_top_loadings, rank > 1),
        "Biplot": (_on_axes(captioned.biplot, "Across", "Up"), rank > 1),
        "Correlation circle": (_on_axes(captioned.correlation_circle, "Across", "Up"), rank > 1),
        "3-D": (_on_axes(captioned.three_dimensions, "Across", "Back", "Up"), rank > 2),
        "Compare methods": (show_methods, result.curve and len(result.estimator.methods) > 1),
        "How many components?": (show_components, result.curve and result.most_components > 1),
        "Noise study": (show_study, result.description.rebuilds_table),
    }
    if parts := {name: part for name, (part, applies) in views.items() if applies}:
        lazy_tabs(result, "views", parts)
    else:
        st.info("This penalty keeps no variable. Move the slider to the left.")


def _drawn(figures: Figures) -> Part:
    return lambda result: show_charts(figures(result))


def _on_axes(figures: Figures, *labels: str) -> Part:
    """Each menu leaves out what the earlier ones chose."""

    def show(result: Result) -> None:
        names, axes = captioned.found_components(result), list[str]()
        with st.container(horizontal=True):
            for label in labels if len(names) > len(labels) else ():
                axes.append(_component([name for name in names if name not in axes], label))
        show_charts(figures(result, axes))

    return show


def _roc(result: Result) -> None:
    if ask(result, result.assessment_task):
        show_charts(captioned.roc(result))


def _between_blocks(result: Result) -> None:
    pairs = {each.title: each for each in captioned.cross_correlations(result)}
    if len(pairs) > 1:
        names = {plain_markdown(it.removeprefix("Correlations between ")): it for it in pairs}
        chosen = st.radio("Blocks", names, horizontal=True, help="The two blocks to compare.")
        pairs = {chosen: pairs[names[chosen]]}
    show_charts(list(pairs.values()))


def _volcano(result: Result) -> None:
    show_charts(captioned.volcano(result), Picker.of(result).take_variable)


def _heatmap(result: Result) -> None:
    colour, annotations = result.colour, result.dataset.annotations.loc[result.X.index]
    columns = {
        name: result.catalogue.colouring(result.dataset, it) for name, it in annotations.items()
    }
    if colour is not None:
        columns = {colour.name: colour} | columns
    if not columns:
        return show_charts(captioned.clustered_data(result))
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        help = "Annotations to draw above the samples."
        first = [] if colour is None else [colour.name]
        names = st.multiselect(
            "Bars", columns, first, help=help, max_selections=_MOST_BARS, width=420
        )
        bars = pd.DataFrame({name: columns[name] for name in names}, result.X.index)
        split = next((column for _, column in bars.items() if not is_shaded(column)), None)
        if split is not None and not st.toggle(f"Order by {plain_markdown(split.name)}"):
            split = None
    show_charts(captioned.clustered_data(result, bars, split))


def _top_loadings(result: Result) -> None:
    name = _component(captioned.found_components(result), "Component")
    show_charts(captioned.top_loadings(result, name))


def _component(names: list[str], label: str) -> str:
    return st.selectbox(label, names, width=180, help="Which component to show.")
