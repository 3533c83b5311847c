"""Taking a file from the browser, without leaving a copy on disk or in Streamlit."""

from collections.abc import Callable

import streamlit as st

from poi_core.recipe.files import File
from poi_core.wording import quoted
from poi_ui.common.text import plain_markdown
from poi_ui.data.store import explained, visitor_store
from poi_ui.lifetime.budget import check_room
from poi_ui.lifetime.internals import keep_uploads_in_memory, take_upload


def uploader(label: str, key: str, take: Callable[[File], None], help: str) -> None:
    """Hands the bytes over and empties itself; whoever takes the file must remember it."""
    store = visitor_store()
    key = f"data_{key}_{store.revision}"

    def received() -> None:
        if (upload := take_upload(key)) is None:
            return
        file, store = File.of(*upload), visitor_store()
        store.revision += 1
        try:
            check_room(file)
            store.visit.is_private = True
            take(file)
        except Exception as error:
            message = f"{quoted(file.name)} was not loaded. {explained(error)}"
            store.unwelcome = label, store.revision, message

    keep_uploads_in_memory()
    st.file_uploader(label, key=key, on_change=received, help=help)
    if store.unwelcome[:2] == (label, store.revision):
        st.error(plain_markdown(store.unwelcome[2]))
