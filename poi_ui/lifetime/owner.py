"""A visit is one browser's stay. It owns the files and results; its tabs own the choices."""

import copy
import secrets
import threading
import time
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any
from weakref import WeakSet

from poi_ui.lifetime.bounded import SMALL_BYTES, Cache, footprint
from poi_ui.lifetime.limits import memory_budget

_MOST_RESULTS, _MOST_RESULT_BYTES, _SHARE_OF_BUDGET = 300, 600_000_000, 8
STEP = "step"
"""The name in the address that stands for the visitor's own data and the choices on them."""
_lock = threading.Lock()
_everyone: WeakSet["Visit"] = WeakSet()


class Ending(Enum):
    """Why the data that a page was about are not here."""

    EXPIRED = auto()
    RESTARTED = auto()
    FORGOTTEN = auto()
    REMOVED = auto()
    UNKNOWN = auto()


LOSSES = (Ending.EXPIRED, Ending.RESTARTED)
"""The endings that the visitor did not ask for, and that uploading again mends."""


class Visit:
    def __init__(self, earlier: Ending | None = None) -> None:
        #: Tells the browser's notes of one visit from another's. It opens nothing.
        self.id = secrets.token_hex(6)
        #: How this browser's previous visit ended, if that took files with it.
        self.earlier = earlier
        self.ending: Ending | None = None
        self.used_at = time.time()
        #: Once the visitor has sent a file, nothing that they compute is shared with others.
        self.is_private = False
        #: The sources that the visitor would have to upload again.
        self.files: set[str] = set()
        #: What the addresses of pages with the visitor's own data stand for; None if removed.
        self.steps: dict[str, Any] = {}
        #: Whatever else the tabs share.
        self.memory: dict[str, Any] = {}
        self.tabs: dict[str, Tab] = {}
        most_bytes = min(_MOST_RESULT_BYTES, memory_budget() // _SHARE_OF_BUDGET)
        self.results = Cache(_MOST_RESULTS, most_bytes)
        with _lock:
            _everyone.add(self)

    def remove(self, source: str) -> None:
        self.files.discard(source)
        self.results.drop(source)
        for name, step in list(self.steps.items()):
            if step and step.source == source:
                self.steps[name] = None

    def end(self, ending: Ending) -> None:
        """A script or a job may hold the visit a little longer, but not what was in it."""
        self.ending = ending
        for tab in list(self.tabs.values()):
            tab.memory.clear()
            tab.claims.clear()
        for held in (self.tabs, self.memory, self.files, self.steps, self.results):
            held.clear()


@dataclass(eq=False)
class Claim:
    """A tab's wish for a job. Only tabs hold it, and the job ends when no claim is left."""

    key: Hashable
    job: Any
    source: str | None


@dataclass(eq=False)
class Tab:
    visit: Visit
    memory: dict[str, Any] = field(default_factory=dict)
    #: The jobs that this tab wants, by slot.
    claims: dict[str, Claim] = field(default_factory=dict)
    page: str = ""
    #: Counts the moments at which the address is to be read: another page, a link, Back.
    arrivals: int = 0
    is_history_step: bool = False
    #: The address's query, as last read or written.
    address: dict[str, str] = field(default_factory=dict)
    #: False until a reloaded page or a new tab has had its address looked at.
    has_run: bool = False
    #: The upload that the page is about, if any.
    source: str | None = None
    #: Set until the visitor has answered the news that their data are gone.
    missing: Ending | None = None
    used_at: float = field(default_factory=time.time)

    @property
    def is_working(self) -> bool:
        return any(not claim.job.done for claim in list(self.claims.values()))

    def arrive(self, page: str, address: dict[str, str], is_history_step: bool) -> None:
        if page != self.page and self.is_working:
            self.release()
        if STEP not in address:
            # News of a loss stays until it is answered, or a sample would take the data's place.
            is_told = self.missing in (Ending.UNKNOWN, Ending.FORGOTTEN) and self.arrivals
            if is_told or (self.missing is Ending.REMOVED and is_history_step):
                self.missing = None
        elif address[STEP] not in self.visit.steps:
            self.missing = self.visit.earlier or Ending.UNKNOWN
        else:
            self.missing = None if self.visit.steps[address[STEP]] else Ending.REMOVED
        self.page, self.address, self.source = page, address, None
        self.arrivals, self.is_history_step = self.arrivals + 1, is_history_step

    def release(self) -> None:
        """Give up every job. Finished checks stay, whatever others do to the shared results."""
        claims, self.claims = self.claims, {}
        for claim in list(claims.values()):
            future = claim.job.future
            is_finished = future.done() and not future.exception()
            if is_finished and footprint(future.result()) < SMALL_BYTES:
                self.visit.results.put(claim.key, future.result(), claim.source)

    def fork(self) -> "Tab":
        """A reloaded page or a new tab: the same choices, from now on its own."""
        memory = {name: copy.copy(value) for name, value in dict(self.memory).items()}
        return replace(self, memory=memory, claims=dict(self.claims), has_run=False)


def all_visits() -> list[Visit]:
    """Ended ones too, for as long as anything refers to them."""
    with _lock:
        return list(_everyone)
