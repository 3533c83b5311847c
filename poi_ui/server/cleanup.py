"""The clock of the visits: it stops the jobs of closed tabs, ends idle visits and clears up."""

import asyncio
import ctypes
import gc
import itertools
import logging
import re
from contextlib import suppress

from poi_ui.lifetime.internals import (
    close_sessions_with_connections,
    drop_downloads,
    drop_leftovers,
    keep_downloads,
)
from poi_ui.lifetime.owner import all_visits
from poi_ui.lifetime.registry import VISITS

_COLLECTION_SECONDS = 20
"""A full collection takes a tenth of a second or more, which nobody should wait for often."""
_ROUNDS = 3
"""Sessions, then their downloads, and then what those held, each go in a round of their own."""
_WATCHFUL_SECONDS = 300
"""After the last visit, in case a thread still held some of its data when it was cleared up."""
_log = logging.getLogger(__name__)


async def look_after_visits() -> None:
    rounds_left, watchful_until = 0, 0
    keep_downloads()
    close_sessions_with_connections()
    for tick in itertools.count(1):
        await asyncio.sleep(1)
        try:
            VISITS.release_closed_tabs()
            VISITS.end_idle_visits()
            if VISITS.needs_cleanup or _is_any_lingering():
                VISITS.needs_cleanup = False
                rounds_left, watchful_until = _ROUNDS, tick + _WATCHFUL_SECONDS
            if rounds_left:
                rounds_left -= 1
                await _clear_up()
            elif tick % _COLLECTION_SECONDS == 0 and (all_visits() or tick < watchful_until):
                drop_downloads()
                gc.collect()  # Streamlit would do this after every run, and keep the page waiting
        except Exception:
            _log.exception("Looking after the visits failed")


def _is_any_lingering() -> bool:
    """Whether a script, a job or a cycle of references still holds an ended visit."""
    return any(visit.ending and visit.is_private for visit in all_visits())


async def _clear_up() -> None:
    await drop_leftovers()
    re.purge()  # patterns are made from columns' names
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):  # glibc alone needs asking
        ctypes.CDLL(None).malloc_trim(0)
