"""The sample sheet: all that is known of the samples, and which of them are left out."""

import pandas as pd
import streamlit as st

from poi_core import Table
from poi_core.for_pages import as_text, in_natural_order
from poi_core.recipe.data import Data
from poi_core.recipe.editing import renamed, with_pasted, with_values
from poi_ui.common.text import plain_markdown
from poi_ui.data.classes import offer_groups
from poi_ui.data.controls import asking, bound, show_problem, typed
from poi_ui.data.page.files import show_sheets
from poi_ui.data.store import Store
from poi_ui.visit.memory import kept

_MOST_ROWS, _MOST_COLUMNS = 2_000, 200
"""Of what is sent to the browser, in the sheet or in a menu."""


def show_sample_sheet(store: Store) -> None:
    table = store.whole_table()
    offer_groups(store)
    sheet, controls = st.columns([3, 2], gap="medium")
    with sheet:
        _editor(store, table)
        _new_column(store, table)
        show_sheets(store)
    with controls:
        _leave_out_samples(store.data(), table.variables.index)
        if len(table.annotations.columns):
            _classes(store, table)


def _editor(store: Store, table: Table) -> None:
    ids, key = table.variables.index[:_MOST_ROWS], f"data_sheet_{store.revision}_{store.shown}"
    cells = table.annotations.iloc[:_MOST_ROWS, :_MOST_COLUMNS].astype(object).map(as_text)
    is_used = pd.Series(ids.isin(store.dataset().variables.index), ids)
    # Columns go by their places, since a user's names could clash with ours.
    shown = pd.concat([ids.to_series(), is_used, cells], axis=1, ignore_index=True)
    titles = ["Sample", "Used", *cells]

    def edited() -> None:
        rows = st.session_state[key]["edited_rows"]

        def change(data: Data) -> Data:
            for row, changes in rows.items():
                for column, text in changes.items():
                    data = with_values(data, titles[int(column)], {ids[int(row)]: text or ""})
            return data

        store.ask(change, control=("sheet_cells", None))

    st.data_editor(
        shown.rename(columns=str),
        column_config={str(place): str(title) for place, title in enumerate(titles)},
        disabled=["0", "1"],
        hide_index=True,
        height=min(275, 35 + 30 * len(ids)),
        row_height=30,
        key=key,
        on_change=edited,
    )
    show_problem("sheet_cells")
    more = (
        f" The first {_MOST_ROWS:,} samples are shown." if len(table.variables) > len(ids) else ""
    )
    st.caption(f"Double-click a cell to change it, or paste a block from a spreadsheet.{more}")


def _new_column(store: Store, table: Table) -> None:
    def add() -> None:
        name, text = entered = st.session_state["data_new_name"], st.session_state["data_new_cells"]
        store.ask(lambda data: with_pasted(data, table, name, text), control=("column", entered))

    name, text = typed("column", ("", ""))
    if st.session_state.get("data_new_revision") != store.revision:
        entered = {"data_new_name": name, "data_new_cells": text}
        st.session_state.update(entered, data_new_revision=store.revision)
    with st.expander("Type or paste a new column"), st.form("data_column", border=False):
        st.text_input("Name of the column", key="data_new_name", placeholder="group")
        st.text_area(
            "Its values",
            key="data_new_cells",
            help="One for each sample in the sheet's order, a line each or between commas; or on "
            "each line a sample's ID, a tab and its value. Leave it empty to fill in the sheet.",
        )
        st.form_submit_button("Add the column", on_click=add)
        show_problem("column")


def _leave_out_samples(data: Data, ids: pd.Index) -> None:
    bound(
        st.multiselect,
        "Leave out samples",
        list(dict.fromkeys([*ids[:_MOST_ROWS], *data.drop_samples])),
        key="drop_samples",
        value=list(data.drop_samples),
        change=lambda data, chosen: data.replace(drop_samples=chosen),
        placeholder="None",
        accept_new_options=len(ids) > _MOST_ROWS,
        help="Pick or type their IDs.",
    )


def _classes(store: Store, table: Table) -> None:
    data, names = store.data(), list(table.annotations)
    first = store.dataset().default_response
    name = st.selectbox(
        "Column",
        sorted(names, key=lambda each: each != first),
        help="Any column's values can be left out, merged, renamed and put in order.",
        **kept(f"data_column_{store.shown}_{len(names)}"),
    )
    values = in_natural_order(table.annotations[name]).dropna().drop_duplicates().sort_values()
    is_plain = values.dtype.kind in "Oiuf"
    classes = (
        values.head(_MOST_ROWS).tolist() if is_plain else list(values.head(_MOST_ROWS).map(as_text))
    )
    for each in dict.fromkeys([name, *(it for it, labels in data.drop_classes.items() if labels)]):
        _leave_out_classes(data, each, classes if each == name else [])
    kept_classes = [as_text(it) for it in classes if it not in data.drop_classes.get(name, ())]
    _merge(store, name, kept_classes)
    edit = next((each for each in data.edits if each.name == name), None)
    bound(
        st.multiselect,
        "Put these classes first",
        list(dict.fromkeys([*kept_classes, *(edit.order if edit else ())])),
        key=f"order_{name}",
        value=list(edit.order if edit else ()),
        change=lambda data, order: data.editing(name, order=order),
        placeholder=", ".join(kept_classes[:4]),
        help="Pick them in the order for legends and tables. The others follow.",
    )
    if edit:
        asking(
            f"Undo all changes to {plain_markdown(name)}",
            "undo_column",
            lambda data: data.replace(edits=[it for it in data.edits if it.name != name]),
            icon=":material/undo:",
            type="tertiary",
            help="A column that was made here is removed.",
        )


def _leave_out_classes(data: Data, name: str, classes: list[object]) -> None:
    dropped = list(data.drop_classes.get(name, ()))

    def change(data: Data, chosen: list[object]) -> Data:
        classes = {**data.drop_classes, name: chosen}
        return data.replace(drop_classes={name: it for name, it in classes.items() if it})

    bound(
        st.multiselect,
        f"Leave out classes of {plain_markdown(name)}",
        list(dict.fromkeys([*classes, *dropped])),
        key=f"classes_{name}",
        value=dropped,
        change=change,
        format_func=as_text,
        placeholder="None",
        help="Every sample with one of these values is left out.",
    )


def _merge(store: Store, name: str, classes: list[str]) -> None:
    old, new = (f"data_{part}_{name}_{hash(tuple(classes))}" for part in ("merged", "called"))

    def merge() -> None:
        chosen, called = st.session_state[old], st.session_state[new]
        store.ask(lambda data: renamed(data, name, chosen, called), control=("merge", None))

    with st.form("data_merge", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            help = "One class to rename it, or several to merge them."
            st.multiselect("Rename or merge", classes, key=old, help=help)
            st.text_input("as", key=new, width=130)
            st.form_submit_button("Rename", on_click=merge)
        show_problem("merge")
