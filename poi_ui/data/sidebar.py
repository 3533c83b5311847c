"""The data section at the top of every page's sidebar."""

from dataclasses import replace
from pathlib import Path

import streamlit as st

from poi_core.preparing.preprocess import CHOICES
from poi_core.wording import counted
from poi_ui.common.shell import arrivals
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import bound, bullets, not_joined, setting, showing
from poi_ui.data.dataset import Dataset
from poi_ui.data.joining import with_annotations, with_second
from poi_ui.data.link import follow_link, write_link
from poi_ui.data.plan import File, Input, Plan
from poi_ui.data.samples import SAMPLES
from poi_ui.data.store import Store, visitor_store
from poi_ui.data.uploads import uploader

_STYLE = Path(__file__).with_name("sidebar.css")
DATA_PAGE = "pages/1_Data.py"
PATTERN_HELP = (
    "Separate entries with commas. Each is a name, a pattern such as `ACAT*`, or a range of "
    "names or positions such as `x_001..x_050` or `1..50`."
)
_STEPS = {
    ("impute", "median"): "median imputation",
    ("impute", "half-minimum"): "half-minimum imputation",
    ("normalize", "sum"): "normalised by total",
    ("normalize", "median"): "normalised by median",
    ("normalize", "quotient"): "normalised by quotient",
    ("transformation", "log"): "logarithm",
    ("transformation", "clr"): "centred log-ratio",
    ("scale", "pareto"): "Pareto scaling",
    ("scale", "none"): "unscaled",
}


def choose_dataset(page: str, *, default_sample: str, two_blocks: bool = False) -> Dataset:
    store = visitor_store()
    on_data_page = page.lower() == "data"
    if store.arrival != arrivals():
        _arrive(store, on_data_page)
    st.html(_STYLE)
    with st.sidebar, st.container(gap="xsmall", key="data_section"):
        # One slot for the spinner, so that the widgets below never change place.
        with st.empty(), st.spinner("Reading the data"):
            store.settle(two_blocks)
        store.shown = _source_to_show(store, default_sample, two_blocks)
        plan = store.plan()
        write_link(plan)
        _source(store, two_blocks)
        if two_blocks:
            second_block_controls(store)
        if store.problem and not on_data_page:
            st.error(plain_markdown(store.problem))
        dataset = store.builder.dataset(plan, two_blocks)
        _summary(store, dataset, on_data_page)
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
        "A column of sample IDs and a column for each annotation. The rows may be in any order.",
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


def _arrive(store: Store, on_data_page: bool) -> None:
    """An old complaint stays behind, except on the way to where it can be mended."""
    if store.arrival is not None and not on_data_page:
        store.problem = store.refused = None
    store.arrival = arrivals()
    follow_link(store)


def _source_to_show(store: Store, default: str, two_blocks: bool) -> str:
    return store.chosen if store.chosen in _sources(store, two_blocks) else default


def _sources(store: Store, two_blocks: bool) -> dict[str, str]:
    own = {source: plan.name for source, plan in store.plans.items() if not plan.sample}
    return own | {key: it.title for key, it in SAMPLES.items() if it.two_blocks or not two_blocks}


def _source(store: Store, two_blocks: bool) -> None:
    sources = _sources(store, two_blocks)
    about = SAMPLES[store.shown].about if store.shown in SAMPLES else "Your own data."
    st.selectbox(
        "Data",
        list(sources),
        format_func=lambda source: sources.get(source, source),
        help=f"{about} What you choose here is used on every page.",
        **showing("source", store.shown, store.choose),
    )
    uploader(
        "Upload your own",
        "upload",
        lambda file: store.open(Input(file)),
        "CSV, TSV, text, gzip or Excel (.xlsx), with samples in rows or in columns. The file "
        "stays in memory, for your visit only.",
    )


def _summary(store: Store, dataset: Dataset, on_data_page: bool) -> None:
    plan = store.plan()
    st.caption(" · ".join([shape(dataset), *_preprocessing(dataset)]))
    if plan.sample is None:
        _transpose_switch(store, plan)
    if on_data_page:
        return
    if dataset.doubts:
        st.warning(plain_markdown(dataset.doubts[0]))
    if others := [note for note in dataset.notes if note not in dataset.doubts[:1]]:
        to_check = f", {len(dataset.doubts) - 1} to check" if len(dataset.doubts) > 1 else ""
        with st.expander(f"{counted(len(others), 'note')} on the data{to_check}"):
            st.caption(bullets(others))
    st.page_link(DATA_PAGE, label="Check and prepare the data", icon=":material/table:")


def _preprocessing(dataset: Dataset) -> list[str]:
    return [_STEPS[step] for step in dataset.settings.items() if step[0] in CHOICES]


def _transpose_switch(store: Store, plan: Plan) -> None:
    transposed = store.builder.read(plan.table).reading.transpose
    st.toggle(
        "Transpose",
        help="On if each column of the file is a sample and each row a variable.",
        **bound("transpose", transposed, lambda plan, on: plan.reading(transpose=on)),
    )
