"""Placing and classifying new samples."""

import pandas as pd
import streamlit as st

from poi_core import Analysis, Table
from poi_core.figures import samples
from poi_core.figures.captioned import Captioned
from poi_core.recipe.files import File
from poi_core.recipe.samples import bundled
from poi_core.results.new_samples import Projection
from poi_core.running.predicting import likeliest_block, new_table, predict
from poi_core.running.result import Result
from poi_core.tables.write import to_csv_bytes
from poi_core.wording import counted, quoted
from poi_ui.common.shell import pressed
from poi_ui.common.text import plain_markdown
from poi_ui.data.loading import loaded_analysis
from poi_ui.data.uploads import uploader
from poi_ui.results.layout import show_charts
from poi_ui.results.saved import is_on_screen
from poi_ui.visit.memory import kept, tab_memory

_FILE, _TABLE = "new_samples", "new_samples_table"


def show_new_samples(result: Result) -> None:
    _choose_file(result)
    analysis = _choose_model(result)
    if (file := tab_memory().get(_FILE)) is None:
        return
    block, table = _read(file, analysis)
    of = (
        f", by the {analysis.model.blocks_[block].name} block"
        if len(analysis.variables) > 1
        else ""
    )
    st.caption(plain_markdown(f"New samples from {quoted(file.name)}{of}."))
    projection = predict(analysis, table, block)
    for note in projection.notes:
        (st.warning if note in projection.doubts else st.caption)(plain_markdown(note))
    _agreement(analysis, projection, table)
    if is_on_screen(result, analysis):
        _chart(result, predict(result.analysis, table, block), block)
    _table(projection)


def _choose_file(result: Result) -> None:
    help = "Columns are matched by name, in any order, and prepared as the training data were."
    uploader("A table of new samples", _FILE, lambda file: tab_memory().update({_FILE: file}), help)
    if result.dataset.sample == "khan" and pressed(
        "Try the 20 held-out tumours", help="Khan's own test set, which no fit here has seen."
    ):
        tab_memory()[_FILE] = bundled("khan_test.csv")


def _choose_model(result: Result) -> Analysis:
    if (saved := loaded_analysis()) is None:
        return result.analysis
    is_loaded = st.radio(
        "Model",
        [True, False],
        format_func=lambda it: f"The loaded {saved.kind}" if it else "The fit on this page",
        horizontal=True,
        help="A loaded model is used exactly as it was saved.",
        **kept("new_samples_model"),
    )
    return saved if is_loaded else result.analysis


def _read(file: File, analysis: Analysis) -> tuple[int, Table]:
    data = analysis.recipe and analysis.recipe.data.digest
    key = file.sha256, data, [tuple(names) for names in analysis.variables]
    if tab_memory().get(_TABLE, (None,))[0] != key:
        block = likeliest_block(analysis, file)
        tab_memory()[_TABLE] = key, (block, new_table(analysis, file, block))
    return tab_memory()[_TABLE][1]


def _agreement(analysis: Analysis, projection: Projection, table: Table) -> None:
    name = analysis.response_name
    if projection.predictions is not None and name in (*table.annotations, *table.variables):
        actual = table.annotations[name] if name in table.annotations else table.variables[name]
        errors = (pd.to_numeric(actual, errors="coerce") - projection.predictions).dropna()
        if len(errors):
            sentence = (
                f"Against the file's {quoted(name)}, the root mean square error of "
                f"{counted(len(errors), 'prediction')} is {(errors**2).mean() ** 0.5:.3g}."
            )
            st.markdown(f"**{plain_markdown(sentence)}**")
    if projection.classes is None or name not in table.annotations:
        return
    known = table.annotations[name].dropna()
    predicted = projection.classes[known.index]
    is_coded = pd.api.types.is_numeric_dtype(predicted)
    right = (predicted == (pd.to_numeric(known, errors="coerce") if is_coded else known)).sum()
    sentence = f"{right:,} of {len(known):,} predictions agree with the file's {quoted(name)}."
    st.markdown(f"**{plain_markdown(sentence)}**")


def _chart(result: Result, projection: Projection, block: int) -> None:
    axes, name = result.component_names[:2], result.model.blocks_[block].name
    known = result.analysis.project(result.inputs.blocks[block], block=name, **result.inputs.design)
    figure = samples.with_new_samples(known.scores[axes], result.colour, projection.scores[axes])
    caption = "The new samples, as crosses, among the training samples."
    show_charts([Captioned("New samples", figure, caption)])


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
