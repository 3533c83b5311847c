"""The data's part of the page's address, so that a link or Back shows the same data."""

import json

import streamlit as st

from poi_core import InputError
from poi_core.recipe.data import Data
from poi_core.recipe.released import choices_of, with_choices
from poi_core.recipe.samples import SAMPLES, sample_data
from poi_ui.common.shell import say_ignored
from poi_ui.data.store import Change, Store
from poi_ui.lifetime.current import current_tab
from poi_ui.lifetime.owner import STEP
from poi_ui.visit.address import linked_step, write_data


def follow_link(store: Store, default: str) -> None:
    """On arriving at a page. From then on, the address follows the visitor."""
    key, settings = st.query_params.get("data"), st.query_params.get("prepare")
    if STEP in st.query_params:
        _follow_step(store)
    elif key in SAMPLES:
        store.choices.pop(key, None)
        # Back to a page that showed its own sample must not choose that sample for all pages.
        if store.chosen or key != default or not current_tab().is_history_step:
            store.choose(key)
        if settings:
            failure = "The link's data settings were not applied"
            store.pending = Change(lambda: _prepared(sample_data(key), settings), key, failure)
    elif key:
        say_ignored(f"The link names the sample “{key[:60]}”, which does not exist.")


def write_link(source: str, data: Data) -> None:
    """A sample that was joined with a file is as private as an upload."""
    link = None
    if data.sample and data.files == (sample := sample_data(data.sample)).files:
        link = {"data": data.sample}
        if data != sample:
            link["prepare"] = json.dumps(choices_of(data, sample), separators=(",", ":"))
    write_data(source, data, link)


def _follow_step(store: Store) -> None:
    if (step := linked_step()) and step.source:
        store.choices[step.source] = step.data
        store.choose(step.source)
        store.revision += 1
    elif current_tab().missing:
        store.chosen = None


def _prepared(data: Data, text: str) -> Data:
    try:
        values = json.loads(text)
    except (ValueError, RecursionError):
        values = None
    if not isinstance(values, dict):
        raise InputError("They are damaged. Choose them again on the Data page.")
    return with_choices(data, values)
