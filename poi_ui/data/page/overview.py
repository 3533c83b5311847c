"""The top of the Data page: the table as it was understood, and its health."""

import pandas as pd
import streamlit as st

from poi_core.reading.records import unique_names
from poi_ui.common.shell import heading
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import bullets
from poi_ui.data.dataset import Dataset
from poi_ui.data.doubts import show_doubts, show_offers
from poi_ui.data.samples import SAMPLES
from poi_ui.data.sidebar import shape
from poi_ui.data.store import Store

_ROWS, _VARIABLES, _ANNOTATIONS = 200, 40, 10


def show_heading(dataset: Dataset) -> None:
    heading(f"{plain_markdown(dataset.name)}: {shape(dataset)}")
    if dataset.sample:
        st.caption(SAMPLES[dataset.sample].about)
    show_doubts(dataset, most=None)
    if notes := [note for note in dataset.notes if note not in dataset.doubts]:
        st.caption(bullets(notes))
        show_offers(dataset, notes)


def show_preview(dataset: Dataset) -> None:
    annotations = dataset.annotations.iloc[:_ROWS, :_ANNOTATIONS]
    variables = dataset.variables.iloc[:_ROWS, :_VARIABLES]
    preview = pd.concat([annotations, variables], axis=1)
    preview.index.name = unique_names([*preview.columns, str(preview.index.name)])[0][-1]
    # By default 0.00001 would show as 0.
    numbers = {
        name: st.column_config.NumberColumn(dataset.labels[name], format="%.8g")
        for name in variables
    }
    st.dataframe(preview, column_config=numbers, height=233, placeholder="missing")
    caption = "A row is a sample. Values are shown as read, before preprocessing."
    if variables.shape != dataset.variables.shape:
        caption += " The preview ends at {} × {}.".format(*variables.shape)
    st.caption(caption)


def show_health(store: Store, dataset: Dataset) -> None:
    lines = [
        f"{':green[:material/check_circle:]' if check.passed else ':orange[:material/warning:]'} "
        f"**{plain_markdown(check.topic)}.** {plain_markdown(check.finding)}"
        for check in store.builder.health(dataset)
    ]
    with st.container(border=True, gap="xsmall", key="data_health"):
        st.markdown("**Health check**")
        for line in lines:
            st.markdown(f":small[{line}]")
