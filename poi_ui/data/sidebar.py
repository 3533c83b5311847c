"""The data section at the top of every page's sidebar."""

from pathlib import Path

import streamlit as st

from poi_core.recipe.dataset import Dataset
from poi_core.recipe.files import File, Source
from poi_core.recipe.joining import with_sheet, with_table
from poi_core.recipe.samples import SAMPLES
from poi_core.wording import counted, joined
from poi_ui.common.shell import arrivals, page_files
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import asking, bound, bullets, not_joined, show_problem
from poi_ui.data.doubts import open_doubts, show_doubts
from poi_ui.data.earlier import offer_earlier_settings
from poi_ui.data.link import follow_link, write_link
from poi_ui.data.loading import announce_loaded, is_announced
from poi_ui.data.selecting import PATTERN_HELP, terms_box
from poi_ui.data.sources import open_start_file, show_sources, source_names
from poi_ui.data.store import Store, visitor_store
from poi_ui.data.uploads import uploader
from poi_ui.lifetime.current import current_tab
from poi_ui.lifetime.owner import LOSSES
from poi_ui.lifetime.registry import VISITS

_STYLE = Path(__file__).with_name("sidebar.css")
DATA_PAGE = "pages/1_Data.py"


def choose_dataset(page: str, *, default_sample: str, n_blocks: int | None = 1) -> Dataset:
    """Ends the page if the visitor's own data are gone, since no sample may stand in for them."""
    store, tab, on_data_page = visitor_store(), current_tab(), page.lower() == "data"
    st.html(_STYLE)
    main = st.container(key="unseen_data" if not tab.missing else "loaded")
    with st.sidebar, st.container(gap="xsmall", key="data_section"):
        # One slot for the spinner, so that the widgets below never change place.
        with st.empty(), st.spinner("Reading the data"):
            _catch_up(store, page, default_sample, n_blocks)
        if tab.missing and store.chosen is None:
            show_sources(store, None, n_blocks)
            show_problem()
            with main:
                announce_loaded(store)
            st.stop()
        names = source_names(store, n_blocks)
        store.shown = next(it for it in (store.chosen, default_sample, *SAMPLES) if it in names)
        tab.source = store.shown if store.shown in store.uploads else None
        write_link(store.shown, store.data())
        show_sources(store, store.shown, n_blocks)
        if n_blocks != 1 and store.data().sample is None:
            table_controls(store)
        problem = st.container()
        dataset = store.dataset(n_blocks)
        _summary(store, dataset, on_data_page)
        if not on_data_page:
            with problem:
                show_problem()
    offer = store.shown in store.uploads and store.uploads[store.shown].offer
    with st.container(key="offer" if offer or is_announced() else "unseen_offer"):
        offer_earlier_settings(store)
        announce_loaded(store)
    return dataset


def shape(dataset: Dataset) -> str:
    sizes = [table.variables.shape[1] for table in dataset.tables]
    variables = joined([*(f"{size:,}" for size in sizes[:-1]), counted(sizes[-1], "variable")])
    return f"{counted(len(dataset.variables), 'sample')} × {variables}"


def sheet_uploader(store: Store) -> None:
    def take(file: File) -> None:
        about = {"failure": not_joined(file), "control": ("sheet", Source(file))}
        store.ask(lambda data: with_sheet(data, Source(file), store.keep), **about)

    uploader(
        "Add a sample sheet",
        "annotations",
        take,
        "A column of sample IDs and a column for each annotation, or a column of variable IDs "
        "and their descriptions. Any order. Several sheets add up.",
    )
    show_problem("sheet")


def table_controls(store: Store) -> None:
    data = store.data()

    def take(file: File) -> None:
        about = {"failure": not_joined(file), "control": ("table", None)}
        store.ask(lambda data: with_table(data, Source(file), store.keep), **about)

    help = "Other variables for the same samples. Rows are matched by sample ID, in any order."
    uploader("Add a table", "second", take, help)
    show_problem("table")
    if len(data.tables) == 1:
        help = f"These columns become the second block. {PATTERN_HELP}"
        terms_box("Or columns of this table", "second_columns", "lipid*, or 51..100", help)
    for index, source in enumerate(data.tables[1:], start=1):
        asking(
            f"Remove {plain_markdown(source.file.name)}",
            f"remove_table_{index}",
            lambda data, index=index: data.removing("tables", index),  # type: ignore[misc]
            icon=":material/close:",
            type="tertiary",
            help="Stop using this file as a block.",
        )


def _catch_up(store: Store, page: str, default: str, n_blocks: int | None) -> None:
    if store.arrival != arrivals():
        # An old complaint stays behind, except on the way to where it can be mended.
        if store.arrival is not None and page.lower() != "data":
            store.problem = store.failed = None
        store.arrival = arrivals()
        follow_link(store, default)
    open_start_file(store, n_blocks)
    if current_tab().missing in LOSSES and store.visit.files & set(store.uploads):
        store.choose(next(reversed(store.uploads)))  # another tab was given the file again
        current_tab().missing = None
        st.rerun()
    is_upload = store.pending and (store.pending.new_file or store.pending.page)
    if current_tab().missing and store.chosen is None and not is_upload:
        store.pending = None  # it was meant for the data that are gone
    change, was_missing = store.settle(n_blocks), current_tab().missing
    if change and is_upload:
        current_tab().missing = None
        VISITS.wake_tabs_that_wait(store.visit)
    if change and change.page in page_files().keys() - {page}:
        st.switch_page(page_files()[change.page])
    if was_missing and not current_tab().missing:
        st.rerun()


def _summary(store: Store, dataset: Dataset, on_data_page: bool) -> None:
    data = store.data()
    st.caption(" · ".join([shape(dataset), *data.summary(len(dataset.tables))]))
    if data.sample is None:
        bound(
            st.toggle,
            "Transpose",
            key="transpose",
            value=store.whole_table().reading.transpose,
            change=lambda data, on: data.reading(transpose=on),
            help="On if each column of the file is a sample and each row a variable.",
        )
    if on_data_page:
        return
    show_doubts(dataset)
    doubts = open_doubts(dataset)
    if others := [note for note in dataset.notes if note not in doubts]:
        with st.expander(f"{counted(len(others), 'note')} on the data"):
            st.caption(bullets(others))
    st.page_link(DATA_PAGE, label="Check and prepare the data", icon=":material/table:")
