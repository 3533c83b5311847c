"""A result's work on a page: in background threads, and kept for other runs and visitors."""

import time
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from poi_core.running.fitting import Fitting
from poi_core.running.worker import Task, Worker
from poi_ui.common.cache import RESULTS, cached
from poi_ui.lifetime.internals import is_in_script
from poi_ui.visit.jobs import POLL_SECONDS, Job, abandon, background, is_finished, turn_to
from poi_ui.visit.memory import tab_memory

T = TypeVar("T")
_PASSING = "slots that end with their section"


class PageWorker(Worker):
    """For one run of a page. A download is made outside it, and then waits for what it needs."""

    def __init__(self, subject: Hashable, place: DeltaGenerator) -> None:
        """Work on any other `subject` is abandoned. Progress is shown in `place`."""
        super().__init__()
        turn_to(subject)
        self._place = place
        self._asked: dict[Hashable, Job[Any]] = {}
        self._passing: set[str] = set()
        self._waiting: list[tuple[Job[Any], str, DeltaGenerator]] = []

    def keep(self, key: Hashable, make: Callable[[], T]) -> T:
        return super().keep(key, lambda: cached(key, make))

    def wait(self, task: Task[T]) -> T:
        if is_in_script():
            return _started(task).wait(f"{task.text}…", self._place)
        if (job := self._asked.get(task.key)) and not job.is_abandoned():
            return job.result()
        return known if (known := RESULTS.get(task.key)) is not None else super().wait(task)

    def outcome(self, task: Task[T], is_wanted: bool = True) -> T | None:
        """The page starts such work itself, once it has drawn what it can."""
        if not is_in_script():
            return self.wait(task) if is_wanted else RESULTS.get(task.key)
        return _started(task).result() if is_finished(_slot(task), task.key) else None

    def ask(self, task: Task[T], *, outlasts_section: bool = False) -> T | None:
        """The outcome, or None and a progress bar. The work ends once no run asks for it."""
        job = self._asked[task.key] = _started(task)
        if not outlasts_section:
            self._passing.add(_slot(task))
            tab_memory()[_PASSING] = tab_memory().get(_PASSING, set()) | self._passing
        if job.done:
            return cached(task.key, job.result)  # puts back a result that the cache has let go
        self._waiting.append((job, task.text, st.empty()))
        return None

    def await_curve(self, fitting: Fitting) -> None:
        """Call once the first picture is drawn, which the curve would slow."""
        if fitting.is_pending:
            _started(fitting.curve_task).watch(f"{fitting.curve_task.text}…", self._place)
            st.rerun()

    def finish(self) -> None:
        """Drop the work of closed sections, and wait for the rest only now that all is drawn."""
        abandon(*(tab_memory().get(_PASSING, set()) - self._passing))
        while self._waiting:
            for job, text, bar in self._waiting:
                if job.done:
                    st.rerun()
                bar.progress(job.fraction, f"{text}… {job.fraction:.0%}")
            time.sleep(POLL_SECONDS)


def _slot(task: Task[Any]) -> str:
    return str(task.key[1])


def _started(task: Task[T]) -> Job[T]:
    return background(_slot(task), task.key, task.work)
