"""Placing and classifying new samples."""

import pandas as pd
import streamlit as st

from poi_core import Analysis, Table
from poi_core.results.new_samples import Projection, read_new_samples
from poi_core.selection.sample import BLOCKS
from poi_core.tables.write import to_csv_bytes
from poi_core.wording import quoted
from poi_ui.common.text import plain_markdown
from poi_ui.data.plan import File
from poi_ui.data.samples import bundled
from poi_ui.data.store import visitor_store
from poi_ui.results.charts import samples
from poi_ui.results.layout import receive_file, show_charts
from poi_ui.results.saved import loaded_analysis
from poi_ui.results.state import Results

_FILE = "new_samples"


def show_new_samples(results: Results) -> None:
    _choose_file(results)
    analysis, block = _choose_model(results)
    if (file := st.session_state.get(_FILE)) is None:
        return
    st.caption(plain_markdown(f"New samples from {quoted(file.name)}."))
    is_shown = analysis is results.analysis
    table = _read(file, analysis.variables[BLOCKS.index(block)], is_shown)
    projection = analysis.project(table.variables, block=block)
    for note in [*table.doubts, *projection.notes]:
        (st.warning if note.startswith(("Far", "No ")) else st.caption)(plain_markdown(note))
    if is_shown:
        _agreement(results, projection, table)
        _chart(results, projection, block)
    _table(projection)


def _choose_file(results: Results) -> None:
    help = "Columns are matched by name, in any order, and prepared as the training data were."
    receive_file("A table of new samples", _FILE, help)
    if results.context.dataset.sample == "khan" and st.button(
        "Try the 20 held-out tumours", help="Khan's own test set, which no fit here has seen."
    ):
        st.session_state[_FILE] = bundled("khan_test.csv")


def _choose_model(results: Results) -> tuple[Analysis, str]:
    analysis, block = results.analysis, BLOCKS[0]
    if saved := loaded_analysis():
        models = {"The fit on this page": analysis, f"The loaded {saved.kind}": saved}
        help = "A loaded model is used exactly as it was saved."
        analysis = models[st.radio("Model", models, horizontal=True, help=help)]
    if len(analysis.variables) > 1:
        block = st.radio(
            "The table holds",
            BLOCKS,
            format_func="The {} block's variables".format,
            horizontal=True,
            help="Each block has weights of its own, so either can be placed alone.",
        )
    return analysis, block


def _read(file: File, names: pd.Index, is_shown: bool) -> Table:
    """A number that stands for a missing cell in the training file does so here too."""
    store = visitor_store()
    missing = store.plan().table.options.get("missing", ()) if is_shown else ()
    key = file.digest, tuple(names), tuple(missing)
    if st.session_state.get("new_samples_table", (None,))[0] != key:
        table = read_new_samples(file.content, names, missing=missing)
        st.session_state["new_samples_table"] = key, table
    return st.session_state["new_samples_table"][1]


def _agreement(results: Results, projection: Projection, table: Table) -> None:
    if projection.classes is None or (name := results.context.y.name) not in table.annotations:
        return
    known = table.annotations[name].dropna()
    predicted = projection.classes[known.index]
    is_coded = pd.api.types.is_numeric_dtype(predicted)
    right = (predicted == (pd.to_numeric(known, errors="coerce") if is_coded else known)).sum()
    sentence = f"{right:,} of {len(known):,} predictions agree with the file's {quoted(name)}."
    st.markdown(f"**{plain_markdown(sentence)}**")


def _chart(results: Results, projection: Projection, block: str) -> None:
    context, axes = results.context, results.context.component_names[:2]
    known = results.analysis.project(context.y if block == BLOCKS[1] else context.X, block=block)
    figure = samples.with_new_samples(known.scores[axes], context.colour, projection.scores[axes])
    caption = "The new samples, as crosses, among the training samples."
    if projection.classes is not None:
        caption += " With more variables than samples, the probabilities tend to be too confident."
    show_charts("new-samples", {"": figure}, caption)


def _table(projection: Projection) -> None:
    table = projection.table
    st.dataframe(
        table.rename_axis("Sample"),
        column_config={
            name: st.column_config.NumberColumn(format="%.3f")
            for name in table.select_dtypes("float")
        },
        row_height=30,
        height=37 + 30 * min(8, len(table)),
    )
    st.download_button(
        "Download the new samples' results",
        lambda: to_csv_bytes(table, index=True),
        "new_samples.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
        help="This table, as CSV.",
    )
