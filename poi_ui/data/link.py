"""A sample and its settings in the page's address, so that a link shows the same data."""

import json
from dataclasses import replace

import streamlit as st

from poi_ui.common.shell import say_ignored
from poi_ui.data.plan import Plan, Settings
from poi_ui.data.samples import SAMPLES, sample_plan
from poi_ui.data.store import Change, Store


def follow_link(store: Store) -> None:
    """On arriving at a page. From then on, the address follows the visitor."""
    key, settings = st.query_params.get("data"), st.query_params.get("prepare")
    if key not in SAMPLES:
        if key:
            say_ignored(f"The link names the sample “{key[:60]}”, which does not exist.")
        return
    store.choose(key)
    if settings:
        failure = "The link's data settings were not applied"
        store.pending = Change(
            lambda: replace(sample_plan(key), settings=_parse(settings)), key, failure
        )


def write_link(plan: Plan) -> None:
    changed = plan.sample and plan.settings != sample_plan(plan.sample).settings
    settings = json.dumps(plan.settings.to_json(), separators=(",", ":")) if changed else None
    for name, value in (("data", plan.sample), ("prepare", settings)):
        if value is None and name in st.query_params:
            del st.query_params[name]
        elif value is not None and st.query_params.get(name) != value:
            st.query_params[name] = value


def _parse(text: str) -> Settings:
    try:
        values = json.loads(text)
    except (ValueError, RecursionError):
        values = None
    return Settings.from_json(values)
