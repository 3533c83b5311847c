"""Long work in a thread of its own: it outlives a rerun, and ends when nobody wants it."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Any, Generic, TypeVar
from weakref import WeakSet

import streamlit as st
from joblib import parallel_config
from streamlit.delta_generator import DeltaGenerator

from poi_core.selection.parallel import Progress
from poi_ui.common.cache import RESULTS

T = TypeVar("T")

_POLL_SECONDS = 0.15
_lock = threading.Lock()
_running: dict[Hashable, "Job[Any]"] = {}


class _Abandoned(Exception):
    pass


class Job(Generic[T]):
    def __init__(self, key: Hashable) -> None:
        self.key = key
        self.fraction = 0.0
        self.claims: WeakSet[_Claim] = WeakSet()
        self.future: Future[T] = Future()

    @property
    def done(self) -> bool:
        return self.future.done()

    def result(self) -> T:
        """Raises what the work raised."""
        return self.future.result()

    def wait(self, text: str, place: DeltaGenerator | None = None) -> T:
        """Show progress until the result is there. A rerun ends the wait but not the work."""
        bar = place or st.empty()
        while not wait([self.future], _POLL_SECONDS).done:
            bar.progress(self.fraction, f"{text} {self.fraction:.0%}")
        bar.empty()
        return self.result()

    def run(self, work: Callable[[Progress], T]) -> None:
        try:
            # Abandoning work in joblib's processes would kill the pool that all visitors share.
            with parallel_config(backend="threading"):
                value = work(self._report)
            RESULTS.put(self.key, value)
            self.future.set_result(value)
        except Exception as error:  # raised again in the page that asks for the result
            self.future.set_exception(error)
        finally:
            with _lock:
                self._retire()

    def _report(self, fraction: float) -> None:
        self.fraction = min(1.0, max(0.0, float(fraction)))
        with _lock:
            if not self.claims:
                self._retire()
                raise _Abandoned

    def _retire(self) -> None:
        if _running.get(self.key) is self:
            del _running[self.key]


@dataclass(eq=False)
class _Claim:
    """Held only by a visitor's session, so that it lapses with the session."""

    job: Job[Any]


def background(slot: str, key: Hashable, work: Callable[[Progress], T]) -> Job[T]:
    """The job for `key`: finished, running for any visitor, or started now.

    A visitor has one job in each `slot`, so asking for another key abandons the earlier one.
    `work` must not call Streamlit, and should call its argument often.
    """
    claims = _claims()
    with _lock:
        if slot in claims and claims[slot].job.key == key:
            return claims[slot].job
        job = _running.get(key) or _new_job(key, work)
        claims[slot] = _Claim(job)
        job.claims.add(claims[slot])
    return job


def abandon(*slots: str) -> None:
    with _lock:
        for slot in slots:
            _claims().pop(slot, None)


def turn_to(subject: Hashable) -> None:
    """Abandon all of this visitor's jobs if they were about another subject."""
    if st.session_state.get("jobs_subject") != subject:
        st.session_state["jobs_subject"] = subject
        abandon(*_claims())


def is_finished(slot: str, key: Hashable) -> bool:
    """Whether `background` would return at once. Starts nothing."""
    job = claimed(slot, key)
    return job.done if job else RESULTS.get(key) is not None


def claimed(slot: str, key: Hashable) -> Job[Any] | None:
    """The job that this visitor has started for `key`, if any."""
    claim = _claims().get(slot)
    return claim.job if claim and claim.job.key == key else None


def _new_job(key: Hashable, work: Callable[[Progress], T]) -> Job[T]:
    job: Job[T] = Job(key)
    if (value := RESULTS.get(key)) is not None:
        job.future.set_result(value)
    else:
        _running[key] = job
        threading.Thread(target=job.run, args=(work,), daemon=True).start()
    return job


def _claims() -> dict[str, _Claim]:
    return st.session_state.setdefault("jobs", {})
