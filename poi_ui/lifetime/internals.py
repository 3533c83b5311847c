"""Every use of Streamlit and Starlette beyond what they document, in Python.

Some would fail silently in another version, so both versions are bounded, and
tests/browser/test_internals.py checks that each use still takes effect. It also covers the test
ids in the style sheets, and what server/browser.js assumes of the page.
"""

from datetime import timedelta
from typing import Any

import streamlit as st
from starlette.formparsers import MultiPartParser
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile


def keep_uploads_in_memory() -> None:
    """Starlette would put any upload above 1 MB in a temporary file. Zero means never."""
    MultiPartParser.spool_max_size = 0


def take_upload(key: str) -> tuple[str, bytes] | None:
    """An uploader's file, of which Streamlit would keep a copy until the session ends."""
    # A browser that is behind can report a file that was already taken, now a DeletedFile.
    if not isinstance(upload := st.session_state.get(key), UploadedFile):
        return None
    context: Any = get_script_run_ctx()
    context.uploaded_file_mgr.remove_file(context.session_id, upload.file_id)
    return upload.name, upload.getvalue()


def is_in_script() -> bool:
    """Jobs and downloads run in threads that have no session."""
    return get_script_run_ctx(suppress_warning=True) is not None


def is_history_step() -> bool:
    """Whether the browser's Back or Forward started this run."""
    context = get_script_run_ctx()
    return context is not None and context.is_history_navigation


def end_session_with_connection() -> None:
    """Streamlit would keep a closed page's widgets and downloads until other visitors come."""
    if context := get_script_run_ctx():
        runtime.get_instance().mark_session_nonresumable(context.session_id)


def rerun_on_reconnection() -> None:
    """A reconnected page goes on showing a dead session, unless one of its fragments is timed."""
    st.fragment(lambda: None, run_every=timedelta(days=20))()


def drop_unused_downloads() -> None:
    """Streamlit does this only after some script's run. A file goes at the second call."""
    runtime.get_instance().media_file_mgr.remove_orphaned_files()
    runtime.get_instance().dataframe_source_mgr.remove_orphaned_sources()
