"""Is it real? Held-out performance, the permutation test and the stability of the selection."""

import streamlit as st

from poi_core import assess, permutation_test, selection_frequency
from poi_core.results.methods_text import describe_splits
from poi_core.selection.trainer import count_variables
from poi_core.validation.assessment import Assessment
from poi_core.validation.procedure import SHORT_GRID, with_short_grid
from poi_core.wording import counted
from poi_ui.common.shell import input_errors
from poi_ui.common.text import plain_markdown
from poi_ui.results import wording
from poi_ui.results.charts import checks
from poi_ui.results.headline import show_verdict, verdict_of
from poi_ui.results.layout import lazy_tabs, show_charts
from poi_ui.results.state import Results, by_block
from poi_ui.visit.memory import kept

_RESAMPLES, _STEADY = 50, 0.8


def show_reality(results: Results) -> None:
    context = results.context
    with st.container(), input_errors():
        if assessment := results.assessment:
            _show_verdict(assessment, results)
            _check_the_stop(results)
        _run_permutations(results)
    parts = {"Held-out performance": _performance}
    if context.model.needs:
        parts["Permutation test"] = _permutations
    parts |= {"Stability of the selection": _stability, "Components and annotations": _annotations}
    lazy_tabs(results, "checks", parts)
    grouping = (
        "If several rows come from one subject, name its column under Advanced, Keep together."
        if context.groups is None
        else f"Rows with the same '{context.groups.name}' stay together."
    )
    splits = describe_splits(context.estimator)
    st.caption(plain_markdown(f"Cross-validation: {splits}, set under Advanced. {grouping}"))


def _show_verdict(assessment: Assessment, results: Results) -> None:
    ends = sorted({min(assessment.n_variables), max(assessment.n_variables)})
    show_verdict(
        verdict_of(results, assessment),
        f"This judges the analysis as a whole, with λ tuned afresh over {assessment.penalties} in "
        f"each training part (variables kept: {' to '.join(f'{end:,}' for end in ends)}).",
    )


def _check_the_stop(results: Results) -> None:
    """The verdict must not seem to vouch for wherever the slider happens to stand."""
    context = results.context
    work = results.resampled(assess, context.model)
    if check := results.ask((context.fit_key, "stop"), "Checking the slider's penalty…", work):
        headline, is_real = check.measures[0], check.verdict().level == "real"
        text = (
            f"At the slider's penalty ({counted(count_variables(context.model), 'variable')}), "
            f"the held-out {headline.name.lower()} is {headline.show(headline.value)}"
        )
        if is_real:
            st.markdown(f"{text}; a little optimistic, if the curve guided you there.")
        else:
            st.warning(f"{text}, which is within the reach of luck.")


def _performance(results: Results) -> None:
    if assessment := results.assessment:
        table = wording.assessment_table(assessment)
        st.dataframe(table, hide_index=True, width=700, height="content", row_height=30)
    st.caption(
        "The samples that judge a fit play no part in choosing its λ, so these figures do not "
        f"follow the slider. The interval is for what new samples of this kind would give. "
        f"{results.context.model.chance_note}"
    )


def _run_permutations(results: Results) -> None:
    """Above the tabs, so that the test goes on, and can be stopped, whichever of them is open."""
    context, request = results.context, results.permutation_request
    if request is None or results.permutations:
        return
    count, is_quick = request
    estimator = with_short_grid(context.estimator) if is_quick else context.estimator
    work = results.resampled(permutation_test, estimator, n_permutations=count)
    with st.container(horizontal=True, vertical_alignment="bottom"), input_errors():
        st.button(
            "Stop the test",
            on_click=results.request_permutations,
            args=(None,),
            help="Abandon the shuffles. No p-value is given.",
        )
        if results.ask((context.key, "permutations", request), "Shuffling…", work):
            st.rerun()


def _permutations(results: Results) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        st.selectbox(
            "Shuffles",
            [19, 99, 199, 999],
            width=140,
            **kept("shuffles", 99),
            help="With 99 shuffles the smallest possible p is 0.01; with 999 it is 0.001.",
        )
        if can_be_quick := results.context.estimator.grid != "paper":
            st.toggle(
                f"Tune over {len(SHORT_GRID)} penalties only",
                **kept("quick_shuffles", True),
                help="Several times quicker than the whole path. The real data get the same short "
                "list, so the p-value is just as valid.",
            )
        st.button(
            "Run the test",
            type="primary",
            # Read at the click, which on a busy server can arrive together with a new choice.
            on_click=lambda: results.request_permutations(
                (st.session_state["shuffles"], can_be_quick and st.session_state["quick_shuffles"])
            ),
            help="Repeat the whole analysis on shuffled data.",
        )
    if test := results.permutations:
        st.markdown(f"**{wording.permutation_sentence(test)}**")
        figures = {"": checks.permutation_chart(test)}
        show_charts("permutations", figures, wording.permutation_method(test))
    else:
        st.caption(
            "Shuffling destroys any real link. If the analysis often does as well on shuffled "
            "data as on yours, its result is no evidence of one."
        )


def _stability(results: Results) -> None:
    context = results.context
    work = results.resampled(selection_frequency, context.model, n_resamples=_RESAMPLES)
    frequency = results.ask((context.fit_key, "frequency"), "Refitting on resamples…", work)
    if frequency is None:
        return
    table = frequency.to_frame().assign(
        selected=frequency.index.isin(results.analysis.selected().index),
        label=context.catalogue.labels,
    )
    steady = (frequency[table["selected"]] >= _STEADY).sum()
    st.markdown(
        f"**Selected again in at least {_STEADY:.0%} of the resamples: {steady:,} of the "
        f"{table['selected'].sum():,} variables in this fit.**"
    )
    show_charts(
        "stability",
        {block: checks.frequency_chart(part) for block, part in by_block(table).items()},
        f"The fit at the slider's penalty, repeated on {_RESAMPLES} random two-thirds of the "
        "samples; the table of selected variables now shows the share too. Variables that carry "
        "the same signal take turns, which lowers the share of each.",
    )


def _annotations(results: Results) -> None:
    table = wording.annotation_table(results.context)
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
