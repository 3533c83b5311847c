"""Which browser has which visit, which tabs are open, and when the time is up."""

import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from poi_ui.lifetime.limits import idle_minutes
from poi_ui.lifetime.owner import LOSSES, Ending, Tab, Visit

GRACE_SECONDS = 4
"""How long a closed tab's jobs go on, so that a reload does not start them afresh."""
CONNECTION_HEADER = "x-poi-connection"
_MOST_CLOSED_TABS, _MOST_ENDINGS = 20, 10_000


@dataclass(frozen=True)
class Greeting:
    """What a page says about itself when it connects."""

    tab: str = field(default_factory=secrets.token_hex)
    #: The page that this one replaced by a reload.
    previous: str = ""
    had_files: bool = False
    #: Whether the page has been connected before, and so has something on show.
    is_back: bool = False


@dataclass(eq=False)
class Connection:
    tab: Tab
    hang_up: Callable[[Ending], None]


class Registry:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._visits: dict[str, Visit] = {}
        self._endings: dict[str, Ending] = {}
        self._connections: dict[str, Connection] = {}
        self._closing: dict[Tab, float] = {}
        #: Set when private data were let go of, for whoever frees the memory.
        self.needs_cleanup = False

    def connect(
        self, name: str, key: str, greeting: Greeting, hang_up: Callable[[Ending], None]
    ) -> None:
        """A page that still shows an ended visit is hung up on, and so starts again."""
        with self._lock:
            visit = self._visits.get(key)
            if greeting.is_back and not (visit and greeting.tab in visit.tabs):
                return hang_up(Ending.UNKNOWN)
            if visit is None:
                visit = self._visits[key] = Visit(self._earlier(key, greeting))
            if greeting.tab not in visit.tabs:
                visit.tabs[greeting.tab] = self._new_tab(visit, greeting.previous)
            self._connections[name] = Connection(visit.tabs[greeting.tab], hang_up)
            self._closing.pop(visit.tabs[greeting.tab], None)
            self.touch(name)

    def disconnect(self, name: str) -> None:
        with self._lock:
            connection = self._connections.pop(name, None)
            if connection and not (self._is_open(connection.tab) or connection.tab.visit.ending):
                self._closing[connection.tab] = time.monotonic()

    def tab_of(self, name: str) -> Tab | None:
        connection = self._connections.get(name)
        return connection.tab if connection else None

    def touch(self, name: str) -> None:
        if tab := self.tab_of(name):
            tab.used_at = tab.visit.used_at = time.time()

    def end(self, visit: Visit, ending: Ending) -> None:
        with self._lock:
            for key in [key for key, each in self._visits.items() if each is visit]:
                del self._visits[key]
                is_news = visit.is_private or ending is Ending.FORGOTTEN
                if reason := ending if is_news else visit.earlier:
                    self._endings[key] = reason
            for key in list(self._endings)[:-_MOST_ENDINGS]:
                del self._endings[key]
            self._hang_up(visit, ending)
            self._closing = {t: since for t, since in self._closing.items() if t.visit is not visit}
            visit.end(ending)

    def renew_sessions(self, visit: Visit) -> None:
        """Its pages reconnect, for a session keeps every widget it ever had, with their data."""
        with self._lock:
            self._hang_up(visit, Ending.REMOVED)

    def wake_tabs_that_wait(self, visit: Visit) -> None:
        """Those that say that the data are lost run again, now that there are data."""
        with self._lock:
            for each in self._connections.values():
                if each.tab.visit is visit and each.tab.missing in LOSSES:
                    each.hang_up(Ending.REMOVED)

    def release_closed_tabs(self) -> None:
        with self._lock:
            for tab, since in list(self._closing.items()):
                if time.monotonic() - since > GRACE_SECONDS:
                    del self._closing[tab]
                    tab.release()

    def end_idle_visits(self) -> None:
        """Waiting for a job is not idling, and an open page without files has nothing to lose."""
        with self._lock:
            limit = time.time() - 60 * idle_minutes()
            for tab in (connection.tab for connection in self._connections.values()):
                if tab.is_working or not tab.visit.is_private:
                    tab.visit.used_at = time.time()
            for visit in [visit for visit in self._visits.values() if visit.used_at < limit]:
                self.end(visit, Ending.EXPIRED)

    def _hang_up(self, visit: Visit, ending: Ending) -> None:
        self.needs_cleanup |= visit.is_private
        for connection in self._connections.values():
            if connection.tab.visit is visit:
                connection.hang_up(ending)

    def _earlier(self, key: str, greeting: Greeting) -> Ending | None:
        ending = self._endings.pop(key, Ending.RESTARTED)
        return ending if greeting.had_files or ending is Ending.FORGOTTEN else None

    def _new_tab(self, visit: Visit, previous: str) -> Tab:
        names = sorted(visit.tabs, key=lambda name: (name == previous, visit.tabs[name].used_at))
        if not names:
            return Tab(visit, missing=visit.earlier)
        tab = visit.tabs[names[-1]].fork()
        closed = [name for name in names if not self._is_open(visit.tabs[name])]
        for name in {previous, *closed[:-_MOST_CLOSED_TABS]}.intersection(closed):
            self._closing.pop(visit.tabs[name], None)
            visit.tabs.pop(name).claims.clear()
        return tab

    def _is_open(self, tab: Tab) -> bool:
        return any(connection.tab is tab for connection in self._connections.values())


VISITS = Registry()
