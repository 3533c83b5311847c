"""The dashboard's server, with a side door through which a test asks what the process holds.

``python -m tests.browser.probe PROBE_PORT --server.port PORT``
"""

import gc
import io
import sys
import threading
import time
import xmlrpc.client
import xmlrpc.server
from contextlib import ExitStack, contextmanager
from itertools import compress, filterfalse
from unittest.mock import patch

import numpy as np
import pyarrow as pa
from google.protobuf.message import Message

from tests.browser.harness import free_port, running_server

_CONTENTS = (
    bytes | bytearray | float | np.ndarray | io.BytesIO | Message | pa.ChunkedArray | pa.Array
)
_written, _sabotage = [], ExitStack()


@contextmanager
def probed_server(environment=None, **options):
    """Yields the address, and an object whose methods call this module's questions."""
    port = free_port()
    command = [sys.executable, "-m", "tests.browser.probe", str(port), "--server.port"]
    with running_server(environment, command, **options) as server:
        yield server.address, xmlrpc.client.ServerProxy(f"http://127.0.0.1:{port}")


def holders(backwards, half):
    """The kinds of object that hold a word or a number, which are disguised on their way here.

    It collects no garbage: the server must do that itself.
    """
    frames = [frame for top in sys._current_frames().values() for frame in _stack(top)]
    level = [*gc.get_objects(), *(frame.f_locals for frame in frames)]
    word, number, found = backwards[::-1], 2 * half, set()
    while level:  # a level at a time, which keeps millions of objects out of Python's loops
        if word in "\0".join(_of_kind(level, str)):
            found.add("str")
        contents = _of_kind(level, _CONTENTS)
        level = gc.get_referents(*level)
        for item in dict(zip(map(id, contents), contents, strict=True)).values():
            if _holds(item, word, word.encode(), number):
                found.add(type(item).__name__)
            if isinstance(item, np.ndarray):
                level += item.ravel().tolist() if item.dtype == object else [item.base]
        level = list(filterfalse(gc.is_tracked, level))  # the others were in the first level
    return sorted(found)


def working():
    """The number of threads that are inside the library."""
    tops = sys._current_frames().values()
    return sum(any("poi_core" in each.f_code.co_filename for each in _stack(top)) for top in tops)


def sessions():
    """Garbage included. A list of all objects would keep that from being collected meanwhile."""
    from streamlit.runtime.app_session import AppSession

    return sum(type(item) is AppSession for item in gc.get_referrers(AppSession))


def connected_sessions():
    return _session_manager().num_active_sessions()


def resumable_sessions():
    return _session_manager().num_sessions() - connected_sessions()


def _session_manager():
    from streamlit import runtime

    return runtime.get_instance()._session_mgr


def uploads_in_streamlit():
    from streamlit import runtime

    return sum(map(len, runtime.get_instance().uploaded_file_mgr.file_storage.values()))


def files_written():
    return _written


def sabotage(is_on):
    """While it is on, drawing the sidebar fails."""
    from poi_ui.data import sidebar
    from poi_ui.data.page import files, overview  # noqa: F401  (or they keep the mock)

    if is_on:
        _sabotage.enter_context(patch.object(sidebar, "shape", side_effect=KeyError("/secret")))
    else:
        _sabotage.close()
    return is_on


def slow_clicks(is_on):
    """While it is on, the callback of a `pressed` button takes half a second to begin."""
    from poi_ui.common import shell

    def dawdling(arrivals=shell.arrivals):
        time.sleep(0.5)
        return arrivals()

    if is_on:
        _sabotage.enter_context(patch.object(shell, "arrivals", dawdling))
    else:
        _sabotage.close()
    return is_on


def _stack(frame):
    while frame:
        if frame.f_code is not holders.__code__:
            yield frame
        frame = frame.f_back


def _of_kind(items, wanted):
    kinds = {kind for kind in set(map(type, items)) if issubclass(kind, wanted)}
    return list(compress(items, map(kinds.__contains__, map(type, items))))


def _holds(item, word, encoded, number):
    kind = type(item)
    if issubclass(kind, bytes | bytearray):
        return encoded in item
    if issubclass(kind, float):
        return item == number
    if issubclass(kind, np.ndarray):
        is_float = item.dtype.kind == "f"
        return bool((item == number).any()) if is_float else _in_text_array(item, word)
    if issubclass(kind, io.BytesIO):
        return not item.closed and encoded in item.getvalue()
    if issubclass(kind, Message):
        return encoded in item.SerializePartialToString()
    if issubclass(kind, pa.ChunkedArray | pa.Array):
        return word in str(item.to_pylist())
    return False


def _in_text_array(array, word):
    return array.dtype.kind == "U" and word in str(array.tolist())


def _audit(event, arguments):
    if event.startswith("tempfile.") or (event == "open" and "w" in str(arguments[1])):
        _written.append(str(arguments[0]))


if __name__ == "__main__":
    from streamlit.web.cli import main

    door = xmlrpc.server.SimpleXMLRPCServer(("127.0.0.1", int(sys.argv[1])), logRequests=False)
    questions = holders, working, sessions, uploads_in_streamlit, files_written
    for question in (*questions, connected_sessions, resumable_sessions, sabotage, slow_clicks):
        door.register_function(question)
    threading.Thread(target=door.serve_forever, daemon=True).start()
    sys.addaudithook(_audit)
    main(["run", "app.py", *sys.argv[2:]])
