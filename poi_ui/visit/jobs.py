"""Long work in a thread of its own: it outlives a rerun, and ends when no open page wants it."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from typing import Any, Generic, TypeVar
from weakref import WeakSet

import streamlit as st
from joblib import parallel_config
from streamlit.delta_generator import DeltaGenerator

from poi_core.for_pages import Progress, interruptible
from poi_ui.common.cache import RESULTS
from poi_ui.lifetime.current import current_tab
from poi_ui.lifetime.owner import Claim

T = TypeVar("T")

POLL_SECONDS = 0.15
_lock = threading.Lock()
_running: dict[Hashable, "Job[Any]"] = {}


class _Abandoned(Exception):
    pass


class Job(Generic[T]):
    def __init__(self, name: Hashable) -> None:
        self.name = name
        self.fraction = 0.0
        self.claims: WeakSet[Claim] = WeakSet()
        self.future: Future[T] = Future()

    @property
    def done(self) -> bool:
        return self.future.done()

    def result(self) -> T:
        """Raises what the work raised."""
        if self.is_abandoned():
            st.stop()  # only a script whose page has gone can still be waiting
        return self.future.result()

    def is_abandoned(self) -> bool:
        """Waits to see."""
        return isinstance(self.future.exception(), _Abandoned)

    def wait(self, text: str, place: DeltaGenerator | None = None) -> T:
        self.watch(text, place)
        return self.result()

    def watch(self, text: str, place: DeltaGenerator | None = None) -> None:
        """Show progress until the work has ended. A rerun ends the wait but not the work."""
        bar = place or st.empty()
        while not wait([self.future], POLL_SECONDS).done:
            bar.progress(self.fraction, f"{text} {self.fraction:.0%}")
        bar.empty()

    def run(self, work: Callable[[Progress], T], keep: Callable[[T], None]) -> None:
        try:
            # Abandoning work in joblib's processes would kill the pool that all visitors share.
            with parallel_config(backend="threading"), interruptible(self._check):
                value = work(self._report)
            self._check()
            keep(value)
            self.future.set_result(value)
        except Exception as error:  # raised again in the page that asks for the result
            self.future.set_exception(error)
        finally:
            with _lock:
                self._retire()

    def _report(self, fraction: float) -> None:
        self.fraction = min(1.0, max(0.0, float(fraction)))
        self._check()

    def _check(self) -> None:
        with _lock:
            if not self.claims:
                self._retire()
                raise _Abandoned

    def _retire(self) -> None:
        if _running.get(self.name) is self:
            del _running[self.name]


def background(slot: str, key: Hashable, work: Callable[[Progress], T]) -> Job[T]:
    """The job for `key`: finished, running already, or started now.

    A tab has one job in each `slot`, so asking for another key abandons the earlier one.
    `work` must not call Streamlit, and should call its argument between fits.
    """
    if job := claimed(slot, key):
        return job
    tab, value, keep = current_tab(), RESULTS.get(key), RESULTS.keeper(key)
    name = (tab.visit.id, key) if tab.visit.is_private else key
    with _lock:
        is_new, job = name not in _running, _running.get(name) or Job(name)
        tab.claims[slot] = claim = Claim(key, job, tab.source)
        job.claims.add(claim)
        if is_new and value is not None:
            job.future.set_result(value)
        elif is_new:
            _running[name] = job
            threading.Thread(target=job.run, args=(work, keep), daemon=True).start()
    return job


def abandon(*slots: str) -> None:
    for slot in slots:
        current_tab().claims.pop(slot, None)


def turn_to(subject: Hashable) -> None:
    """Abandon all of this tab's jobs if they were about another subject."""
    tab = current_tab()
    if tab.memory.get("jobs_subject") != subject:
        tab.memory["jobs_subject"] = subject
        tab.release()


def is_finished(slot: str, key: Hashable) -> bool:
    """Whether `background` would return at once. Starts nothing."""
    job = claimed(slot, key)
    return job.done if job else RESULTS.get(key) is not None


def claimed(slot: str, key: Hashable) -> Job[Any] | None:
    """The job that this tab has started for `key`, if any."""
    claim = current_tab().claims.get(slot)
    return claim.job if claim and claim.key == key else None
