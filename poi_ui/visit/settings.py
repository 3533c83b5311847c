"""A page's settings: they survive a change of page, travel in links and go into saved analyses."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import streamlit as st

from poi_core.solver.stated_penalty import KINDS
from poi_ui.common.painting import is_unpainted
from poi_ui.common.shell import arrivals, say_ignored
from poi_ui.lifetime.owner import Tab
from poi_ui.visit.address import HistoryStep, is_whole_link, linked_settings, write_settings
from poi_ui.visit.memory import tab_memory
from poi_ui.visit.position import is_of_view, position_of

N = TypeVar("N", int, float)


@dataclass
class _Remembered:
    #: What the visitor chose or a link said. It may not suit the data now on show.
    wanted: dict[str, Any] = field(default_factory=dict)
    used: dict[str, Any] = field(default_factory=dict)
    #: The controls of the latest run, even if it ended early.
    drawn: dict[str, Any] = field(default_factory=dict)
    #: Restored settings that no control has looked at yet.
    unchecked: set[str] = field(default_factory=set)
    arrival: int = 0
    #: Whether settings were restored since the page last chose its data.
    is_restored: bool = False
    source: str | None = None

    def __copy__(self) -> "_Remembered":
        return replace(self, wanted=dict(self.wanted))

    @property
    def has_penalty_without_method(self) -> bool:
        return "method" not in self.wanted and any(kind in self.wanted for kind in KINDS)


def page_settings(page: str) -> dict[str, Any]:
    """Every control's value and the slider's stop, as JSON values."""
    stop = position_of(page).shown
    return _remembered(page).used | dict([stop] if stop else [])


def restore_settings(page: str, settings: Mapping[str, Any]) -> None:
    """Takes effect on the page's next run. What is left out goes back to its default."""
    remembered, position = _remembered(page), position_of(page)
    remembered.wanted, remembered.unchecked = dict(settings), set(settings)
    remembered.is_restored = True
    position.identity = position.mark = position.setting = position.shown = None
    for kind in KINDS:
        if kind in settings:
            position.setting = kind, _as_number(settings[kind])


def change_settings(page: str, **changes: Any) -> None:
    """For a button that applies a remedy. Cross-validation then chooses the stop again."""
    remembered = _remembered(page)
    kept = {name: value for name, value in remembered.wanted.items() if name not in KINDS}
    if remembered.has_penalty_without_method and "method" in remembered.used:
        kept["method"] = remembered.used["method"]
    restore_settings(page, kept | changes)
    remembered.unchecked = set(changes)


def choices_for(source: str) -> dict[str, dict[str, Any]]:
    """By page, what the visitor has chosen for one of their uploads."""
    return tab_memory().get("choices", {}).get(source, {})


def keep_choices(source: str, pages: Mapping[str, Mapping[str, Any]]) -> None:
    """The pages take these up when they next show that upload."""
    _note_choices(source, pages)
    for page in pages:
        _remembered(page).source, _remembered(page).is_restored = None, False


def suit_settings(page: str, source: str | None) -> None:
    """Call before the controls are drawn. An upload gets back the choices last made for it."""
    remembered = _remembered(page)
    earlier = choices_for(source).get(page) if source else None
    if source != remembered.source and not remembered.is_restored:
        if earlier is not None:
            _restore_with_view(page, earlier)
        else:
            position = position_of(page)
            position.setting = position.mark = None
    remembered.source, remembered.is_restored = source, False
    _keep_current(page)


def drop_choices(tab: Tab, source: str) -> None:
    """Of an upload that was removed."""
    tab.memory["choices"] = {k: v for k, v in tab.memory.get("choices", {}).items() if k != source}
    for name, value in list(tab.memory.items()):
        if isinstance(value, _Remembered) and value.source == source:
            tab.memory[name] = _Remembered(arrival=value.arrival, source=source)
        elif isinstance(value, HistoryStep) and value.source == source:
            del tab.memory[name]


