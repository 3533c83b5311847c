"""Where the slider stands. It is remembered as a penalty, which outlasts any one path."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from poi_core import InputError
from poi_core.running.slider import MARKS, Exact, Slider, Stop
from poi_ui.visit.position import position_of

F = TypeVar("F")

_MARK_HELP = {
    MARKS["steady"]: "Go to the middle of the penalties that did about equally well when held out.",
    MARKS["best"]: "Go to the penalty that did best on held-out samples.",
    MARKS["1se"]: "Go to the sparsest fit that is within one standard error of the best.",
}


@dataclass(frozen=True)
class PageSlider(Slider[F]):
    key: str = ""
    mark_help: Mapping[str, str] = field(default_factory=lambda: _MARK_HELP)


def place_slider(
    key: str,
    identity: str,
    stops: Sequence[Stop[F]],
    *,
    exact: Exact[F],
    marks: Mapping[str, int] | None = None,
    mark_help: Mapping[str, str] | None = None,
    start: int | None = None,
) -> PageSlider[F]:
    """On a page without a recipe: the visitor's stop, or `start`, the first mark or the middle.

    A new `identity`, which stands for the data, forgets the visitor's stop. Each mark gets a
    button. `exact(kind, value)` fits a typed penalty; it runs on every rerun, so cache it.
    """
    position, marks = position_of(key), dict(marks or {})
    if position.identity not in (None, identity):
        position.setting = position.mark = position.shown = None
    position.identity = identity
    start = next(iter(marks.values()), len(stops) // 2) if start is None else start
    slider = PageSlider(list(stops), start, marks, None, key, _MARK_HELP | dict(mark_help or {}))
    try:
        slider = slider.at(None if position.mark else position.setting, exact)
    except InputError as error:
        position.setting, position.problem = position.shown, str(error)
        slider = slider.at(position.shown, exact)
    if position.mark:
        slider = replace(slider, current=marks.get(position.mark, start))
    position.shown = slider.stop.setting
    return slider
