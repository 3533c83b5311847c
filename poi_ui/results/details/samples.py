"""Clicked samples: who they are, what sets them apart, and leaving them out."""

import numpy as np
import pandas as pd
import streamlit as st

from poi_core.arrays import Mask
from poi_core.results.neighbours import set_apart
from poi_core.wording import counted
from poi_ui.analysis.context import Context
from poi_ui.analysis.picks import Picker, leave_out
from poi_ui.analysis.variable_tables import NAME, show_variables

_MOST_VARIABLES, _FEWEST_OTHERS, _FAR = 10, 3, 3


def show_samples(context: Context, rows: list[int], picker: Picker) -> None:
    chosen = np.isin(np.arange(len(context.X)), rows)
    ids = context.X.index[chosen]
    annotations = context.dataset.annotations.loc[ids].rename_axis("Sample")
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
    _differences(context, chosen, picker)


def _differences(context: Context, chosen: Mask, picker: Picker) -> None:
    gaps = set_apart(context.catalogue.levels, chosen)
    top = gaps.head(_MOST_VARIABLES)
    st.markdown(f"**What sets {'it' if chosen.sum() == 1 else 'them'} apart**")
    columns = {
        NAME: context.catalogue.labels[top.index],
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
