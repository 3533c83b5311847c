"""The list of data to choose from: the visitor's uploads, which can be removed, and the samples."""

import os
from pathlib import Path

import streamlit as st

from poi_core.errors import InputError
from poi_core.reading.sources import read_file
from poi_core.wording import quoted
from poi_ui.common.locations import DATA_VARIABLE
from poi_ui.common.shell import say_ignored
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import showing
from poi_ui.data.plan import File, Input
from poi_ui.data.samples import SAMPLES
from poi_ui.data.store import Store, visitor_store
from poi_ui.data.uploads import uploader
from poi_ui.lifetime.current import current_tab, renew_session
from poi_ui.lifetime.limits import idle_time
from poi_ui.lifetime.owner import STEP, Ending
from poi_ui.visit.settings import drop_choices


def source_names(store: Store, two_blocks: bool) -> dict[str, str]:
    own: dict[str, str] = {}
    for source, upload in list(store.uploads.items()):
        name, count = upload.plan.name, 1
        while name in own.values() or name in (sample.title for sample in SAMPLES.values()):
            count += 1
            name = f"{upload.plan.name} ({count})"
        own[source] = name
    return own | {key: it.title for key, it in SAMPLES.items() if it.two_blocks or not two_blocks}


def show_sources(store: Store, shown: str | None, two_blocks: bool) -> None:
    if current_tab().memory.pop("has_removed", False):
        st.toast("The file was removed.", icon=":material/delete:")
    names = source_names(store, two_blocks)
    about = SAMPLES[shown].about if shown in SAMPLES else "Your uploads are listed first."
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        menu = showing("source", shown, _choose)
        st.selectbox(
            "Data",
            list(names),
            index=None if shown is None else 0,
            format_func=lambda source: names.get(source, source),
            help=f"{about} What you choose here is used on every page.",
            **menu,
        )
        if shown in store.uploads:
            st.button(
                "Remove",
                key="remove_upload",
                type="tertiary",
                help=plain_markdown(f"Delete {quoted(names[shown])} with its choices and results."),
                # On a busy server, a choice and this click can arrive together.
                on_click=lambda: _remove(st.session_state[menu["key"]]),
            )
    uploader(
        "Upload your own",
        "upload",
        lambda file: visitor_store().open(Input(file)),
        "CSV, TSV, text, Excel, .ods or Parquet, also gzip or zip, or a pipeline's own table "
        "(MZmine, MaxQuant, GEO, Olink, …). The file stays in the server's memory, for this "
        f"browser alone, until you remove it or have not used it for {idle_time()}.",
    )


def open_start_file(store: Store, two_blocks: bool) -> None:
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
        store.open(Input(File.named_safely(Path(location).name, read_file(Path(location)))))
    except InputError as error:
        store.problem = str(error)
        return
    listed = set(store.uploads)
    store.settle(two_blocks)
    store.visit.files -= set(store.uploads) - listed  # the server can read it again
    store.pending, store.chosen = asked, chosen or store.chosen


def _choose(source: str | None) -> None:
    if source and (source in SAMPLES or source in visitor_store().uploads):
        visitor_store().choose(source)
        current_tab().missing = None


def _remove(source: str) -> None:
    here, store = current_tab(), visitor_store()
    if (upload := store.uploads.get(source)) is None:
        return
    for tab in {here, *here.visit.tabs.values()}:
        drop_choices(tab, source)
        if theirs := tab.memory.get("data_store"):
            if theirs.chosen == source and tab is not here:
                tab.missing = Ending.REMOVED
            theirs.let_go(source)
        tab.claims = {slot: it for slot, it in list(tab.claims.items()) if it.source != source}
    del store.uploads[source]
    here.visit.remove(source)
    here.visit.memory.setdefault("removed", set()).add(upload.plan.table.file.digest)
    store.chosen = next(reversed(store.uploads), None)
    here.memory["has_removed"] = True
    renew_session()
