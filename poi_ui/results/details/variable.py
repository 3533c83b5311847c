"""A clicked variable: its values, its evidence, its path along λ and its company."""

import numpy as np
import pandas as pd
import streamlit as st

from poi_core.preparing.health import class_columns
from poi_core.results.neighbours import closest_correlates
from poi_ui.analysis.context import Context
from poi_ui.analysis.picks import Picker
from poi_ui.analysis.variable_tables import (
    NAME,
    SELECTED,
    description_text,
    selected_places,
    show_variables,
)
from poi_ui.common.text import plain_markdown
from poi_ui.live.figures import show_figure
from poi_ui.live.views import is_shaded
from poi_ui.results.charts import evidence, samples
from poi_ui.results.details.in_fit import main_score, show_in_fit, show_stability, training_scores
from poi_ui.visit.settings import page_settings, restore_settings

_CORRELATES, _LONGEST_DESCRIPTION = 6, 300


def show_variable(context: Context, place: int, picker: Picker) -> None:
    catalogue = context.catalogue
    if facts := _descriptions(context, place):
        st.caption(plain_markdown(" · ".join(facts)))
    if catalogue.levels[place].isna().all():
        st.info("This variable is constant, missing or filtered out, so the fit does not use it.")
        return
    if catalogue.evidence is not None and catalogue.tags:
        st.markdown(_finding(catalogue.evidence.iloc[place], catalogue.tags[place]))
    _values(context, place, picker)
    stability = show_in_fit(context, place)
    _correlates(context, place, picker)
    if catalogue.method:
        st.caption(plain_markdown(catalogue.method))
    show_stability(context, place, stability)


def _descriptions(context: Context, place: int) -> list[str]:
    catalogue = context.catalogue
    facts = {"ID": catalogue.ids[place], **catalogue.descriptions.iloc[place]}
    return [
        f"{name}: {text[:_LONGEST_DESCRIPTION]}"
        for name, value in facts.items()
        if (text := description_text(value)) not in ("", catalogue.labels[place])
    ]


def _finding(row: pd.Series, tag: str) -> str:
    if pd.isna(row["p"]) or not tag:
        return "It has no test: it does not differ at all, or too few of its values were measured."
    direction = tag[0].upper() + tag[1:]
    if "lower_in" in row:
        direction = f"Highest in {row['higher_in']}, lowest in {row['lower_in']}"
    if "correlation" in row:
        size = f"correlation {row['correlation']:.2f}"
    else:
        size = f"by {abs(row['effect_size']):.2g} standard deviations"
        if np.isfinite(fold := 2 ** abs(row.get("log2_fold_change", np.nan))):
            size = f"{fold:.3g}-fold, or {size}"
    doubt = " On its own, that could be chance." * bool(row["fdr"] >= evidence.FDR)
    return (
        f"**{plain_markdown(direction)}**: {size}; p = {row['p']:.2g}, FDR {row['fdr']:.2g}.{doubt}"
    )


def _values(context: Context, place: int, picker: Picker) -> None:
    values, chart = context.catalogue.values(place), st.container()
    choices = _comparisons(context, place)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Against", width="content")
        name = st.selectbox("Against", choices, label_visibility="collapsed", width=210)
        _colour_button(context, place, picker)
    against = choices[name]
    with chart:
        if is_shaded(against) or pd.api.types.is_float_dtype(against):
            figure = samples.scatter(pd.concat([against, values], axis=1).dropna(), context.colour)
        else:
            pairs = context.groups if context.model.within_groups else None
            figure = evidence.boxes(values, against, pairs)
        show_figure(figure.update_layout(height=300), "values", context.catalogue.labels[place])
    if context.inputs.covariates is not None:
        st.caption("These values are not adjusted, though the test is.")


def _comparisons(context: Context, place: int) -> dict[str, pd.Series]:
    """The likeliest first: the response, the colours, then the scores by this variable's weight."""
    catalogue, annotations = context.catalogue, context.dataset.annotations.loc[context.X.index]
    scores = training_scores(context)
    response = context.y if isinstance(context.y, pd.Series) else None
    colour = context.colour
    columns = [
        response if catalogue.classes is None else catalogue.classes,
        colour if colour is not None and colour.name in annotations else None,
        main_score(context, place)[0],
        *(column for _, column in scores.items()),
        *(catalogue.colouring(context.dataset, annotations[n]) for n in class_columns(annotations)),
    ]
    choices: dict[str, pd.Series] = {}
    for column in columns:
        if column is not None:
            choices.setdefault(str(column.name), column)
    return choices


def _colour_button(context: Context, place: int, picker: Picker) -> None:
    ids = context.catalogue.ids

    def colour() -> None:
        picker.clear()
        restore_settings(context.page, page_settings(context.page) | {"colour": ids[place]})

    # The menu goes by ID, and in it a first block's variable hides its namesake in the second.
    if ids[place] not in ids[:place]:
        help = "To go back, change Colour by in the sidebar."
        st.button("Colour the samples by it", on_click=colour, help=help)


def _correlates(context: Context, place: int, picker: Picker) -> None:
    catalogue = context.catalogue
    closest = closest_correlates(catalogue.levels, catalogue.levels[place], _CORRELATES)
    if closest.empty:
        return
    st.markdown("**Closest correlates**")
    columns = {
        NAME: catalogue.labels[closest.index],
        "Correlation": closest,
        SELECTED: closest.index.isin(selected_places(context)),
    }
    show_variables(pd.DataFrame(columns, closest.index), "details.correlates", picker.take_variable)
