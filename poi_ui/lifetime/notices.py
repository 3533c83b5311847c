"""What every page shows of the visit, and the notes that the browser keeps in case it ends.

The server keeps nothing of an ended visit, so the names of its files and the choices made on them
are stored by the browser. They come back only once the same file has been uploaded again.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

from poi_ui.lifetime.current import current_tab, forget_visit, has_browser
from poi_ui.lifetime.limits import idle_time
from poi_ui.lifetime.owner import LOSSES, Ending

_AGAIN = "Upload the same file again in the sidebar, and its settings are offered back."
_NEWS = {
    Ending.EXPIRED: "**Your visit has expired,** and its data were deleted after {idle} without "
    f"use. {_AGAIN}",
    Ending.RESTARTED: f"**The server was restarted,** and no longer has your data. {_AGAIN}",
    Ending.FORGOTTEN: "**Your data are forgotten,** with every choice and result.",
    Ending.REMOVED: "**The file that this page showed has been removed.**",
    Ending.UNKNOWN: "**The data behind this address are not here.** Uploaded data open only in "
    "the browser that sent them, and only while that visit lasts. Upload the file in the sidebar.",
}
_SCRIPT = Path(__file__).with_name("notes.js").read_text(encoding="utf-8")


def forget_button() -> None:
    tab = current_tab()
    # After a loss the browser still has its notes, also once the news has been closed.
    if tab.visit.is_private or {tab.missing, tab.visit.earlier} & {*LOSSES}:
        st.button(
            "Forget my data",
            key="forget",
            type="tertiary",
            icon=":material/delete:",
            on_click=forget_visit,
            help="Delete your files, choices and results now, in all tabs. Otherwise they are "
            f"kept in the server's memory until you have not used them for {idle_time()}.",
        )


def keep_in_touch() -> None:
    """Says so if the visitor's data are gone, and has the browser watch for that."""
    tab = current_tab()
    with st.container(key="missing" if tab.missing else "unseen_missing"):
        if tab.missing:
            _show_missing(tab.missing)
    with st.container(key="unseen_visit"):
        if tab.visit.is_private or tab.visit.earlier:
            has_files = bool(tab.visit.files) or (None if tab.missing else False)
            tell_browser("files", hasFiles=has_files)


def tell_browser(key: str, on_note: Callable[[Any], None] | None = None, **data: Any) -> None:
    """Runs notes.js with `data`. `on_note` is given any note that it sends back."""
    with st.container(key=f"unseen_{key}"):
        _run_script(key, data, on_note)


def _show_missing(ending: Ending) -> None:
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        box = st.success if ending is Ending.FORGOTTEN else st.warning
        box(_NEWS[ending].format(idle=idle_time()))
        st.button(
            "Continue" if ending is Ending.FORGOTTEN else "Use other data",
            help="Close this notice, and go on with other data or a sample.",
            on_click=lambda: setattr(current_tab(), "missing", None),
        )
    if ending in LOSSES:
        _run_script("names", {"list": True}, None)


def _run_script(key: str, data: dict[str, Any], on_note: Callable[[Any], None] | None) -> None:
    if not has_browser():
        return
    key = f"notes.{key}"
    st.components.v2.component("poi_notes", js=_SCRIPT)(
        key=key,
        data=data | {"visit": current_tab().visit.id},
        on_note_change=lambda: on_note and on_note(st.session_state[key].note),
    )
