"""The clock of the visits: it stops the jobs of closed tabs, ends idle visits and clears up."""

import ctypes
import gc
import logging
import re
import threading
from contextlib import suppress

from poi_ui.lifetime.internals import drop_unused_downloads
from poi_ui.lifetime.owner import all_visits
from poi_ui.lifetime.registry import VISITS

_TICK_SECONDS = 0.5
_TICKS_BETWEEN_COLLECTIONS = 40
_log = logging.getLogger(__name__)


def look_after_visits(stop: threading.Event) -> None:
    ticks, rounds_left = 0, 0
    while not stop.wait(_TICK_SECONDS):
        ticks += 1
        try:
            VISITS.release_closed_tabs()
            VISITS.end_idle_visits()
            if VISITS.take_litter() or _is_any_lingering():
                rounds_left = 3
            if rounds_left and ticks % 2:
                rounds_left -= 1
                _clear_up()
            elif ticks % _TICKS_BETWEEN_COLLECTIONS == 0 and all_visits():
                gc.collect()  # Streamlit would do this after every run, and keep the page waiting
        except Exception:
            _log.exception("Looking after the visits failed")


def _is_any_lingering() -> bool:
    """Whether a script, a job or a cycle of references still holds an ended visit."""
    return any(visit.ending and visit.is_private for visit in all_visits())


def _clear_up() -> None:
    drop_unused_downloads()
    re.purge()  # patterns are made from columns' names
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):  # glibc alone needs asking
        ctypes.CDLL(None).malloc_trim(0)
