"""Each visitor's data, kept in their session alone. A change that fails changes nothing."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from poi_core.errors import InputError
from poi_core.reading.sources import read_file
from poi_core.wording import quoted
from poi_ui.common.locations import DATA_VARIABLE
from poi_ui.data.build import Builder
from poi_ui.data.joining import plan_for
from poi_ui.data.plan import File, Input, Plan, Settings
from poi_ui.data.readings import with_readings
from poi_ui.data.samples import SAMPLES, from_frames, sample_plan

UPLOAD, OFFERED = "upload", "offered"


@dataclass
class Change:
    """A change asked for in a callback, to be tried while the page can show a spinner."""

    make: Callable[[], Plan]
    source: str
    failure: str = "The change was not made"
    new_file: Input | None = None


@dataclass
class Store:
    #: By source: a sample's key, UPLOAD or OFFERED. Each keeps its own settings.
    plans: dict[str, Plan] = field(default_factory=dict)
    #: None until the visitor chooses, so that each page opens on its own sample.
    chosen: str | None = None
    shown: str = "khan"
    pending: Change | None = None
    problem: str | None = None
    #: A file that could not be read, kept so that the visitor can try other settings on it.
    refused: Input | None = None
    builder: Builder = field(default_factory=Builder)
    #: The change of page that was last dealt with.
    arrival: int | None = None
    #: Counts the changes, so that uploaders and editors can start afresh after each.
    revision: int = 0

    def plan(self, source: str | None = None) -> Plan:
        source = source or self.shown
        return self.plans[source] if source in self.plans else sample_plan(source)

    def ask(self, change: Callable[[Plan], Plan], failure: str = Change.failure) -> None:
        """Change the data on show."""
        plan = self.plan()
        self.pending = Change(lambda: change(plan), self.shown, failure)

    def open(self, source: Input) -> None:
        failure = f"{quoted(source.file.name)} was not loaded; the earlier data are still in use"
        self.pending = Change(lambda: plan_for(source, self.builder), UPLOAD, failure, source)

    def choose(self, source: str) -> None:
        self.chosen, self.pending, self.problem, self.refused = source, None, None, None

    def settle(self, two_blocks: bool) -> None:
        if self.pending is None:
            return
        change = self.pending
        try:
            plan = change.make()
            self.builder.dataset(plan, two_blocks)
        except InputError as error:
            self.problem, self.refused = f"{change.failure}. {error}", change.new_file
        else:
            self.plans[change.source] = plan
            self.choose(change.source)
        self.pending = None
        self.revision += 1


def visitor_store() -> Store:
    if "data_store" not in st.session_state:
        st.session_state["data_store"] = _first_visit()
    return st.session_state["data_store"]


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
    store.plans[OFFERED] = plan
    store.choose(OFFERED)


def restore_settings(settings: Mapping[str, Any], sample: str | None = None) -> None:
    """Take back `Dataset.settings` on the next run: for a sample, or for the data on show."""
    store = visitor_store()
    source = sample if sample in SAMPLES else store.shown
    choices = dict(settings)
    readings = choices.pop("readings", {})

    def restored() -> Plan:
        plan = with_readings(store.plan(source), readings)
        return replace(plan, settings=Settings.from_json(choices))

    store.pending = Change(restored, source, "The saved data settings were not applied")


def _first_visit() -> Store:
    store = Store()
    if location := os.environ.get(DATA_VARIABLE):
        path = Path(location)
        try:
            store.open(Input(File.named_safely(path.name, read_file(path))))
        except InputError as error:
            store.problem = str(error)
    return store
