"""A clicked variable: its values, its evidence, its path along λ and its company."""

import numpy as np
import pandas as pd
import streamlit as st

from poi_core import selection_frequency
from poi_core.arrays import Floats
from poi_core.preparing.health import class_columns
from poi_core.results.neighbours import closest_correlates, correlations_with
from poi_core.wording import counted
from poi_ui.analysis.context import Context
from poi_ui.analysis.picks import Picker
from poi_ui.analysis.variable_tables import (
    NAME,
    SELECTED,
    description_text,
    known_frequency,
    represented,
    selected_places,
    show_variables,
)
from poi_ui.common.text import plain_markdown
from poi_ui.live.figures import show_figure
from poi_ui.live.views import is_shaded
from poi_ui.results.charts import evidence, samples, variables
from poi_ui.visit.jobs import background
from poi_ui.visit.settings import page_settings, restore_settings

STABILITY_SLOT = "stability of a variable"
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
    st.markdown(f"**In the fit.** {_standing(context, place)} {_company(context, place)}")
    stability = st.empty()
    _path(context, place)
    _correlates(context, place, picker)
    if catalogue.method:
        st.caption(plain_markdown(catalogue.method))
    if (frequency := known_frequency(context)) is None and context.curve is not None:
        X, y, design = context.X, context.y, context.inputs.design
        frequency = background(
            STABILITY_SLOT,
            (context.fit_key, "frequency"),
            lambda progress: selection_frequency(context.model, X, y, **design, progress=progress),
        ).wait("Refitting on resamples…", stability)
    if frequency is not None:
        stability.markdown(
            f"**Stability.** Selected in {frequency.iloc[place]:.0%} of refits to two-thirds of "
            "the samples."
        )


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
        return "It does not differ, or was measured in too few samples to be tested."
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
    scores = context.analysis.scores(context.X, context.y)
    response = context.y if isinstance(context.y, pd.Series) else None
    colour = context.colour
    columns = [
        response if catalogue.classes is None else catalogue.classes,
        colour if colour is not None and colour.name in annotations else None,
        _main_score(context, place)[0],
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


def _weights(context: Context, place: int) -> Floats:
    """Stops × components."""
    block = int(context.catalogue.blocks[place])
    row = place - int(np.argmax(context.catalogue.blocks == block))
    return np.array([fit.loadings(block)[row] for fit in context.slider.fits])


def _standing(context: Context, place: int) -> str:
    blocks, selected = context.catalogue.blocks, selected_places(context)
    rivals = list(selected[blocks[selected] == blocks[place]])
    if place not in rivals:
        return "Not selected at this λ."
    text = f"Selected at this λ: number {rivals.index(place) + 1:,} of {len(rivals):,} by weight."
    score, weight = _main_score(context, place)
    if weight * correlations_with(context.catalogue.levels[[place]], score).iloc[0] < 0:
        text += (
            f" Its weight in {score.name} has the opposite sign to its correlation with it: it "
            "serves to correct the other variables, and its sign is not its direction."
        )
    return text


def _company(context: Context, place: int) -> str:
    if (table := represented(context)) is None:
        return ""
    if place in table.index:
        label = plain_markdown(context.catalogue.labels[table["stand_in"][place]])
        return f"{label} stands for it, with a correlation of {table['correlation'][place]:.2f}."
    count = int((table["stand_in"] == place).sum())
    return f"It stands for {counted(count, 'unselected variable')}." * bool(count)


def _main_score(context: Context, place: int) -> tuple[pd.Series, float]:
    """The scores in which it weighs most, and that weight."""
    weights = context.analysis.loadings().iloc[place].to_numpy()
    k, scores = np.abs(weights).argmax(), context.analysis.scores(context.X, context.y)
    return scores.iloc[:, context.catalogue.blocks[place] * len(weights) + k], weights[k]


def _path(context: Context, place: int) -> None:
    slider, label = context.slider, context.catalogue.labels[place]
    block = int(context.catalogue.blocks[place])
    counts = [len(fit.model.solutions_[block].rows) for fit in slider.fits]
    weights = pd.DataFrame(_weights(context, place), counts, context.component_names)
    show_figure(variables.weight_path(weights, slider.current), "path", f"Weights of {label}")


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
