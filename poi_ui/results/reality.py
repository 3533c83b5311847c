"""Is it real? Held-out performance, the permutation test and the reliable variables."""

from dataclasses import replace

import numpy as np
import streamlit as st

from poi_core.exports import wording
from poi_core.exports.methods import describe_splits
from poi_core.figures import captioned
from poi_core.running.result import Result
from poi_core.running.variable_tables import (
    FREQUENCY,
    SELECTED,
    STANDS_FOR,
    readable_table,
    reliable_sets,
)
from poi_ui.analysis.picks import Picker
from poi_ui.analysis.variable_tables import show_variables
from poi_ui.common.shell import input_errors
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import asking
from poi_ui.data.store import visitor_store
from poi_ui.results.headline import show_verdict
from poi_ui.results.layout import ask, lazy_tabs, show_charts
from poi_ui.results.projecting import new_files
from poi_ui.visit.jobs import abandon
from poi_ui.visit.memory import kept, tab_memory

_REQUESTS = "permutation_requests"


def with_checks(result: Result) -> Result:
    """With the checks in its recipe that were asked for at these very settings.

    They are not kept in the page's recipe, or every change would start hundreds of shuffles.
    """
    recipe = result.recipe
    assert recipe
    if recipe.permutations:  # from a saved analysis
        _request(result, (recipe.permutations, recipe.quick_permutations))
        visitor_store().edit(recipe.kind, lambda recipe: recipe.replace(permutations=0))
    count, is_quick = tab_memory().get(_REQUESTS, {}).get(result.procedure_key) or (0, True)
    is_known = recipe.stability or result.reliability is not None
    recipe = recipe.replace(permutations=count, quick_permutations=is_quick, stability=is_known)
    return replace(result, recipe=recipe, new_samples=tuple(new_files()))


def _request(result: Result, request: tuple[int, bool] | None) -> None:
    tab_memory()[_REQUESTS] = {**tab_memory().get(_REQUESTS, {}), result.procedure_key: request}
    if request is None:
        abandon("permutations")


def show_reality(result: Result) -> None:
    with st.container(), input_errors():
        if (assessment := result.assessment) and (verdict := result.verdict):
            show_verdict(
                verdict, "" if result.is_too_small else wording.what_was_judged(result, assessment)
            )
        _show_answers(result)
        _run_permutations(result)
    parts = {"Held-out performance": _performance}
    if result.model.needs:
        parts["Permutation test"] = _permutations
    parts["Stability of the selection" if result.y is None else "Reliable variables"] = _reliability
    parts["Components and annotations"] = _annotations
    lazy_tabs(result, "checks", parts)
    grouping = (
        "If several rows come from one subject, name its column under Advanced, Keep together."
        if result.groups is None
        else f"Rows with the same '{result.groups.name}' stay together."
    )
    splits = describe_splits(result.estimator)
    st.caption(plain_markdown(f"Cross-validation: {splits}, set under Advanced. {grouping}"))


def _show_answers(result: Result) -> None:
    data = result.recipe and result.recipe.data
    if not (data and (answers := result.answers)):
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.caption(plain_markdown(" ".join(answers)), width="stretch")
        if data.column_roles or data.intended:
            help = "Forget your answers to the findings. The settings that followed stay."
            asking(
                "Ask again",
                "ask_again",
                lambda it: it.replace(column_roles={}, intended=()),
                help=help,
            )


def _performance(result: Result) -> None:
    if assessment := result.assessment:
        table = wording.assessment_table(assessment)
        st.dataframe(table, hide_index=True, width=700, height="content", row_height=30)
    st.caption(
        "The samples that judge a fit play no part in choosing its variables. "
        f"The interval is for what new samples of this kind would give. "
        f"{result.model.chance_note}"
    )


def _run_permutations(result: Result) -> None:
    """Above the tabs, so that the test goes on, and can be stopped, whichever of them is open."""
    if (task := result.permutation_task) is None or result.permutations:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"), input_errors():
        st.button(
            "Stop the test",
            on_click=_request,
            args=(result, None),
            help="Abandon the shuffles. No p-value is given.",
        )
        if ask(result, task, outlasts_section=True):
            st.rerun()


def _permutations(result: Result) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        st.selectbox(
            "Shuffles",
            [19, 99, 199, 999],
            width=140,
            **kept("shuffles", 99),
            help="With 99 shuffles the smallest possible p is 0.01; with 999 it is 0.001.",
        )
        if can_be_quick := bool(result.rule) and result.estimator.grid != "paper":
            st.toggle(
                "Tune over a few penalties only",
                **kept("quick_shuffles", True),
                help="Several times quicker than the whole path. The real data get the same short "
                "list, so the p-value is just as valid.",
            )
        st.button(
            "Run the test",
            type="primary",
            # Read at the click, which on a busy server can arrive together with a new choice.
            on_click=lambda: _request(
                result,
                (st.session_state["shuffles"], can_be_quick and st.session_state["quick_shuffles"]),
            ),
            help="Repeat the whole analysis on shuffled data.",
        )
    if test := result.permutations:
        st.markdown(f"**{wording.permutation_sentence(test)}**")
        (shown,) = captioned.permutations(result)
        show_charts(
            [captioned.Captioned(shown.title, shown.figure, wording.permutation_method(test))]
        )
    else:
        st.caption(
            "Shuffling destroys any real link. If the analysis often does as well on shuffled "
            "data as on yours, its result is no evidence of one."
        )


def _reliability(result: Result) -> None:
    if (table := ask(result, result.reliability_task)) is None:
        return
    st.markdown(f"**{plain_markdown(wording.reliability_sentence(result))}**")
    show_charts(captioned.reliability(result))
    if "fdr" not in table:
        return
    is_sure, modules = reliable_sets(table)
    places = np.concatenate([np.flatnonzero(is_sure), *(each[:1] for each in modules)])
    if len(places):
        shown = readable_table(result, places).sort_values(
            FREQUENCY, ascending=False, kind="stable"
        )
        shown.insert(1, SELECTED, np.isin(shown.index, result.selected))
        shown = shown.drop(columns=[*result.component_names, STANDS_FOR], errors="ignore")
        show_variables(
            shown, f"{result.description.kind}.reliable", Picker.of(result).take_variable
        )


def _annotations(result: Result) -> None:
    table = wording.annotation_table(result)
    if table.empty:
        st.caption("There is no annotation to compare with. Add batches or dates on the Data page.")
        return
    bar = st.column_config.ProgressColumn(format="percent", min_value=0, max_value=1)
    st.dataframe(
        table.round(2),
        column_config=dict.fromkeys(table.columns, bar),
        width=200 + 180 * table.shape[1],
        row_height=30,
    )
    st.caption(wording.ANNOTATION_SHARES)
