"""A clicked variable: its values, its evidence, its path along λ and its company."""

import numpy as np
import pandas as pd
import streamlit as st

from poi_core.figures import evidence, samples
from poi_core.for_pages import class_columns, closest_correlates, is_shaded
from poi_core.running.result import Result
from poi_core.running.variable_tables import NAME, SELECTED, description_text, interval_text
from poi_ui.analysis.picks import Picker
from poi_ui.analysis.variable_tables import show_variables
from poi_ui.common.text import plain_markdown
from poi_ui.data.store import visitor_store
from poi_ui.live.figures import show_figure
from poi_ui.results.details.in_fit import main_score, show_in_fit, training_scores

_CORRELATES, _LONGEST_DESCRIPTION = 6, 300


def show_variable(result: Result, place: int, picker: Picker) -> None:
    catalogue = result.catalogue
    if facts := _descriptions(result, place):
        st.caption(plain_markdown(" · ".join(facts)))
    if catalogue.levels[place].isna().all():
        st.info("This variable is constant, missing or filtered out, so the fit does not use it.")
        return
    if catalogue.evidence is not None and catalogue.tags:
        st.markdown(
            _finding(catalogue.evidence.iloc[place], catalogue.tags[place], catalogue.sides)
        )
    _values(result, place, picker)
    show_in_fit(result, place)
    _correlates(result, place, picker)
    if catalogue.method:
        st.caption(plain_markdown(catalogue.method))


def _descriptions(result: Result, place: int) -> list[str]:
    catalogue = result.catalogue
    facts = {"ID": catalogue.ids[place], **catalogue.descriptions.iloc[place]}
    return [
        f"{name}: {text[:_LONGEST_DESCRIPTION]}"
        for name, value in facts.items()
        if (text := description_text(value)) not in ("", catalogue.labels[place])
    ]


def _finding(row: pd.Series, tag: str, sides: tuple[str, str] | None) -> str:
    if pd.isna(row["p"]) or not tag:
        return "It has no test: it does not differ at all, or too few of its values were measured."
    direction = tag[0].upper() + tag[1:]
    if "lower_in" in row:
        direction = f"Highest in {row['higher_in']}, lowest in {row['lower_in']}"
    if not pd.isna(row.get("only_in")):
        direction = f"Found only in {row['only_in']}"
    if "correlation" in row:
        size = f"correlation {row['correlation']:.2f}"
    else:
        size = f"{row['effect_size']:+.2g} standard deviations"
        if np.isfinite(change := row.get("log2_fold_change", np.nan)):
            ends = interval_text(2 ** row["lower"], 2 ** row["upper"])
            size = f"fold change {2**change:.3g}{ends and f' (95% interval {ends})'}, or {size}"
        if sides:
            size = f"for {plain_markdown(' against '.join(sides))}, {size}"
    doubt = " On its own, that could be chance." if row["fdr"] >= evidence.FDR else ""
    return (
        f"**{plain_markdown(direction)}**: {size}; p = {row['p']:.2g}, FDR {row['fdr']:.2g}.{doubt}"
    )


def _values(result: Result, place: int, picker: Picker) -> None:
    values, chart = result.catalogue.values(place), st.container()
    choices = _comparisons(result, place)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Against", width="content")
        name = st.selectbox("Against", choices, label_visibility="collapsed", width=210)
        _colour_button(result, place, picker)
    against = choices[name]
    with chart:
        if is_shaded(against) or pd.api.types.is_float_dtype(against):
            figure = samples.scatter(pd.concat([against, values], axis=1).dropna(), result.colour)
        else:
            pairs = result.groups if result.model.within_groups else None
            figure = evidence.boxes(values, against, pairs)
        show_figure(figure.update_layout(height=300), "values", result.catalogue.labels[place])
    if result.inputs.covariates is not None:
        st.caption("These values are not adjusted, though the test is.")


def _comparisons(result: Result, place: int) -> dict[str, pd.Series]:
    """The likeliest first: the response, the colours, then the scores by this variable's weight."""
    catalogue, annotations = result.catalogue, result.dataset.annotations.loc[result.X.index]
    scores = training_scores(result)
    response = result.y if isinstance(result.y, pd.Series) else None
    colour = result.colour
    columns = [
        response if catalogue.classes is None else catalogue.classes,
        colour if colour is not None and colour.name in annotations else None,
        main_score(result, place)[0],
        *(column for _, column in scores.items()),
        *(catalogue.colouring(result.dataset, annotations[n]) for n in class_columns(annotations)),
    ]
    choices: dict[str, pd.Series] = {}
    for column in columns:
        if column is not None:
            choices.setdefault(str(column.name), column)
    return choices


def _colour_button(result: Result, place: int, picker: Picker) -> None:
    ids = result.catalogue.ids

    def colour() -> None:
        picker.clear()
        visitor_store().edit(result.description.kind, lambda it: it.replace(colour=ids[place]))

    # The menu goes by ID, and in it a first block's variable hides its namesake in the second.
    if ids[place] not in ids[:place]:
        help = "To go back, change Colour by in the sidebar."
        st.button("Colour the samples by it", on_click=colour, help=help)


def _correlates(result: Result, place: int, picker: Picker) -> None:
    catalogue = result.catalogue
    closest = closest_correlates(catalogue.levels, catalogue.levels[place], _CORRELATES)
    if closest.empty:
        return
    st.markdown("**Closest correlates**")
    columns = {
        NAME: catalogue.labels[closest.index],
        "Correlation": closest,
        SELECTED: closest.index.isin(result.selected),
    }
    show_variables(pd.DataFrame(columns, closest.index), "details.correlates", picker.take_variable)
