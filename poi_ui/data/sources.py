"""The list of data to choose from: the visitor's uploads, which can be removed, and the samples."""

import os

import streamlit as st

from poi_core import InputError
from poi_core.recipe.files import File
from poi_core.recipe.samples import SAMPLES
from poi_core.wording import quoted
from poi_ui.common.locations import DATA_VARIABLE
from poi_ui.common.shell import say_ignored
from poi_ui.common.text import plain_markdown
from poi_ui.data.loading import open_file
from poi_ui.data.store import Change, Store, visitor_store
from poi_ui.data.uploads import uploader
from poi_ui.lifetime.current import current_tab, renew_session
from poi_ui.lifetime.limits import idle_time
from poi_ui.lifetime.owner import STEP, Ending
from poi_ui.visit.address import HistoryStep

_MENU = "data_source"


def source_names(store: Store, n_blocks: int | None) -> dict[str, str]:
    own: dict[str, str] = {}
    for source, upload in list(store.uploads.items()):
        name, count = upload.data.name, 1
        while name in own.values() or name in (sample.title for sample in SAMPLES.values()):
            count += 1
            name = f"{upload.data.name} ({count})"
        own[source] = name
    least = n_blocks or 2
    return own | {key: it.title for key, it in SAMPLES.items() if it.n_blocks >= least}


def show_sources(store: Store, shown: str | None, n_blocks: int | None) -> None:
    if current_tab().memory.pop("has_removed", False):
        st.toast("The file was removed.", icon=":material/delete:")
    names = source_names(store, n_blocks)
    about = SAMPLES[shown].about if shown in SAMPLES else "Your uploads are listed first."
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        st.session_state[_MENU] = shown
        st.selectbox(
            "Data",
            list(names),
            index=None if shown is None else 0,
            format_func=lambda source: names.get(source, source),
            help=f"{about} What you choose here is used on every page.",
            key=_MENU,
            on_change=lambda: _choose(st.session_state[_MENU]),
        )
        if shown in store.uploads:
            st.button(
                "Remove",
                key="remove_upload",
                type="tertiary",
                help=plain_markdown(f"Delete {quoted(names[shown])} with its choices and results."),
                # On a busy server, a choice and this click can arrive together.
                on_click=lambda: _remove(st.session_state[_MENU]),
            )
    uploader("Upload your own", "upload", open_file, upload_help())


def upload_help() -> str:
    return (
        "CSV, TSV, text, Excel, .ods or Parquet, also gzip or zip; a pipeline's own table (MZmine, "
        "MaxQuant, GEO, Olink, …); .h5ad, a 10x .h5, or a zip of 10x's three files; or a saved "
        "analysis or a download. It stays in the server's memory, for this "
        f"browser alone, until you remove it or have not used it for {idle_time()}."
    )


def open_start_file(store: Store, n_blocks: int | None) -> None:
    """The file named on the command line. It must not stand in for an upload that is gone."""
    tab, location = current_tab(), os.environ.get(DATA_VARIABLE)
    if store.has_start_file or not location:
        return
    if tab.missing is Ending.UNKNOWN:  # most likely, somebody else's view of that same file
        tab.missing = None
        say_ignored("The link's settings belong to another visit. This is the server's own file.")
        st.rerun()
    if tab.missing and (STEP in tab.address or tab.missing is Ending.FORGOTTEN):
        return
    asked, chosen, store.has_start_file = store.pending, store.chosen, True
    try:
        open_file(File.at(location))
    except InputError as error:
        store.problem = str(error)
        return
    listed = set(store.uploads)
    change = store.settle(n_blocks)
    store.visit.files -= set(store.uploads) - listed  # the server can read it again
    store.pending, store.chosen = asked, chosen or store.chosen
    if change and change.page and not asked and not chosen:  # a saved analysis opens on its page
        store.pending = Change(lambda: store.data(change.source), change.source, page=change.page)


def _choose(source: str | None) -> None:
    if source and (source in SAMPLES or source in visitor_store().uploads):
        visitor_store().choose(source)
        current_tab().missing = None


def _remove(source: str) -> None:
    here, store = current_tab(), visitor_store()
    if (upload := store.uploads.get(source)) is None:
        return
    for tab in {here, *here.visit.tabs.values()}:
        if tab.memory.get("step", HistoryStep()).source == source:
            del tab.memory["step"]
        if theirs := tab.memory.get("data_store"):
            if theirs.chosen == source and tab is not here:
                tab.missing = Ending.REMOVED
            theirs.let_go(source)
        tab.claims = {slot: it for slot, it in list(tab.claims.items()) if it.source != source}
    del store.uploads[source]
    here.visit.remove(source)
    here.visit.memory.setdefault("removed", set()).add(upload.data.files[0].sha256)
    store.chosen = next(reversed(store.uploads), None)
    here.memory["has_removed"] = True
    renew_session()
