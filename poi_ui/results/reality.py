"""Is it real? Held-out performance, the permutation test and the stability of the selection."""

from dataclasses import replace

import streamlit as st

from poi_core import assess
from poi_core.exports import wording
from poi_core.exports.methods import describe_splits
from poi_core.figures import captioned, checks
from poi_core.running.result import Result
from poi_core.validation.assessment import Assessment
from poi_core.wording import counted
from poi_ui.common.shell import input_errors
from poi_ui.common.text import plain_markdown
from poi_ui.data.store import visitor_store
from poi_ui.results.headline import show_verdict
from poi_ui.results.layout import ask, lazy_tabs, show_charts
from poi_ui.visit.jobs import abandon
from poi_ui.visit.memory import kept, tab_memory

_STEADY = 0.8
"""The usual threshold of stability selection lies between 0.6 and 0.9."""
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
    count, is_quick = tab_memory().get(_REQUESTS, {}).get(result.key) or (0, True)
    is_known = result.frequency is not None
    recipe = recipe.replace(permutations=count, quick_permutations=is_quick, stability=is_known)
    return result if recipe == result.recipe else replace(result, recipe=recipe)


def _request(result: Result, request: tuple[int, bool] | None) -> None:
    tab_memory()[_REQUESTS] = {**tab_memory().get(_REQUESTS, {}), result.key: request}
    if request is None:
        abandon("permutations")


def show_reality(result: Result) -> None:
    with st.container(), input_errors():
        if assessment := result.assessment:
            _show_verdict(assessment, result)
            _check_the_stop(result)
        _run_permutations(result)
    parts = {"Held-out performance": _performance}
    if result.model.needs:
        parts["Permutation test"] = _permutations
    parts |= {"Stability of the selection": _stability, "Components and annotations": _annotations}
    lazy_tabs(result, "checks", parts)
    grouping = (
        "If several rows come from one subject, name its column under Advanced, Keep together."
        if result.groups is None
        else f"Rows with the same '{result.groups.name}' stay together."
    )
    splits = describe_splits(result.estimator)
    st.caption(plain_markdown(f"Cross-validation: {splits}, set under Advanced. {grouping}"))


def _show_verdict(assessment: Assessment, result: Result) -> None:
    ends = sorted({min(assessment.n_variables), max(assessment.n_variables)})
    show_verdict(
        assessment.verdict(result.permutations, result.findings),
        f"This judges the analysis as a whole, with λ tuned afresh over {assessment.penalties} in "
        f"each training part (variables kept: {' to '.join(f'{end:,}' for end in ends)}).",
    )


def _check_the_stop(result: Result) -> None:
    """The verdict must not seem to vouch for wherever the slider happens to stand."""
    task = result.task(
        (result.fit_key, "stop"), "Checking the slider's penalty", assess, result.model
    )
    if check := ask(result, task):
        headline, is_real = check.measures[0], check.verdict().level == "real"
        text = (
            f"At the slider's penalty ({counted(len(result.selected), 'variable')}), "
            f"the held-out {headline.name.lower()} is {headline.show(headline.value)}"
        )
        if is_real:
            st.markdown(f"{text}; a little optimistic, if the curve guided you there.")
        else:
            st.warning(f"{text}, which chance could give too.")


def _performance(result: Result) -> None:
    if assessment := result.assessment:
        table = wording.assessment_table(assessment)
        st.dataframe(table, hide_index=True, width=700, height="content", row_height=30)
    st.caption(
        "The samples that judge a fit play no part in choosing its λ, so these figures do not "
        f"follow the slider. The interval is for what new samples of this kind would give. "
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
        if can_be_quick := result.estimator.grid != "paper":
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


def _stability(result: Result) -> None:
    frequency = ask(result, result.frequency_task)
    if frequency is None:
        return
    table = frequency.to_frame().assign(
        selected=frequency.index.isin(result.analysis.selected().index),
        label=result.catalogue.labels,
    )
    steady = (frequency[table["selected"]] >= _STEADY).sum()
    st.markdown(
        f"**Selected again in at least {_STEADY:.0%} of the resamples: {steady:,} of the "
        f"{table['selected'].sum():,} variables in this fit.**"
    )
    caption = (
        "The fit at the slider's penalty, repeated on random two-thirds of the samples; the table "
        "of selected variables now shows the share too. Variables that carry the same signal take "
        "turns, which lowers the share of each."
    )
    parts = captioned.by_block(table).items()
    titles = {block: f"Stability {block}".strip() for block, _ in parts}
    show_charts(
        [captioned.Captioned(titles[b], checks.frequency_chart(it), caption) for b, it in parts]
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