class Form:
    """Draws a page's controls. Make it first in the page, before anything rewrites the address.

    `page` is also the key of the page's slider. A control's `name` is its name in links.
    """

    def __init__(self, page: str) -> None:
        self.page, self._remembered = page, _remembered(page)
        self.values: dict[str, Any] = {}
        self._changed: dict[str, Any] = {}
        self._drawn_before, self._remembered.drawn = self._remembered.drawn, self.values
        if self._remembered.arrival != arrivals():
            self._remembered.arrival = arrivals()
            _follow_address(page)

    @property
    def has_penalty_without_method(self) -> bool:
        """True of links from the first release alone, which left out its default method."""
        return self._remembered.has_penalty_without_method

    def choice(
        self,
        name: str,
        label: str,
        options: Mapping[str, str] | Iterable[str],
        help: str,
        default: str | None = None,
    ) -> str:
        """`options` are values, or values with their labels. The default is the first."""
        labels = dict(options) if isinstance(options, Mapping) else {o: o for o in options}
        first = default if default in labels else next(iter(labels))
        state = self._state(name, label, first, lambda v: str(v) if str(v) in labels else None)
        st.selectbox(label, labels, format_func=lambda o: labels.get(o, o), help=help, **state)
        return self.values[name]

    def several(
        self, name: str, label: str, options: Mapping[str, str] | Iterable[str], help: str
    ) -> list[str]:
        """Any number of `options`, none by default. A link holds them as a JSON list."""
        labels = dict(options) if isinstance(options, Mapping) else {o: o for o in options}

        def checked(value: Any) -> list[str] | None:
            if (names := _as_names(value)) is None:
                return None
            if name in self._remembered.unchecked:
                for absent in [each for each in names if each not in labels][:3]:
                    say_ignored(f"{label} cannot include “{absent[:60]}” here, so it is left out.")
            return [each for each in names if each in labels]

        state = self._state(name, label, [], checked)
        st.multiselect(label, labels, format_func=lambda o: labels.get(o, o), help=help, **state)
        return list(self.values[name])

    def number(
        self, name: str, label: str, limits: tuple[N, N], default: N, help: str, **style: Any
    ) -> N:
        """Whole if the default is. `style` goes to the widget; `widget=st.slider` swaps it."""

        def checked(value: Any) -> N | None:
            number = _as_number(value)
            fits = limits[0] <= number <= limits[1] and type(default)(number) == number
            return type(default)(number) if fits else None

        widget = style.pop("widget", st.number_input)
        widget(label, *limits, help=help, **style, **self._state(name, label, default, checked))
        return self.values[name]

    def switch(self, name: str, label: str, default: bool, help: str) -> bool:
        words = {"true": True, "false": False}
        state = self._state(name, label, default, lambda value: words.get(str(value).lower()))
        st.toggle(label, help=help, **state)
        return self.values[name]

    def publish(self) -> None:
        """Call once the slider is placed: the address then stands for what the page shows."""
        remembered, position = self._remembered, position_of(self.page)
        remembered.used, remembered.unchecked = dict(self.values), set()
        stop = dict([position.shown] if position.setting and position.shown else [])
        stated = self._changed | stop
        if "method" in self.values and (stop or self.has_penalty_without_method):
            stated["method"] = self.values["method"]  # a penalty means little without it
        _keep_current(self.page)
        write_settings({name: _as_text(it) for name, it in stated.items()} | position.view_link())

    def _state(
        self, name: str, label: str, default: Any, checked: Callable[[Any], Any]
    ) -> dict[str, Any]:
        """Put the value to use into the widget's state, and return the widget's arguments."""
        remembered, key = self._remembered, f"{self.page}.{name}"
        value = checked(remembered.wanted[name]) if name in remembered.wanted else default
        if value is None:
            value = default
            if name in remembered.unchecked:
                refused = str(remembered.wanted[name])[:60]
                say_ignored(f"{label} cannot be “{refused}” here, so it is reset.")
        if value != default:
            self._changed[name] = value
        self.values[name] = value
        # A control that the browser draws anew, after `st.stop` or a run that it never got to show,
        # must be told its value again, or it would send back its lowest.
        is_new = name not in self._drawn_before or is_unpainted()
        if is_new or st.session_state.get(key) != value:
            st.session_state[key] = value

        def remember() -> None:
            remembered.wanted[name] = st.session_state[key]

        return {"key": key, "on_change": remember}


def _remembered(page: str) -> _Remembered:
    return tab_memory().setdefault(f"{page}.settings", _Remembered())


def _follow_address(page: str) -> None:
    """A link to a chart tab alone leaves the settings be; any other link states them all."""
    if (link := linked_settings()) is None:
        return
    if is_whole_link() or not all(map(is_of_view, link)):
        _restore_with_view(page, link)
    else:
        position_of(page).follow(link)


def _restore_with_view(page: str, link: Mapping[str, Any]) -> None:
    restore_settings(page, {name: it for name, it in link.items() if not is_of_view(name)})
    position_of(page).follow(link)


def _keep_current(page: str) -> None:
    remembered, position = _remembered(page), position_of(page)
    if remembered.source is None or not remembered.arrival:
        return
    chosen = {name: it for name, it in remembered.wanted.items() if name not in KINDS}
    if position.setting:
        chosen |= dict([position.setting])
    if "method" in remembered.used and (position.setting or remembered.has_penalty_without_method):
        chosen.setdefault("method", remembered.used["method"])
    _note_choices(remembered.source, {page: chosen | position.view_link()})


def _note_choices(source: str, pages: Mapping[str, Mapping[str, Any]]) -> None:
    memory = tab_memory()
    memory["choices"] = {**memory.get("choices", {}), source: {**choices_for(source), **pages}}


def _as_text(value: Any) -> str:
    return json.dumps(value, separators=(",", ":")) if isinstance(value, list) else str(value)


def _as_names(value: Any) -> list[str] | None:
    try:
        names = json.loads(value) if isinstance(value, str) else value
    except (ValueError, RecursionError):
        return None
    is_sound = isinstance(names, list) and all(isinstance(name, str) for name in names)
    return list(dict.fromkeys(names)) if is_sound else None


def _as_number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return float("nan")
