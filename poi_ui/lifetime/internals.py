"""Every use of Streamlit and Starlette beyond what they document, in Python.

Some would fail silently in another version, so both versions are bounded, and
tests/browser/test_internals.py checks that each use still takes effect. It also covers the test
ids in the style sheets, and what server/browser.js assumes of the page.
"""

import asyncio
import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import streamlit as st
from starlette.formparsers import MultiPartParser
from streamlit import runtime
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.scriptrunner_utils.script_requests import ScriptRequests, ScriptRequestType
from streamlit.runtime.state.session_state import SessionState
from streamlit.runtime.uploaded_file_manager import UploadedFile

STATIC_FILES = Path(st.__file__).with_name("static") / "static"
_FIRST_WIDGETS = ("BidiComponent", "Html", "PageLink", "Selectbox", "FileUploader", "NumberInput")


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


@functools.cache
def let_callbacks_finish() -> None:
    """The visitor's next request would break a callback off, and so lose the click behind it."""
    call, take_request = SessionState._call_callbacks, ScriptRequests.on_scriptrunner_yield
    is_calling = ContextVar("is_calling", default=False)

    def calling(state: SessionState, **options: Any) -> None:
        token = is_calling.set(True)
        try:
            call(state, **options)
        finally:
            is_calling.reset(token)

    def taking(requests: ScriptRequests) -> Any:
        must_wait = is_calling.get() and requests._state is not ScriptRequestType.STOP
        return None if must_wait else take_request(requests)

    SessionState._call_callbacks = calling  # type: ignore[method-assign, assignment]
    ScriptRequests.on_scriptrunner_yield = taking  # type: ignore[method-assign, assignment]


def keep_downloads() -> None:
    """Streamlit would drop a download on its way to one page whenever another's run ended."""
    vars(runtime.get_instance().media_file_mgr)["remove_orphaned_files"] = lambda: None


def drop_downloads() -> None:
    """Those that no page offers. A file that was made for a click goes at the second call."""
    MediaFileManager.remove_orphaned_files(runtime.get_instance().media_file_mgr)


async def drop_leftovers() -> None:
    """Of closed sessions. Streamlit does so only when others run."""
    server = runtime.get_instance()
    drop_downloads()
    server.dataframe_source_mgr.remove_orphaned_sources()
    # Its sending loop holds on to the last session and message, until there is another.
    answered = asyncio.Event()
    with _session(lambda _: answered.set(), {}, BackMsg(app_heartbeat=True)):
        await asyncio.wait_for(answered.wait(), 30)


def first_widget_scripts() -> list[Path]:
    """What Streamlit would fetch only once a page asks for the widgets around the first picture."""
    return [file for name in _FIRST_WIDGETS for file in STATIC_FILES.glob(f"js/{name}.*.js")]


@contextmanager
def unseen_page(
    page: str, query: str, headers: dict[str, str]
) -> Iterator[tuple[asyncio.Event, asyncio.Event]]:
    """Run a page for nobody. The events say that it has drawn a component, and has finished."""
    drawn, finished = asyncio.Event(), asyncio.Event()

    def hear(message: Any) -> None:
        is_end = message.HasField("script_finished")
        if is_end and message.script_finished != message.FINISHED_EARLY_FOR_RERUN:
            finished.set()
        if finished.is_set() or message.delta.new_element.HasField("bidi_component"):
            drawn.set()

    request = BackMsg()
    request.rerun_script.page_name, request.rerun_script.query_string = page, query
    with _session(hear, headers, request):
        yield drawn, finished


@contextmanager
def _session(hear: Callable[[Any], None], headers: dict[str, str], request: Any) -> Iterator[None]:
    """One without a browser. Only for the server's own event loop."""
    context = SimpleNamespace(headers=list(headers.items()), cookies={}, remote_ip=None)
    client: Any = SimpleNamespace(write_forward_msg=hear, client_context=context)
    session = runtime.get_instance().connect_session(client, {})
    try:
        runtime.get_instance().handle_backmsg(session, request)
        yield
    finally:
        runtime.get_instance().close_session(session)
