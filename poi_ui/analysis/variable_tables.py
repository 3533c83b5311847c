"""A table of variables in which a click on a name opens its details."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from poi_core.for_pages import CLOSE
from poi_core.running.variable_tables import FOLD, FREQUENCY, NAME, RELIABLE, STANDS_FOR

_HELP = {
    NAME: "Click a name for its values, its path along λ and what goes with it.",
    FOLD: "The first class named over the second; if none is, the highest over the lowest.",
    "Effect size": "The same change, in standard deviations within the classes or of pairs.",
    "p": "From a test of this variable alone.",
    "FDR": "False discovery rate, over all variables and not only the selected ones.",
    STANDS_FOR: f"Unselected variables whose closest selected one is this, with a correlation of "
    f"{CLOSE} or more in size. Any of them might have been selected instead.",
    RELIABLE: "In a list of which about a tenth is false. A module is a set of correlated "
    "variables that is reliable as a whole, although no member is.",
    FREQUENCY: "How often resampling selects it.",
}


def show_variables(
    table: pd.DataFrame, key: str, on_pick: Callable[[int], None], most_rows: int = 8
) -> None:
    """The table is indexed by place, and a click on a name passes that on."""
    columns: dict[str, Any] = {
        name: st.column_config.NumberColumn(format=_format(name), help=_HELP.get(_stem(name)))
        for name in table.select_dtypes("float")
    }
    columns[NAME] = st.column_config.ButtonColumn(
        help=_HELP[NAME],
        type="secondary",
        alignment="left",
        pinned=True,
        width=int(np.clip(40 + 7 * max(map(len, table[NAME]), default=0), 90, 300)),
        key=key,
        on_click=lambda: on_pick(table.index[st.session_state[key].row]),
    )
    columns[FREQUENCY] = st.column_config.ProgressColumn(
        format="percent", min_value=0, max_value=1, help=_HELP[FREQUENCY]
    )
    for name in (STANDS_FOR, RELIABLE):
        columns[name] = st.column_config.TextColumn(help=_HELP[name])
    height = 35 + 30 * min(most_rows, max(1, len(table)))
    st.dataframe(
        table, column_config=columns, hide_index=True, height=height, row_height=30, placeholder=""
    )


def _format(name: str) -> str:
    return {FOLD: "%.3g×", "p": "%.2g", "FDR": "%.2g"}.get(_stem(name), "%.3g")


def _stem(name: str) -> str:
    """A heading without the classes that it names."""
    return name.partition(", ")[0]
