"""Every use of Streamlit and Starlette beyond what they document, in Python.

Each is here because a user would miss it, and each fails softly: in a version that has changed,
the log says once what is lost, and the pages go on without it.
"""

import asyncio
import functools
import importlib
import io
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import SimpleNamespace
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

_HEARTBEAT_SECONDS = 30
"""A server that has not answered a heartbeat by then is asked again at the next clearing up."""
_log = logging.getLogger(__name__)


@contextmanager
def _softly(loss: str) -> Iterator[None]:
    try:
        yield
    except (ImportError, AttributeError, TypeError, ValueError):
        _warn(loss)


@functools.cache
def _warn(loss: str) -> None:
    _log.warning("Streamlit %s is not as expected, so %s.", st.__version__, loss, exc_info=True)


def _inside(module: str, name: str) -> Any:
    return getattr(importlib.import_module(module), name)


def _replace(owner: Any, name: str, wrap: Callable[[Any], Any]) -> None:
    """Fails if there is nothing to replace, which an assignment would not."""
    setattr(owner, name, wrap(getattr(owner, name)))


def keep_uploads_in_memory() -> None:
    """Starlette would put any upload above 1 MB in a temporary file. Zero means never."""
    with _softly("large uploads may pass through the disk"):
        _replace(_inside("starlette.formparsers", "MultiPartParser"), "spool_max_size", lambda _: 0)


def take_upload(key: str) -> tuple[str, bytes] | None:
    """An uploader's file, of which Streamlit would keep a copy until the session ends."""
    upload: Any = st.session_state.get(key)
    # A browser that is behind can report a file that was already taken, which has no content.
    if not isinstance(upload, io.BytesIO):
        return None
    with _softly("a copy of each upload stays until its tab is closed"):
        context: Any = get_script_run_ctx()
        context.uploaded_file_mgr.remove_file(context.session_id, vars(upload)["file_id"])
    return upload.name, upload.getvalue()


def is_in_script() -> bool:
    """Jobs and downloads run in threads that have no session."""
    return get_script_run_ctx(suppress_warning=True) is not None


def is_history_step() -> bool:
    """Whether the browser's Back or Forward started this run."""
    with _softly("Back does not undo a change within a page"):
        context = get_script_run_ctx()
        return context is not None and context.is_history_navigation
    return False


def never_resume_session() -> None:
    """A page that reconnects gets a new session, also while its old connection seems open."""
    with _softly("a page may need a reload after its connection broke"):
        if context := get_script_run_ctx():
            runtime.get_instance().mark_session_nonresumable(context.session_id)


def close_sessions_with_connections() -> None:
    """Streamlit would keep a session that had not begun to run, until other visitors come.

    Such a session holds the values that the browser sent for its widgets, such as columns' names.
    """

    def closing(disconnect: Callable[..., None]) -> Callable[..., None]:
        def close(session: str, *arguments: Any, **options: Any) -> None:
            disconnect(session, *arguments, **options)
            with _softly(loss):
                if not server.is_active_session(session):
                    server.close_session(session)

        return close

    with _softly(loss := "a closed page's widgets may stay in memory"):
        server = runtime.get_instance()
        _replace(server, "disconnect_session", closing)


@functools.cache
def let_callbacks_finish() -> None:
    """The visitor's next request would break a callback off, and so lose the click behind it."""
    is_calling = ContextVar("is_calling", default=False)

    def marked(call: Callable[..., None]) -> Callable[..., None]:
        def calling(*arguments: Any, **options: Any) -> None:
            token = is_calling.set(True)
            try:
                call(*arguments, **options)
            finally:
                is_calling.reset(token)

        return calling

    def deferred(take_request: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def taking(requests: Any) -> Any:
            must_wait = is_calling.get() and getattr(requests, "_state", stop) is not stop
            return None if must_wait else take_request(requests)

        return taking

    with _softly("a busy server may lose a click"):
        requests = "streamlit.runtime.scriptrunner_utils.script_requests"
        stop = _inside(requests, "ScriptRequestType").STOP
        _replace(_inside(requests, "ScriptRequests"), "on_scriptrunner_yield", deferred)
        state = _inside("streamlit.runtime.state.session_state", "SessionState")
        _replace(state, "_call_callbacks", marked)


def keep_downloads() -> None:
    """Streamlit would drop a download on its way to one page whenever another's run ended."""
    with _softly("a busy server may lose a download"):
        files = runtime.get_instance().media_file_mgr
        _replace(files, "remove_orphaned_files", lambda _: lambda: None)


def drop_downloads() -> None:
    """Those that no page offers. A file that was made for a click goes at the second call."""
    with _softly("finished downloads may stay in memory"):
        files = runtime.get_instance().media_file_mgr
        type(files).remove_orphaned_files(files)


async def drop_leftovers() -> None:
    """Of closed sessions. Streamlit does so only when others run."""
    drop_downloads()
    with _softly("some forgotten data may stay in memory until the next visitor comes"):
        server = runtime.get_instance()
        server.dataframe_source_mgr.remove_orphaned_sources()
        # Its sending loop holds on to the last session and message, until there is another.
        answered = asyncio.Event()
        context = SimpleNamespace(headers=[], cookies={}, remote_ip=None)
        client: Any = SimpleNamespace(
            write_forward_msg=lambda _: answered.set(), client_context=context
        )
        heartbeat = _inside("streamlit.proto.BackMsg_pb2", "BackMsg")(app_heartbeat=True)
        session = server.connect_session(client, {})
        try:
            server.handle_backmsg(session, heartbeat)
            await asyncio.wait_for(answered.wait(), _HEARTBEAT_SECONDS)
        finally:
            server.close_session(session)
