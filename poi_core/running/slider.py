"""The stops along a path, and the one that is shown."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar

from poi_core.errors import InputError
from poi_core.recipe.recipe import Penalty

F = TypeVar("F")
T = TypeVar("T")

MARKS = {"steady": "CV choice", "best": "CV best", "1se": "1 SE"}
"""For each rule of cross-validation, the name of the stop that it picks."""
_MOST_VARIABLES = 1e9
"""More than any table has, and still a whole number in the browser."""


@dataclass(frozen=True)
class Stop(Generic[F]):
    fit: F
    setting: Penalty
    relative_penalty: float
    penalty: float
    count: int


Exact = Callable[[str, Any], Stop[F]]
"""Fits a stated penalty."""


@dataclass(frozen=True)
class Slider(Generic[F]):
    stops: list[Stop[F]]
    current: int = 0
    marks: dict[str, int] = field(default_factory=dict)
    #: The place of a stop that was fitted to order, between those of the path.
    typed: int | None = None

    @property
    def stop(self) -> Stop[F]:
        return self.stops[self.current]

    @property
    def fits(self) -> list[F]:
        return [stop.fit for stop in self.stops]

    def spread(self, values: Sequence[T], typed: T) -> list[T]:
        """Values for the path's stops, with `typed` put in for the typed stop, if there is one."""
        place = self.typed
        return list(values) if place is None else [*values[:place], typed, *values[place:]]

    def at(self, setting: Penalty | None, exact: Exact[F]) -> Self:
        settings = [stop.setting for stop in self.stops]
        if setting in settings:
            return replace(self, current=settings.index(setting))
        return self if setting is None else self.including(exact(*_checked(*setting)))

    def including(self, stop: Stop[F]) -> Self:
        place = sum(_is_weaker(other, stop) for other in self.stops)
        stops = [*self.stops[:place], stop, *self.stops[place:]]
        marks = {label: index + (index >= place) for label, index in self.marks.items()}
        return replace(self, stops=stops, current=place, typed=place, marks=marks)


def _checked(kind: str, value: Any) -> Penalty:
    """The estimator checks too, but in the words of its parameters."""
    if not isinstance(value, int | float):
        return kind, value
    if kind == "n_variables" and not (1 <= value < _MOST_VARIABLES and value % 1 == 0):
        raise InputError(f"The number of variables must be a whole number from 1, not {value:g}.")
    if kind == "relative_penalty" and not 0 <= value < 1:
        raise InputError(f"The relative penalty must be at least 0 and below 1, not {value:g}.")
    if not 0 <= value < math.inf:
        raise InputError(f"λ must be 0 or more, not {value:g}.")
    return kind, int(value) if kind == "n_variables" else float(value)


def _is_weaker(first: Stop[F], second: Stop[F]) -> bool:
    if first.setting[0] == second.setting[0] and isinstance(second.setting[1], int | float):
        return first.setting[1] < second.setting[1]
    return (-first.count, first.relative_penalty) < (-second.count, second.relative_penalty)
