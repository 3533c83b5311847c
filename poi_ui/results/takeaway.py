"""Take it away: the download, the saved analysis and new samples."""

import streamlit as st

from poi_core import html_report, methods_paragraph
from poi_core.exports.archive import SCRIPT, archive
from poi_core.exports.methods import CITATION
from poi_core.exports.script import script_of
from poi_core.running.result import Result
from poi_ui.results.layout import lazy_tabs
from poi_ui.results.locking import show_locking
from poi_ui.results.projecting import show_new_samples
from poi_ui.results.saved import show_saved


def show_takeaway(result: Result) -> None:
    parts = {
        "Download": _download,
        "Script and methods": _texts,
        "Save and load": show_saved,
        **({"Lock this panel": show_locking} if result.can_lock else {}),
        "New samples": show_new_samples,
    }
    lazy_tabs(result, "takeaway", parts)


def _download(result: Result) -> None:
    stem = f"sparse_{result.description.kind.lower()}"
    st.markdown(
        "One zip file holds the fit on the screen: its tables as CSV, a report that opens "
        "offline, the saved analysis, and a script that reproduces it."
    )
    row = st.container(horizontal=True, vertical_alignment="center", gap="medium")
    with row:
        everything, alone = st.empty(), st.empty()
        has_data = st.toggle(
            "Include the data files",
            True,
            help="With them, the download opens again by one upload, and the script runs.",
        )
    everything.download_button(
        "Download everything",
        lambda: archive(result, has_data),
        f"{stem}.zip",
        "application/zip",
        type="primary",
        on_click="ignore",
        icon=":material/download:",
        help="All tables, the report, the saved analysis and the script.",
    )
    alone.download_button(
        "Report only",
        lambda: html_report(result),
        f"{stem}_report.html",
        "text/html",
        on_click="ignore",
        help="One HTML file with the figures, a methods paragraph and the citation.",
    )
    st.caption("Every figure saves as SVG or PNG, on this page and in the report.")


def _texts(result: Result) -> None:
    st.markdown("**For a methods section**")
    st.code(f"{methods_paragraph(result)}\n\n{CITATION}", language=None, wrap_lines=True)
    st.markdown(f"**The script** (`{SCRIPT}` in the download)")
    st.code(script_of(result), language="python", wrap_lines=True)
