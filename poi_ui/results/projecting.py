"""Placing and classifying new samples."""

import streamlit as st

from poi_core import Analysis, InputError, Table
from poi_core.exports import wording
from poi_core.exports.archive import new_sample_files, zipped
from poi_core.figures import samples
from poi_core.figures.captioned import Captioned
from poi_core.figures.external import validation_figures
from poi_core.for_pages import Projection, to_csv_bytes
from poi_core.recipe.files import File
from poi_core.recipe.samples import SAMPLES, bundled
from poi_core.running.predicting import NewSamples, examined, new_samples, predict
from poi_core.running.result import Result
from poi_core.wording import listed
from poi_ui.common.shell import pressed
from poi_ui.common.text import plain_markdown
from poi_ui.data.loading import loaded_analysis
from poi_ui.data.uploads import uploader
from poi_ui.results.layout import ask, show_charts
from poi_ui.results.locking import is_locked, lock_button
from poi_ui.results.saved import is_on_screen
from poi_ui.visit.memory import kept, tab_memory

_FILE, _TABLE = "new_samples", "new_samples_table"


def new_files() -> list[File]:
    return tab_memory().get(_FILE, [])


def show_new_samples(result: Result) -> None:
    _choose_file(result)
    if (analysis := _choose_model(result)) is None or not (files := new_files()):
        return
    if is_named := analysis.model.needs == "blocks":
        help = "Each file adds a block of the same new samples, until they are removed."
        st.button("Remove the new samples", on_click=tab_memory().pop, args=(_FILE,), help=help)
    files = files if is_named else files[-1:]
    block, table = _read(files, analysis)
    try:
        found = examined(analysis, table, files[0].name, block)
    except InputError as error:
        has_panel = set(result.catalogue.ids[result.selected]) <= set(table.variables)
        if not (has_panel and result.can_lock and analysis is result.analysis):
            raise
        st.info(f"{plain_markdown(str(error))} A locked panel needs only a few of them.")
        return lock_button(result, "new samples")
    by = "the locked panel" if "panel" in analysis.settings else ""
    if len(analysis.variables) > 1 and not is_named:
        by = f"the {analysis.model.blocks_[block].name} block"
    st.caption(
        plain_markdown(f"New samples from {listed(it.name for it in files)}{by and f', by {by}'}.")
    )
    for note in found.notes:
        is_doubt = note in found.projection.doubts or note == found.problem
        (st.warning if is_doubt else st.caption)(plain_markdown(note))
    _validation(found)
    if is_on_screen(result, analysis):
        _chart(result, predict(result.analysis, table, block), block)
    _table(found)


def _choose_file(result: Result) -> None:
    help = "Columns are matched by name, in any order, and prepared as the training data were."

    def take(file: File) -> None:
        earlier = tab_memory().get(_FILE, []) if result.inputs.names else []
        tab_memory()[_FILE] = [*(it for it in earlier if it.name != file.name), file]

    uploader("A table of new samples", _FILE, take, help)
    sample = SAMPLES.get(result.dataset.sample or "")
    if (
        sample
        and sample.held_out
        and pressed("Try the study's test samples", help="No fit here has seen them.")
    ):
        tab_memory()[_FILE] = list(map(bundled, sample.held_out[: len(result.inputs.blocks)]))


def _choose_model(result: Result) -> Analysis | None:
    """None while the panel is being locked."""
    if (saved := loaded_analysis()) and st.radio(
        "Model",
        [True, False],
        format_func=lambda it: f"The loaded {saved.kind}" if it else "The fit on this page",
        horizontal=True,
        help="A loaded model is used exactly as it was saved.",
        **kept("new_samples_model"),
    ):
        return saved
    if not is_locked(result):
        return result.analysis
    return panel.analysis if ask(result, result.panel_task) and (panel := result.panel) else None


def _read(files: list[File], analysis: Analysis) -> tuple[int, Table]:
    data = analysis.recipe and analysis.recipe.data.digest
    key = [file.sha256 for file in files], data, [tuple(names) for names in analysis.variables]
    if tab_memory().get(_TABLE, (None,))[0] != key:
        tab_memory()[_TABLE] = key, new_samples(analysis, files)
    return tab_memory()[_TABLE][1]


def _validation(found: NewSamples) -> None:
    if (validation := found.validation) is None:
        return
    st.markdown(f"**{plain_markdown(str(validation))}**")
    show_charts(validation_figures(validation, str(found.analysis.response_name)))
    table = wording.assessment_table(validation.assessment, "New samples")
    st.dataframe(table, hide_index=True, width=700, height="content", row_height=30)


def _chart(result: Result, projection: Projection, block: int) -> None:
    axes, name = result.component_names[:2], result.model.blocks_[block].name
    own = result.X if result.inputs.names else result.inputs.blocks[block]
    known = result.analysis.project(own, block=name, **result.inputs.design)
    figure = samples.with_new_samples(known.scores[axes], result.colour, projection.scores[axes])
    caption = "The new samples, as crosses, among the training samples."
    show_charts([Captioned("New samples", figure, caption)])


def _table(found: NewSamples) -> None:
    table = found.projection.table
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
    if found.validation:
        st.download_button(
            "Download the validation",
            lambda: zipped(new_sample_files(found)),
            "validation.zip",
            "application/zip",
            on_click="ignore",
            icon=":material/download:",
            help="A report with these figures, and their tables as CSV.",
        )
