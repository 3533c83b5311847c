"""The page's address, which stands for what the page shows. That is what makes Back an undo.

With a sample it spells out the data and the settings. With the visitor's own data it holds only
the name of a step, which means nothing outside their visit.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from poi_ui.common.cache import digest
from poi_ui.lifetime.current import current_tab, has_browser
from poi_ui.lifetime.owner import STEP

_DATA_NAMES = ("data", "prepare", STEP)
_MOST_STEPS = 500


@dataclass(frozen=True)
class HistoryStep:
    """`data` say how `source` is read. For a sample, `link` says the same in public."""

    source: str | None = None
    data: Any = None
    link: dict[str, str] | None = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
    arrival: int | None = None


def linked_step() -> HistoryStep | None:
    return current_tab().visit.steps.get(st.query_params.get(STEP, ""))


def linked_settings() -> dict[str, str] | None:
    """None if the address asks for nothing, so that the page stays as it was left."""
    if STEP in st.query_params:
        return step.settings if (step := linked_step()) else None
    link = {name: value for name, value in st.query_params.items() if name not in _DATA_NAMES}
    return link if link or is_whole_link() else None


def is_whole_link() -> bool:
    """Whether what the address leaves out is meant to be at its default."""
    return current_tab().is_history_step or any(name in st.query_params for name in _DATA_NAMES)


def write_data(source: str, data: Any, link: dict[str, str] | None) -> None:
    """Other data start without settings, which may name the columns of the earlier ones."""
    step = _current()
    settings = step.settings if step.source in (None, source) else {}
    _write(HistoryStep(source, data, link, settings))


def write_settings(settings: dict[str, str]) -> None:
    _write(replace(_current(), settings=settings))


def _current() -> HistoryStep:
    tab = current_tab()
    step = tab.memory.get("step", HistoryStep())
    return step if step.arrival == tab.arrivals else HistoryStep(settings=linked_settings() or {})


def _write(step: HistoryStep) -> None:
    tab = current_tab()
    tab.memory["step"] = replace(step, arrival=tab.arrivals)
    if step.link is not None:
        address = step.link | step.settings
    else:
        address = {STEP: _named(step)} if has_browser() else {}
    if address != st.query_params.to_dict():
        st.query_params.from_dict(address)
    tab.address = address


def _named(step: HistoryStep) -> str:
    visit = current_tab().visit
    name = digest(visit.id, step.source, step.data.digest, sorted(step.settings.items()))[:10]
    visit.steps.pop(name, None)
    visit.steps[name] = step
    for oldest in list(visit.steps)[:-_MOST_STEPS]:
        visit.steps.pop(oldest, None)
    return name
