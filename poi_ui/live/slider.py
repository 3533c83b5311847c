"""Where the slider stands. It is remembered as a penalty, which outlasts any one path."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from poi_core.errors import InputError
from poi_ui.common.shell import say_ignored
from poi_ui.visit.position import Position, Setting, position_of

F = TypeVar("F")
T = TypeVar("T")

BEST, ONE_SE = "CV best", "1 SE"
_MARK_HELP = {
    BEST: "Go to the penalty that did best on held-out samples.",
    ONE_SE: "Go to the sparsest fit that is within one standard error of the best.",
}


@dataclass(frozen=True)
class Stop(Generic[F]):
    fit: F
    setting: Setting
    relative_penalty: float
    penalty: float
    count: int


Exact = Callable[[str, Any], Stop[F]]


@dataclass(frozen=True)
class Slider(Generic[F]):
    key: str
    stops: list[Stop[F]]
    current: int
    marks: dict[str, int]
    typed: int | None = None
    """The place of a stop that was fitted to order, between those of the path."""
    problem: str = ""
    mark_help: dict[str, str] = field(default_factory=dict)

    @property
    def stop(self) -> Stop[F]:
        return self.stops[self.current]

    @property
    def fits(self) -> list[F]:
        return [stop.fit for stop in self.stops]

    @property
    def held_out(self) -> bool:
        """Whether the scatter's switch asks for out-of-fold scores."""
        return position_of(self.key).held_out

    def spread(self, values: Sequence[T], typed: T) -> list[T]:
        """Values for the path's stops, with `typed` put in for the typed stop, if there is one."""
        place = self.typed
        return list(values) if place is None else [*values[:place], typed, *values[place:]]


def place_slider(
    key: str,
    identity: str,
    stops: Sequence[Stop[F]],
    *,
    exact: Exact[F],
    marks: Mapping[str, int] | None = None,
    mark_help: Mapping[str, str] | None = None,
    start: int | None = None,
) -> Slider[F]:
    """The visitor's stop, or else `start`, the first mark or the middle.

    A new `identity`, which stands for the data, forgets the visitor's stop. Each mark gets a
    button. `exact(kind, value)` fits a typed penalty; it runs on every rerun, so cache it.
    """
    position, marks = position_of(key), dict(marks or {})
    if position.identity not in (None, identity):
        position.setting = position.mark = position.shown = None
    position.identity = identity
    start = next(iter(marks.values()), len(stops) // 2) if start is None else start
    helps = _MARK_HELP | dict(mark_help or {})
    slider = Slider(key, list(stops), start, marks, mark_help=helps)
    if position.mark:
        slider = replace(slider, current=marks.get(position.mark, start))
    elif position.setting:
        slider = _follow(slider, position, exact)
    position.shown = slider.stop.setting
    return slider


def _follow(slider: Slider[F], position: Position, exact: Exact[F]) -> Slider[F]:
    try:
        return _at(slider, position.setting, exact)
    except InputError as error:
        if position.shown is None:  # it came with a link, and the next run would hide the message
            say_ignored(str(error))
        position.setting = position.shown
        return replace(_at(slider, position.shown, exact), problem=str(error))


def _at(slider: Slider[F], setting: Setting | None, exact: Exact[F]) -> Slider[F]:
    settings = [stop.setting for stop in slider.stops]
    if setting in settings:
        return replace(slider, current=settings.index(setting))
    if setting is None:
        return slider
    stop = exact(*_checked(*setting))
    place = sum(_is_weaker(other, stop) for other in slider.stops)
    stops = [*slider.stops[:place], stop, *slider.stops[place:]]
    marks = {label: index + (index >= place) for label, index in slider.marks.items()}
    return replace(slider, stops=stops, current=place, typed=place, marks=marks)


def _checked(kind: str, value: float) -> Setting:
    """The library checks too, but in the words of its parameters."""
    if kind == "n_variables" and not (1 <= value < 1e9 and value % 1 == 0):
        raise InputError(f"The number of variables must be a whole number from 1, not {value:g}.")
    if kind == "relative_penalty" and not 0 <= value < 1:
        raise InputError(f"The relative penalty must be at least 0 and below 1, not {value:g}.")
    if not 0 <= value < math.inf:
        raise InputError(f"λ must be 0 or more, not {value:g}.")
    return kind, int(value) if kind == "n_variables" else float(value)


def _is_weaker(first: Stop[F], second: Stop[F]) -> bool:
    if first.setting[0] == second.setting[0]:
        return first.setting[1] < second.setting[1]
    return (-first.count, first.relative_penalty) < (-second.count, second.relative_penalty)
