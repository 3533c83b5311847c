"""Clicked samples: who they are, what sets them apart, and leaving them out."""

import numpy as np
import pandas as pd
import streamlit as st

from poi_core.arrays import Mask
from poi_core.for_pages import set_apart
from poi_core.recipe.data import Data
from poi_core.recipe.editing import with_values
from poi_core.running.result import Result
from poi_core.running.variable_tables import NAME
from poi_core.wording import counted
from poi_ui.analysis.picks import Picker, leave_out
from poi_ui.analysis.variable_tables import show_variables
from poi_ui.data.store import visitor_store

_MOST_VARIABLES, _FEWEST_OTHERS, _FAR = 10, 3, 3
_COLUMN = "selection"


def show_samples(result: Result, rows: list[int], picker: Picker) -> None:
    chosen = np.isin(np.arange(len(result.X)), rows)
    ids = result.X.index[chosen]
    annotations = result.dataset.annotations.loc[ids].rename_axis("Sample")
    st.dataframe(annotations, height=35 + 30 * min(6, len(ids)), row_height=30, placeholder="")
    if (~chosen).sum() < _FEWEST_OTHERS:
        st.info("That is nearly every sample. Choose fewer, to compare them with the rest.")
        return

    def leave() -> None:
        picker.clear()
        leave_out([str(each) for each in ids])

    with st.container(horizontal=True, vertical_alignment="center"):
        label = "Leave out this sample" if len(ids) == 1 else f"Leave out these {len(ids):,}"
        st.button(label, on_click=leave, type="primary", icon=":material/remove_circle:")
        st.caption(
            "Do this for a faulty sample. Dropping one that merely fits badly flatters the "
            "result. The report names it, and Undo is in the sidebar.",
            width="stretch",
        )
    _name_them(result, list(ids), picker)
    _differences(result, chosen, picker)


def _name_them(result: Result, ids: list[str], picker: Picker) -> None:
    store, kind = visitor_store(), result.description.kind

    def name() -> None:
        column, label = (st.session_state[f"details.{it}"].strip() for it in ("column", "label"))
        table, column = store.whole_table(), column or _COLUMN
        others = (
            {} if column in table.annotations else dict.fromkeys(table.variables.index, "other")
        )

        def change(data: Data) -> Data:
            return with_values(data, column, others | dict.fromkeys(ids, label or "selected"))

        picker.clear()
        store.ask(change, recipes=(store.recipe(kind).replace(colour=column),))

    with (
        st.form("details.name", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input("Call them", key="details.label", placeholder="selected")
        help = (
            "A column of the sample sheet; in a new one, the rest are “other”. Groups that were "
            "drawn on these data will differ in them, so a test of such groups proves nothing."
        )
        st.text_input("in the column", key="details.column", placeholder=_COLUMN, help=help)
        st.form_submit_button("Name them", on_click=name)


def _differences(result: Result, chosen: Mask, picker: Picker) -> None:
    gaps = set_apart(result.catalogue.levels, chosen)
    top = gaps.head(_MOST_VARIABLES)
    st.markdown(f"**What sets {'it' if chosen.sum() == 1 else 'them'} apart**")
    columns = {
        NAME: result.catalogue.labels[top.index],
        "Against the rest": np.where(top > 0, "higher", "lower"),
        "Difference, in SD": top.abs(),
    }
    show_variables(pd.DataFrame(columns, top.index), "details.apart", picker.take_variable, 10)
    st.caption(
        f"Of {counted(len(gaps), 'variable')}, those more than {_FAR} standard deviations (SD) "
        f"from the other {(~chosen).sum():,} samples: {(gaps > _FAR).sum():,} higher, "
        f"{(gaps < -_FAR).sum():,} lower. There are no p-values, since the same data led you to "
        "this choice."
    )
