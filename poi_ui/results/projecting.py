"""Placing and classifying new samples."""

from typing import Any

import pandas as pd
import streamlit as st

from poi_core import Analysis, InputError, Table
from poi_core.results.new_samples import Projection, read_new_samples
from poi_core.selection.sample import BLOCKS
from poi_core.tables.write import to_csv_bytes
from poi_core.wording import counted, listed, quoted
from poi_ui.common.shell import pressed
from poi_ui.common.text import plain_markdown
from poi_ui.data.plan import File
from poi_ui.data.samples import bundled
from poi_ui.data.store import visitor_store
from poi_ui.results.charts import samples
from poi_ui.results.layout import receive_file, show_charts
from poi_ui.results.saved import loaded_analysis
from poi_ui.results.state import Results
from poi_ui.visit.memory import kept, tab_memory

_FILE, _TABLE, _MODEL = "new_samples", "new_samples_table", "new_samples_model"


def show_new_samples(results: Results) -> None:
    _choose_file(results)
    analysis, block = _choose_model(results)
    if (file := tab_memory().get(_FILE)) is None:
        return
    st.caption(plain_markdown(f"New samples from {quoted(file.name)}."))
    is_shown = analysis is results.analysis
    table = _read(file, analysis.variables[BLOCKS.index(block)], is_shown)
    projection = analysis.project(table.variables, block=block, **_design(analysis, table))
    for note in [*table.doubts, *projection.notes]:
        (st.warning if note in projection.doubts else st.caption)(plain_markdown(note))
    if is_shown:
        _agreement(results, projection, table)
        _chart(results, projection, block)
    _table(projection)


def _choose_file(results: Results) -> None:
    help = "Columns are matched by name, in any order, and prepared as the training data were."
    receive_file("A table of new samples", _FILE, help)
    if results.context.dataset.sample == "khan" and pressed(
        "Try the 20 held-out tumours", help="Khan's own test set, which no fit here has seen."
    ):
        tab_memory()[_FILE] = bundled("khan_test.csv")


def _choose_model(results: Results) -> tuple[Analysis, str]:
    analysis, block = results.analysis, BLOCKS[0]
    if saved := loaded_analysis():
        models = {"The fit on this page": analysis, "The loaded analysis": saved}
        help = "A loaded model is used exactly as it was saved."
        analysis = models[st.radio("Model", models, horizontal=True, help=help, **kept(_MODEL))]
    if len(analysis.variables) > 1:
        block = st.radio(
            "The table holds",
            BLOCKS,
            format_func="The {} block's variables".format,
            horizontal=True,
            help="Each block has weights of its own, so either can be placed alone.",
            **kept("new_samples_block"),
        )
    return analysis, block


def _read(file: File, names: pd.Index, is_shown: bool) -> Table:
    """A number that stands for a missing cell in the training file does so here too."""
    store = visitor_store()
    missing = store.plan().table.options.get("missing", ()) if is_shown else ()
    key = file.digest, tuple(names), tuple(missing)
    if tab_memory().get(_TABLE, (None,))[0] != key:
        tab_memory()[_TABLE] = key, read_new_samples(file.content, names, missing=missing)
    return tab_memory()[_TABLE][1]


def _design(analysis: Analysis, table: Table) -> dict[str, Any]:
    """An adjusted model needs the new samples' own batches and subjects."""
    if (adjustment := analysis.model.steps_[0].adjustment) is None:
        return {}
    page = analysis.settings.get("page")
    group = str(page.get("group", "subject")) if isinstance(page, dict) else "subject"
    columns = {**table.variables.filter([group, *adjustment.levels]), **table.annotations}
    needed = [group] * adjustment.within_groups + list(adjustment.levels)
    if missing := [name for name in needed if name not in columns]:
        raise InputError(
            f"This model takes out the effect of {listed(missing)}, so the new samples need "
            f"{'that column' if len(missing) == 1 else 'those columns'} in their file too."
        )
    covariates = pd.DataFrame({name: columns[name] for name in adjustment.levels})
    return {
        "groups": columns[group] if adjustment.within_groups else None,
        "covariates": covariates if adjustment.levels else None,
    }


def _agreement(results: Results, projection: Projection, table: Table) -> None:
    name = results.context.y.name if results.context.estimator.predicts else None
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


def _chart(results: Results, projection: Projection, block: str) -> None:
    context, axes = results.context, results.context.component_names[:2]
    training = context.y if block == BLOCKS[1] else context.X
    known = results.analysis.project(training, block=block, **context.inputs.design)
    figure = samples.with_new_samples(known.scores[axes], context.colour, projection.scores[axes])
    caption = "The new samples, as crosses, among the training samples."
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
