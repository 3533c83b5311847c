"""The table of selected variables, in the picture's order and signs."""

import pandas as pd
import streamlit as st

from poi_core.tables.write import to_csv_bytes
from poi_ui.analysis.context import Context
from poi_ui.common.cache import RESULTS

_FREQUENCY = "Share of resamples"
_MOST_ROWS = 5000


def selected_variables(context: Context) -> pd.DataFrame:
    """With each variable's selection frequency, once that has been computed."""
    analysis = context.analysis
    table = analysis.selected()
    if (frequency := RESULTS.get((context.fit_key, "frequency"))) is not None:
        table = table.assign(**{_FREQUENCY: pd.Series(list(frequency), analysis.loadings().index)})
    return table


def show_selected(context: Context) -> None:
    table = selected_variables(context)
    # The button stays on the left, clear of the toolbar that the table shows on hover.
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(
            f"Selected variables ({len(table):,})",
            anchor=False,
            width="content",
            help="Each variable's weight in each component, after preprocessing. Strongest first.",
        )
        st.download_button(
            "Download CSV",
            lambda: to_csv_bytes(table, index=True),
            f"{context.page.lower()}_selected_variables.csv",
            "text/csv",
            help="This table, for the stop that the slider shows.",
            on_click="ignore",
            icon=":material/download:",
        )
    columns = {name: st.column_config.NumberColumn(format="%.4g") for name in table}
    columns[_FREQUENCY] = st.column_config.ProgressColumn(
        format="percent", min_value=0, max_value=1, help="How often resampling selects it."
    )
    shown = table.rename_axis(index=[name.capitalize() for name in table.index.names]).reset_index()
    height = 35 + 30 * min(8, max(1, len(table)))
    st.dataframe(
        shown.head(_MOST_ROWS), column_config=columns, hide_index=True, height=height, row_height=30
    )
    if len(table) > _MOST_ROWS:
        st.caption(f"The first {_MOST_ROWS:,} are listed; the download has them all.")
