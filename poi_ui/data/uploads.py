"""Taking a file from the browser, without leaving a copy on disk or in Streamlit."""

from collections.abc import Callable

import streamlit as st
from starlette.formparsers import MultiPartParser
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from poi_core.reading.limits import MAX_BYTES
from poi_ui.data.plan import File
from poi_ui.data.store import visitor_store


def keep_uploads_in_memory() -> None:
    """Streamlit's web server would put any upload above 1 MB in a temporary file."""
    MultiPartParser.spool_max_size = 2 * MAX_BYTES


def uploader(label: str, key: str, take: Callable[[File], None], help: str) -> None:
    """Hands the bytes over and empties itself; the store is what remembers the file."""
    key = f"data_{key}_{visitor_store().revision}"

    def received() -> None:
        # A browser that is behind can report a file that was already taken, now a DeletedFile.
        if not isinstance(upload := st.session_state.get(key), UploadedFile):
            return
        take(File.named_safely(upload.name, upload.getvalue()))
        # Streamlit would keep every upload until the visit ends.
        context = get_script_run_ctx()
        if context and hasattr(context.uploaded_file_mgr, "remove_file"):
            context.uploaded_file_mgr.remove_file(context.session_id, upload.file_id)

    keep_uploads_in_memory()
    st.file_uploader(label, key=key, on_change=received, help=help)
