"""The data section at the top of every page's sidebar."""

from dataclasses import replace
from pathlib import Path

import streamlit as st

from poi_core.wording import counted
from poi_ui.common.shell import arrivals
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import bound, bullets, not_joined, setting
from poi_ui.data.dataset import Dataset
from poi_ui.data.doubts import show_doubts
from poi_ui.data.earlier import offer_earlier_settings, remember_in_browser
from poi_ui.data.joining import with_annotations, with_second
from poi_ui.data.link import follow_link, write_link
from poi_ui.data.plan import File, Input, Plan
from poi_ui.data.samples import SAMPLES
from poi_ui.data.sources import open_start_file, show_sources, source_names
from poi_ui.data.store import Store, visitor_store
from poi_ui.data.uploads import uploader
from poi_ui.lifetime.current import current_tab
from poi_ui.visit.settings import suit_settings

_STYLE = Path(__file__).with_name("sidebar.css")
DATA_PAGE = "pages/1_Data.py"
PATTERN_HELP = (
    "Separate entries with commas. Each is a name or label, a pattern such as `ACAT*`, a range "
    "such as `x_001..x_050` or `1..50`, or a condition on a description such as `m/z > 300` or "
    "`taxonomy = *Firmicutes*`."
)


def choose_dataset(page: str, *, default_sample: str, two_blocks: bool = False) -> Dataset:
    """Ends the page if the visitor's own data are gone, since no sample may stand in for them."""
    store, tab, on_data_page = visitor_store(), current_tab(), page.lower() == "data"
    st.html(_STYLE)
    with st.sidebar, st.container(gap="xsmall", key="data_section"):
        # One slot for the spinner, so that the widgets below never change place.
        with st.empty(), st.spinner("Reading the data"):
            _catch_up(store, default_sample, two_blocks, on_data_page)
        if tab.missing and store.chosen is None:
            show_sources(store, None, two_blocks)
            _show_problem(store)
            st.stop()
        names = source_names(store, two_blocks)
        store.shown = next(it for it in (store.chosen, default_sample, *SAMPLES) if it in names)
        tab.source = store.shown if store.shown in store.uploads else None
        suit_settings(page, tab.source)
        write_link(store.shown, store.plan())
        show_sources(store, store.shown, two_blocks)
        if two_blocks:
            second_block_controls(store)
        if not on_data_page:
            _show_problem(store)
        dataset = store.builder.dataset(store.plan(), two_blocks)
        _summary(store, dataset, on_data_page)
    offer = store.shown in store.uploads and store.uploads[store.shown].offer
    with st.container(key="offer" if offer else "unseen_offer"):
        remember_in_browser(store, dataset)
        offer_earlier_settings(store)
    return dataset


def shape(dataset: Dataset) -> str:
    samples, variables = dataset.variables.shape
    if dataset.second_block is None:
        return f"{counted(samples, 'sample')} × {counted(variables, 'variable')}"
    second = counted(dataset.second_block.shape[1], "variable")
    return f"{counted(samples, 'sample')} × {variables:,} and {second}"


def annotations_uploader(store: Store) -> None:
    def take(file: File) -> None:
        store.ask(lambda plan: with_annotations(plan, Input(file), store.builder), not_joined(file))

    uploader(
        "File of annotations",
        "annotations",
        take,
        "A column of sample IDs and a column for each annotation, or a column of variable IDs "
        "and their descriptions. Any order.",
    )


def second_block_controls(store: Store) -> None:
    plan = store.plan()
    if plan.sample:
        return

    def take(file: File) -> None:
        store.ask(lambda plan: with_second(plan, Input(file), store.builder), not_joined(file))

    uploader(
        "Second table",
        "second",
        take,
        "Other variables for the same samples. Rows are matched by sample ID, in any order.",
    )
    if plan.second is None:
        st.text_input(
            "Or columns of this table",
            placeholder="lipid*, or 51..100",
            help=f"These columns become the second block. {PATTERN_HELP}",
            **setting(plan, "second_columns"),
        )
        return
    st.button(
        f"Remove {plain_markdown(plan.second.file.name)}",
        icon=":material/close:",
        type="tertiary",
        help="Stop using this file as the second block.",
        on_click=store.ask,
        args=(lambda plan: replace(plan, second=None),),
    )


def _catch_up(store: Store, default: str, two_blocks: bool, on_data_page: bool) -> None:
    if store.arrival != arrivals():
        # An old complaint stays behind, except on the way to where it can be mended.
        if store.arrival is not None and not on_data_page:
            store.problem = store.refused = None
        store.arrival = arrivals()
        follow_link(store, default)
    open_start_file(store, two_blocks)
    is_upload = store.pending and store.pending.new_file
    if current_tab().missing and store.chosen is None and not is_upload:
        store.pending = None  # it was meant for the data that are gone
    store.settle(two_blocks)
    if is_upload and not store.problem and current_tab().missing:
        current_tab().missing = None
        st.rerun()


def _show_problem(store: Store) -> None:
    if store.problem:
        st.error(plain_markdown(store.problem))


def _summary(store: Store, dataset: Dataset, on_data_page: bool) -> None:
    plan = store.plan()
    st.caption(
        " · ".join([shape(dataset), *plan.settings.summary(dataset.second_block is not None)])
    )
    if plan.sample is None:
        _transpose_switch(store, plan)
    if on_data_page:
        return
    show_doubts(dataset)
    if others := [note for note in dataset.notes if note not in dataset.doubts]:
        with st.expander(f"{counted(len(others), 'note')} on the data"):
            st.caption(bullets(others))
    st.page_link(DATA_PAGE, label="Check and prepare the data", icon=":material/table:")


def _transpose_switch(store: Store, plan: Plan) -> None:
    transposed = store.builder.annotated(plan).reading.transpose
    st.toggle(
        "Transpose",
        help="On if each column of the file is a sample and each row a variable.",
        **bound("transpose", transposed, lambda plan, on: plan.reading(transpose=on)),
    )
