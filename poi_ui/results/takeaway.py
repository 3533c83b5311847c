"""Take it away: the download, the saved analysis and new samples."""

import streamlit as st

from poi_ui.results.archive import SCRIPT, archive
from poi_ui.results.export import Export
from poi_ui.results.layout import lazy_tabs
from poi_ui.results.projecting import show_new_samples
from poi_ui.results.report import report_html
from poi_ui.results.saved import show_saved
from poi_ui.results.state import Results


def show_takeaway(results: Results) -> None:
    parts = {
        "Download": _download,
        "Script and methods": _texts,
        "Save and load": show_saved,
        "New samples": show_new_samples,
    }
    lazy_tabs(results, "takeaway", parts)


def _download(results: Results) -> None:
    export, stem = Export.of(results), f"sparse_{results.context.page.lower()}"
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
            help="The script reads them. Turn this off to leave the original files out.",
        )
    everything.download_button(
        "Download everything",
        lambda: archive(export, has_data),
        f"{stem}.zip",
        "application/zip",
        type="primary",
        on_click="ignore",
        icon=":material/download:",
        help="All tables, the report, the saved analysis and the script.",
    )
    alone.download_button(
        "Report only",
        lambda: report_html(export),
        f"{stem}_report.html",
        "text/html",
        on_click="ignore",
        help="One HTML file with the figures, a methods paragraph and the citation.",
    )
    checks = (
        ""
        if export.assessment
        else "The check against chance has not finished, so it is not included. "
    )
    st.caption(f"{checks}Every figure saves as SVG or PNG, on this page and in the report.")


def _texts(results: Results) -> None:
    export = Export.of(results)
    st.markdown("**For a methods section**")
    st.code(f"{export.methods}\n\n{export.citation}", language=None, wrap_lines=True)
    st.markdown(f"**The script** (`{SCRIPT}` in the download)")
    st.code(export.script, language="python", wrap_lines=True)
