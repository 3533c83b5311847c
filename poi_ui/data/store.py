"""A visit's uploads, and each tab's recipes for them. A change that fails changes nothing."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from poi_core import InputError, Recipe, Table
from poi_core.recipe.building import build, whole_table
from poi_core.recipe.data import Data
from poi_core.recipe.dataset import Dataset
from poi_core.recipe.files import File, Source
from poi_core.recipe.joining import opened
from poi_core.recipe.plain import digest_of
from poi_core.recipe.samples import SAMPLES, from_frames, sample_data
from poi_core.recipe.scripted import Keep, read
from poi_core.wording import quoted
from poi_ui.lifetime.bounded import Cache
from poi_ui.lifetime.budget import NoRoom, check_room
from poi_ui.lifetime.current import current_tab
from poi_ui.lifetime.limits import memory_budget
from poi_ui.lifetime.owner import Visit

_FIRST_SAMPLE = "khan"
_TABLES_KEPT = 12
"""The readings and data sets of a few tables, and of the change before the last."""
_log = logging.getLogger(__name__)
_admitting = threading.Lock()


def _tables(count: int = _TABLES_KEPT) -> Cache:
    return Cache(count, memory_budget())


_SAMPLES_TABLES = _tables(_TABLES_KEPT * len(SAMPLES))
"""For all visitors who have sent no file."""


@dataclass
class Upload:
    #: As the tab that last changed them left them.
    data: Data
    tables: Cache
    #: What the browser has of this file from an earlier visit: None if it sent nothing, and
    #: empty once the visitor has answered.
    offer: list[Recipe] | None = None
    #: The other files that the offer names, as they are given again.
    extras: list[File] = field(default_factory=list)


@dataclass
class Change:
    """A change asked for in a callback, to be tried while the page can show a spinner."""

    make: Callable[[], Data]
    source: str
    failure: str = "The change was not made"
    #: The control that asked for it, and what was entered there.
    control: tuple[str, Any] | None = None
    new_file: Source | None = None
    #: For a source that is not listed yet.
    tables: Cache | None = None
    #: Those that come into force with the data.
    recipes: tuple[Recipe, ...] = ()
    #: The page to go to then.
    page: str | None = None


@dataclass
class Store:
    visit: Visit
    #: By source: a sample's key or an upload's.
    choices: dict[str, Data] = field(default_factory=dict)
    #: By source and kind of analysis. Their data are those of `choices`.
    recipes: dict[tuple[str, str], Recipe] = field(default_factory=dict)
    #: None until the visitor chooses, so that each page opens on its own sample.
    chosen: str | None = None
    shown: str = _FIRST_SAMPLE
    pending: Change | None = None
    #: The last change, if it failed, and why. Its file or its text is kept for another try.
    failed: Change | None = None
    problem: str | None = None
    #: An uploader's label, the revision at which it turned a file away, and why.
    unwelcome: tuple[str, int, str] = ("", 0, "")
    #: The change of page that was last dealt with.
    arrival: int | None = None
    has_start_file: bool = False
    #: Counts the changes, so that uploaders and editors can start afresh after each.
    revision: int = 0

    def __copy__(self) -> "Store":
        return replace(self, choices=dict(self.choices), recipes=dict(self.recipes))

    @property
    def uploads(self) -> dict[str, Upload]:
        return self.visit.memory.setdefault("uploads", {})

    @property
    def keep(self) -> Keep:
        return self._cache(self.shown).fetch

    def data(self, source: str | None = None) -> Data:
        source = source or self.shown
        if source in SAMPLES:
            return self.choices.get(source) or sample_data(source)
        return self.choices.setdefault(source, self.uploads[source].data)

    def recipe(self, kind: str) -> Recipe:
        """For the data on show."""
        recipe, data = self.recipes.get((self.shown, kind)), self.data()
        return recipe.replace(data=data) if recipe else Recipe(kind, data)

    def dataset(self, n_blocks: int | None = 1) -> Dataset:
        return build(self.data(), n_blocks, self.keep)

    def table(self, index: int = 0, data: Data | None = None) -> Table:
        """One of the files on show, as it is read."""
        return read((data or self.data()).tables[index], keep=self.keep).table

    def whole_table(self) -> Table:
        return whole_table(self.data(), self.keep).table

    def edit(self, kind: str, change: Callable[[Recipe], Recipe]) -> None:
        """Change a recipe for the data on show."""
        recipe = change(self.recipe(kind))
        if recipe.data == self.data():
            self.recipes[self.shown, kind] = recipe
        else:
            self.pending = Change(lambda: recipe.data, self.shown, recipes=(recipe,))

    def ask(self, change: Callable[[Data], Data], **about: Any) -> None:
        """Change the data on show. `about` are fields of the `Change`."""
        data = self.data()
        self.pending = Change(lambda: change(data), self.shown, **about)

    def open(self, source: Source) -> None:
        """A file that is listed already is shown with the choices made on it."""
        self.visit.is_private = True
        key, tables = digest_of(source), _tables()
        failure = f"{quoted(source.file.name)} was not loaded; nothing else has changed"
        change = Change(lambda: opened(source, tables.fetch), key, failure, None, source, tables)
        is_listed = key in self.uploads
        self.pending = Change(lambda: self.data(key), key, new_file=source) if is_listed else change

    def open_recipe(self, recipe: Recipe) -> None:
        """One that has its files, as a data set of its own; that of a sample, as the sample."""
        is_sample = recipe.data.sample in SAMPLES
        if not is_sample or recipe.data.files != sample_data(str(recipe.data.sample)).files:
            self.visit.is_private, is_sample = True, False
            recipe = recipe.replace(data=recipe.data.replace(sample=None))
        key = str(recipe.data.sample) if is_sample else digest_of(recipe)
        self.pending = Change(
            lambda: recipe.data,
            key,
            "The saved analysis was not opened",
            tables=None if is_sample or key in self.uploads else _tables(),
            recipes=(recipe,),
            page=recipe.kind,
        )

    def choose(self, source: str) -> None:
        self.chosen, self.pending, self.problem, self.failed = source, None, None, None

    def settle(self, n_blocks: int | None) -> Change | None:
        """Make the pending change, and return it if that worked."""
        if (change := self.pending) is None:
            return None
        try:
            data, tables = change.make(), change.tables or self._cache(change.source)
            build(data, 1 if change.page else n_blocks, tables.fetch)
            self._keep(change.source, data, tables)
        except Exception as error:
            self.problem = f"{change.failure}. {explained(error)}"
            is_too_large = isinstance(error, NoRoom | MemoryError)
            self.failed = None if is_too_large else replace(change, tables=None)
        else:
            self.chosen, self.problem, self.failed = change.source, None, None
            self.recipes |= {(change.source, each.kind): each for each in change.recipes}
        if self.pending is change:  # the next run may have begun, and asked for another
            self.pending = None
        self.revision += 1
        return None if self.problem else change

    def let_go(self, source: str) -> None:
        """Of an upload that was removed."""
        self.choices.pop(source, None)
        self.recipes = {key: it for key, it in self.recipes.items() if key[0] != source}
        if self.pending and self.pending.source == source:
            self.pending = None
        if self.failed and self.failed.source == source:
            self.failed = self.problem = None
        if self.chosen == source:
            self.chosen = None
        if self.shown == source:
            self.shown = _FIRST_SAMPLE

    def _keep(self, source: str, data: Data, tables: Cache) -> None:
        if source in self.uploads:
            self.uploads[source].data = data
        elif source not in SAMPLES:
            with _admitting:
                check_room(data, tables)
                self.uploads[source] = Upload(data, tables)
            self.visit.files.add(source)
        elif data.files != sample_data(source).files:
            self.visit.files.add(source)
        self.choices[source] = data

    def _cache(self, source: str) -> Cache:
        if source not in SAMPLES:
            return self.uploads[source].tables
        if self.visit.is_private:  # a sample may be joined with a file
            return self.visit.memory.setdefault("tables of samples", _tables())
        return _SAMPLES_TABLES


def sample_dataset(key: str) -> Dataset:
    return build(sample_data(key), keep=_SAMPLES_TABLES.fetch)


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
    tables = [from_frames("data.csv", variables, annotations)]
    if second_block is not None:
        tables.append(from_frames("second_block.csv", second_block, second_block.iloc[:, :0]))
    store, data = visitor_store(), Data(name, tuple(tables))
    store.visit.is_private, current_tab().missing = True, None
    failure = f"{quoted(name)} was not loaded"
    store.pending = Change(lambda: data, data.digest, failure, tables=_tables())
    if not store.settle(len(tables)):
        raise InputError(store.problem)
