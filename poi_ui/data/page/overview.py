"""The top of the Data page: what needs a decision, and the table as it was understood."""

import pandas as pd
import streamlit as st

from poi_core.for_pages import Check, check_health
from poi_core.reading import unique_names
from poi_core.recipe.dataset import Dataset
from poi_core.recipe.samples import SAMPLES
from poi_core.running.findings import is_intended, roles_of
from poi_core.wording import counted
from poi_ui.common.cache import cached
from poi_ui.common.shell import heading
from poi_ui.common.text import plain_markdown
from poi_ui.data.candidates import dense_corner
from poi_ui.data.controls import bullets
from poi_ui.data.doubts import open_doubts, show_doubts, show_lapsed, show_offers
from poi_ui.data.sidebar import shape
from poi_ui.data.store import visitor_store

_ROWS, _VARIABLES, _ANNOTATIONS = 200, 40, 10
"""Of the preview: enough to see how the file was read."""
_SHOWN_CHECKS = 2
"""More would push the tabs off the first screen."""


def show_heading(dataset: Dataset) -> None:
    heading(f"{plain_markdown(dataset.name)}: {shape(dataset)}")
    if dataset.sample:
        st.caption(SAMPLES[dataset.sample].about)
    show_lapsed(dataset.lapsed)
    show_doubts(dataset, most=None)


def show_preview(dataset: Dataset) -> None:
    annotations = dataset.annotations.iloc[:_ROWS, :_ANNOTATIONS]
    variables = dense_corner(dataset.variables, _ROWS, _VARIABLES)
    preview = pd.concat([annotations, variables], axis=1)
    preview.index.name = unique_names([*preview.columns, str(preview.index.name)])[0][-1]
    # By default 0.00001 would show as 0.
    numbers = {
        name: st.column_config.NumberColumn(dataset.labels[0][name], format="%.8g")
        for name in variables
    }
    st.dataframe(preview, column_config=numbers, height=155, row_height=30, placeholder="missing")
    caption = "A row is a sample. Values are shown as read, before preprocessing."
    if variables.shape != dataset.variables.shape:
        caption += " The preview ends at {} × {}.".format(*variables.shape)
    st.caption(caption)


def show_health(dataset: Dataset) -> None:
    data = visitor_store().data()

    def checked() -> list[Check]:
        return check_health(
            dataset.variables,
            dataset.annotations,
            dataset.default_response,
            dataset.preprocess,  # type: ignore[arg-type]
            # The weights of the classes are for the LDA page to choose, which does so unasked.
            is_settled=lambda it: is_intended(it, data) or it.kind == "unequal classes",
            roles=roles_of(data),
            scale=dataset.scales[0].name,
        )

    checks = cached((dataset.digest, "health", data.column_roles, data.intended), checked)
    failed, passed = ([each for each in checks if each.passed == it] for it in (False, True))
    doubts = open_doubts(dataset)
    notes = [note for note in dataset.notes if note not in doubts]
    with st.container(gap="xsmall", key="data_health"):
        _checks(failed[:_SHOWN_CHECKS])
        if more := failed[_SHOWN_CHECKS:]:
            with st.expander(f":orange[:material/warning:] {counted(len(more), 'more warning')}"):
                _checks(more)
        with st.expander(f":green[:material/check_circle:] {counted(len(passed), 'check')} passed"):
            _checks(passed)
        if notes:
            with st.expander(f"{counted(len(notes), 'note')} on the reading"):
                st.caption(bullets(notes))
            show_offers(dataset, notes)


def _checks(checks: list[Check]) -> None:
    for check in checks:
        icon = ":green[:material/check_circle:]" if check.passed else ":orange[:material/warning:]"
        st.markdown(
            f":small[{icon} **{plain_markdown(check.topic)}.** {plain_markdown(check.finding)}]"
        )
