"""A visit's uploads, and each tab's choices on them. A change that fails changes nothing."""

import functools
import logging
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from poi_core.errors import InputError
from poi_core.wording import quoted
from poi_ui.common.cache import digest
from poi_ui.data.build import Builder
from poi_ui.data.joining import plan_for
from poi_ui.data.plan import File, Input, Plan, Settings
from poi_ui.data.readings import with_readings
from poi_ui.data.samples import SAMPLES, from_frames, sample_plan
from poi_ui.lifetime.budget import NoRoom, check_room
from poi_ui.lifetime.current import current_tab
from poi_ui.lifetime.owner import Visit

_FIRST_SAMPLE = "khan"
_log = logging.getLogger(__name__)
_admitting = threading.Lock()


@dataclass
class Upload:
    #: As the tab that last changed it left it.
    plan: Plan
    builder: Builder
    #: The browser's note of this file from an earlier visit: None if it sent none, and empty once
    #: the visitor has answered.
    offer: dict[str, Any] | None = None
    #: The other files that the offer names, as they are given again.
    extras: dict[str, File] = field(default_factory=dict)


@dataclass
class Change:
    """A change asked for in a callback, to be tried while the page can show a spinner."""

    make: Callable[[], Plan]
    source: str
    failure: str = "The change was not made"
    new_file: Input | None = None
    #: For a source that is not listed yet.
    builder: Builder | None = None


@dataclass
class Store:
    visit: Visit
    #: By source: a sample's key or an upload's. Each keeps its own settings.
    plans: dict[str, Plan] = field(default_factory=dict)
    #: None until the visitor chooses, so that each page opens on its own sample.
    chosen: str | None = None
    shown: str = _FIRST_SAMPLE
    pending: Change | None = None
    problem: str | None = None
    #: A file that could not be read, kept so that the visitor can try other settings on it.
    refused: Input | None = None
    #: An uploader's label, the revision at which it turned a file away, and why.
    unwelcome: tuple[str, int, str] = ("", 0, "")
    #: The change of page that was last dealt with.
    arrival: int | None = None
    has_start_file: bool = False
    #: Counts the changes, so that uploaders and editors can start afresh after each.
    revision: int = 0

    def __copy__(self) -> "Store":
        return replace(self, plans=dict(self.plans))

    @property
    def uploads(self) -> dict[str, Upload]:
        return self.visit.memory.setdefault("uploads", {})

    @property
    def builder(self) -> Builder:
        return self._builder(self.shown)

    def plan(self, source: str | None = None) -> Plan:
        source = source or self.shown
        if source in SAMPLES:
            return self.plans.get(source) or sample_plan(source)
        return self.plans.setdefault(source, self.uploads[source].plan)

    def ask(self, change: Callable[[Plan], Plan], failure: str = Change.failure) -> None:
        """Change the data on show."""
        plan = self.plan()
        self.pending = Change(lambda: change(plan), self.shown, failure)

    def open(self, source: Input) -> None:
        """A file that is listed already is shown with the choices made on it."""
        self.visit.is_private = True
        key, builder = digest(ascii(source)), Builder()
        if key in self.uploads:
            self.pending = Change(lambda: self.plan(key), key, new_file=source)
            return
        failure = f"{quoted(source.file.name)} was not loaded; nothing else has changed"
        self.pending = Change(lambda: plan_for(source, builder), key, failure, source, builder)

    def choose(self, source: str) -> None:
        self.chosen, self.pending, self.problem, self.refused = source, None, None, None

    def settle(self, two_blocks: bool) -> None:
        if (change := self.pending) is None:
            return
        try:
            plan, builder = change.make(), change.builder or self._builder(change.source)
            builder.dataset(plan, two_blocks)
            self._keep(change.source, plan, builder)
        except Exception as error:
            self.problem = f"{change.failure}. {explained(error)}"
            self.refused = None if isinstance(error, NoRoom | MemoryError) else change.new_file
        else:
            self.chosen, self.problem, self.refused = change.source, None, None
        if self.pending is change:  # the next run may have begun, and asked for another
            self.pending = None
        self.revision += 1

    def let_go(self, source: str) -> None:
        """Of an upload that was removed."""
        self.plans.pop(source, None)
        if self.pending and self.pending.source == source:
            self.pending = None
        if self.chosen == source:
            self.chosen = None
        if self.shown == source:
            self.shown = _FIRST_SAMPLE

    def _keep(self, source: str, plan: Plan, builder: Builder) -> None:
        if source in self.uploads:
            self.uploads[source].plan = plan
        elif source not in SAMPLES:
            with _admitting:
                check_room(plan, builder)
                self.uploads[source] = Upload(plan, builder)
            self.visit.files.add(source)
        elif plan.annotations:
            self.visit.files.add(source)
        self.plans[source] = plan

    def _builder(self, source: str) -> Builder:
        if source not in SAMPLES:
            return self.uploads[source].builder
        if self.visit.is_private:  # a sample may be joined with a file
            return self.visit.memory.setdefault("sample builder", Builder())
        return sample_builder(source)


@functools.cache
def sample_builder(sample: str) -> Builder:
    """For all visitors who have sent no file."""
    return Builder()


def explained(error: Exception) -> str:
    """What to tell a visitor whose file or change failed. Only our own messages are shown."""
    if isinstance(error, InputError):
        return str(error)
    _log.error("A file or a change to it failed", exc_info=error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Try a smaller table, or remove another file first."
    return "Something unexpected happened; the server's log has the details. Try it as a plain CSV."


def visitor_store() -> Store:
    tab = current_tab()
    if "data_store" not in tab.memory:
        tab.memory["data_store"] = Store(tab.visit)
    st.session_state["data_store"] = tab.memory["data_store"]  # where a test can reach it
    return tab.memory["data_store"]


def offer_dataset(
    name: str,
    variables: pd.DataFrame,
    annotations: pd.DataFrame,
    second_block: pd.DataFrame | None = None,
) -> None:
    """Make data in memory the visitor's current data, on every page."""
    plan = Plan(name, from_frames("data.csv", variables, annotations))
    if second_block is not None:
        second = from_frames("second_block.csv", second_block, second_block.iloc[:, :0])
        plan = replace(plan, second=second)
    store = visitor_store()
    store.visit.is_private, current_tab().missing = True, None
    failure = f"{quoted(name)} was not loaded"
    store.pending = Change(lambda: plan, digest(plan.digest), failure, builder=Builder())
    store.settle(second_block is not None)
    if store.problem:
        raise InputError(store.problem)


def restore_settings(settings: Mapping[str, Any], sample: str | None = None) -> None:
    """Take back `Dataset.settings` on the next run: for a sample, or for the data on show."""
    store = visitor_store()
    source = sample if sample and sample in SAMPLES else store.shown
    failure = "The saved data settings were not applied"
    store.pending = Change(lambda: with_settings(store.plan(source), settings), source, failure)


def with_settings(plan: Plan, settings: Mapping[str, Any]) -> Plan:
    choices = dict(settings)
    plan = with_readings(plan, choices.pop("readings", {}))
    return replace(plan, settings=Settings.from_json(choices))
