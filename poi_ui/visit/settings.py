"""A page's controls. Their values survive a change of page and travel in links."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import streamlit as st

from poi_core.for_pages import KINDS
from poi_core.recipe.link import as_query
from poi_ui.common.painting import is_unpainted
from poi_ui.common.shell import arrivals, say_ignored
from poi_ui.visit.address import is_whole_link, linked_settings, write_settings
from poi_ui.visit.memory import tab_memory
from poi_ui.visit.position import is_of_view, position_of

N = TypeVar("N", int, float)


@dataclass
class _Remembered:
    #: What the visitor chose or a link said. It may not suit the data now on show.
    wanted: dict[str, Any] = field(default_factory=dict)
    #: The controls of the latest run, even if it ended early.
    drawn: dict[str, Any] = field(default_factory=dict)
    #: What each menu showed last.
    labels: dict[str, str] = field(default_factory=dict)
    #: A link's settings that no control has looked at yet.
    unchecked: set[str] = field(default_factory=set)
    arrival: int = 0

    def __copy__(self) -> "_Remembered":
        return replace(self, wanted=dict(self.wanted), labels={})


class Form:
    """Draws a page's controls. Make it first in the page, before anything rewrites the address.

    `page` is also the key of the page's slider. A control's `name` is its name in links.
    """

    def __init__(self, page: str) -> None:
        self.page = page
        self._remembered = tab_memory().setdefault(f"{page}.settings", _Remembered())
        self.values: dict[str, Any] = {}
        self._changed: dict[str, Any] = {}
        self._drawn_before, self._remembered.drawn = self._remembered.drawn, self.values
        if self._remembered.arrival != arrivals():
            self._remembered.arrival = arrivals()
            self._follow_address()

    def choice(
        self,
        name: str,
        label: str,
        options: Mapping[str, str] | Iterable[str],
        help: str,
        default: str | None = None,
        resets: Sequence[str] = (),
    ) -> str:
        """`options` are values, or values with their labels. The default is the first.

        Another choice puts the controls that it `resets` back to their defaults.
        """
        labels = dict(options) if isinstance(options, Mapping) else {o: o for o in options}
        first = default if default in labels else next(iter(labels))
        state = self._state(
            name, label, first, lambda v: str(v) if str(v) in labels else None, resets
        )
        if self._remembered.labels.get(name) != (shown := labels[self.values[name]]):
            st.session_state[state["key"]] = self.values[name]  # the browser goes by the label
            self._remembered.labels[name] = shown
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
        """Call once the slider is placed: the address then stands for what the page shows.

        It always states the first control, since a bare address leaves a page as it was.
        """
        position, self._remembered.unchecked = position_of(self.page), set()
        stop = dict([position.shown] if position.setting and position.shown else [])
        first = dict(list(self.values.items())[:1])
        write_settings(as_query(first | self._changed | stop) | position.view_link())

    def _follow_address(self) -> None:
        """A link to a chart tab alone leaves the settings be; any other link states them all."""
        if (link := linked_settings()) is None:
            return
        position_of(self.page).follow(link)
        if is_whole_link() or not all(map(is_of_view, link)):
            self._take_link({name: it for name, it in link.items() if not is_of_view(name)})

    def _take_link(self, link: dict[str, str]) -> None:
        position = position_of(self.page)
        self._remembered.wanted, self._remembered.unchecked = dict(link), set(link)
        position.identity = position.mark = position.shown = None
        position.setting = next(((it, _as_number(link[it])) for it in KINDS if it in link), None)

    def _choose(self, name: str, value: Any) -> None:
        self._remembered.wanted[name] = value

    def _state(
        self,
        name: str,
        label: str,
        default: Any,
        checked: Callable[[Any], Any],
        resets: Sequence[str] = (),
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

        def chosen() -> None:
            # A menu whose options have changed may send back the label of an old one.
            if checked(entered := st.session_state[key]) is None:
                return
            self._choose(name, entered)
            for other in resets:
                remembered.wanted.pop(other, None)

        return {"key": key, "on_change": chosen}


def _as_names(value: Any) -> list[str] | None:
    try:
        names = json.loads(value) if isinstance(value, str) else value
    except (ValueError, RecursionError):
        return None
    is_sound = isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)
    return list(dict.fromkeys(names)) if is_sound else None


def _as_number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return float("nan")
