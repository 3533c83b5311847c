"""Joining a file of annotations, and a second table for CCA."""

from dataclasses import replace

import streamlit as st

from poi_core.errors import InputError
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import bound, bullets
from poi_ui.data.joining import with_annotations, with_second
from poi_ui.data.page.reading import reading_controls
from poi_ui.data.plan import Input, Plan
from poi_ui.data.sidebar import annotations_uploader, second_block_controls, shape
from poi_ui.data.store import Store

_BY_POSITION = "Pair by position, not by ID"
_BY_POSITION_HELP = "First row with first row, and so on. Only for files that share no sample IDs."


def show_annotations(store: Store) -> None:
    plan = store.plan()
    by_position = plan.annotate_by_position
    st.caption(
        "Add classes, a response or subjects from another file or sheet. A file whose IDs are "
        "the variables' gives them descriptions instead, such as names."
    )
    annotations_uploader(store)
    _other_sheet(store, "annotations")
    st.checkbox(
        _BY_POSITION,
        help=_BY_POSITION_HELP,
        **bound("labels_order", by_position, lambda p, on: replace(p, annotate_by_position=on)),
    )
    if plan.annotations:
        st.button(
            f"Remove the annotations from {plain_markdown(plan.annotations.file.name)}",
            help="Go back to the annotations that the table itself has.",
            on_click=store.ask,
            args=(lambda plan: replace(plan, annotations=None).setting(drop_classes={}),),
        )
    if plan.descriptions:
        st.button(
            f"Remove the descriptions from {plain_markdown(plan.descriptions.file.name)}",
            help="Go back to the descriptions that the table itself has.",
            on_click=store.ask,
            args=(lambda plan: replace(plan, descriptions=None),),
        )


def show_second_table(store: Store) -> None:
    plan = store.plan()
    st.caption("CCA relates two blocks of variables, measured on the same samples.")
    second_block_controls(store)
    _other_sheet(store, "second")
    st.checkbox(
        _BY_POSITION,
        help=_BY_POSITION_HELP,
        **bound("order", plan.pair_by_position, lambda p, on: replace(p, pair_by_position=on)),
    )
    if (second := plan.second) is None:
        return

    def change(**options: object) -> None:
        store.ask(lambda plan: _readable(replace(plan, second=second.having(**options)), store))

    reading_controls("second", second, store.builder.read(second).reading, change)
    try:
        paired = store.builder.dataset(plan, two_blocks=True)
    except InputError as error:
        st.error(plain_markdown(error))
        return
    known = store.builder.dataset(plan, two_blocks=False).notes
    st.caption(bullets([f"{shape(paired)}.", *(it for it in paired.notes if it not in known)]))


def _readable(plan: Plan, store: Store) -> Plan:
    if plan.second:
        store.builder.read(plan.second)
    return plan


def _other_sheet(store: Store, part: str) -> None:
    """A choice among the other sheets of the joined workbook, or else of the main one."""
    plan = store.plan()
    joined: Input | None = getattr(plan, part)
    file, main = (joined or plan.table).file, store.builder.read(plan.table).reading
    sheets = [
        it for it in store.builder.sheets(file) if file != plan.table.file or it != main.sheet
    ]
    if not sheets or (part == "second" and file != plan.table.file):
        return
    join = with_second if part == "second" else with_annotations
    current = joined.options.get("sheet") if joined else None
    st.selectbox(
        f"Or a sheet of {plain_markdown(file.name)}",
        sheets,
        placeholder="Choose a sheet",
        help="Its rows are matched by ID.",
        **bound(
            f"{part}_from_sheet",
            current if current in sheets else None,
            lambda plan, sheet: join(plan, Input(file).having(sheet=sheet), store.builder),
        ),
    )
