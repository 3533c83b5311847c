"""A figure along a path: Plotly traces in which some values are given for each stop.

`figure_at` draws one stop. The browser gets `for_browser`, and only lays it out and moves it.
"""

import base64
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poi_core.arrays import Floats
from poi_core.figures import palette
from poi_core.running.slider import Slider

DOTTED = {"color": palette.GREY, "width": 1, "dash": "dot"}
_PADDING = 0.06
"""Of an axis's span, on each side: room for a marker."""


@dataclass(frozen=True)
class Along:
    """A value for each stop, or just one that stands still."""

    values: Any
    #: If given, the values are places in it.
    table: Sequence[Any] | None = None
    #: Whether it has an entry for each of the view's `rows`, of which only some may be shown.
    by_row: bool = False
    #: What a live panel shows instead, where a drag would leave the value stale.
    on_screen: Any = None


@dataclass(frozen=True)
class Axis:
    """`kind` is "numbers"; or "rows", "columns" or "stops", whose `names` stand at 0, 1, 2…."""

    kind: str = "numbers"
    name: str = ""
    range: Any = None
    names: Any = None
    percent: bool = False
    #: Longer forms of the name, of which the first that fits is shown.
    titles: Sequence[Any] = ()
    #: The range that takes in the ellipses too.
    outlined: Any = None


@dataclass(frozen=True)
class Labels:
    """Texts in the plot, the most wanted first. `y` is None for one on each row."""

    x: Any
    y: Any
    text: Any
    #: The side of each text that is at its point; "auto" for whichever has room.
    align: Any = "center"
    lift: Any = 0
    color: Any = palette.TEXT
    #: The legend group with which they are hidden.
    group: str | None = None
    #: Whether all go if some would collide, and whether the x axis makes room for them.
    all_or_none: bool = False
    beside: bool = False


@dataclass(frozen=True)
class Rule:
    """A line across the plot, at an x or a y."""

    axis: str
    at: Any
    line: dict[str, Any] = field(default_factory=lambda: DOTTED)
    text: str = ""
    #: Whether the text stands on the line's lower side.
    below: bool = False


@dataclass(frozen=True)
class Rows:
    """More rows than fit. The first `most` are taken, and put in `order`."""

    most: Along
    order: Along
    #: If fewer are drawn than this, the note begins by saying so.
    total: Along


@dataclass(frozen=True)
class View:
    kind: str
    title: str
    #: A trace may have `points`, with a column for each axis, in place of x and y; and with them
    #: an `ellipse`, the style and the `radius` of one around them. A heatmap's `text` may have
    #: one entry for a whole row.
    traces: list[dict[str, Any]]
    axes: list[Axis]
    #: Names its button when it shares a place with other views.
    tab: str = ""
    note: Any = ""
    #: The pairs of axes to choose from, by name.
    pairs: dict[str, tuple[int, int]] = field(default_factory=lambda: {"": (0, 1)})
    labels: list[Labels] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    #: "top", "right", or "auto" for whichever suits the shape.
    legend: str | None = None
    rows: Rows | None = None
    #: For each row, the variable's place, which a click reports.
    variables: Any = None
    #: For each stop, a digit for each run of all `total` variables: 0 if none is selected.
    strips: list[str] | None = None
    total: int = 0
    #: Whether ellipses are shown; None if there can be none.
    ellipses: bool | None = None
    equal_scales: bool = False
    #: The state of its switch between training and held-out scores; None for no switch.
    held_out: bool | None = None


def on_slider(view: View, slider: Slider[Any], unit: str = "variables") -> View:
    """A view with an axis of stops gets their counts, the slider's marks and a cursor."""
    if view.axes[0].kind != "stops":
        return view
    counts, places = [f"{stop.count:,}" for stop in slider.stops], np.arange(len(slider.stops))
    name = f"{unit.capitalize()} kept, as λ grows"
    across = Axis("stops", name, [-0.5, len(counts) - 0.5], counts)
    traces = [
        each | {"hovertext": np.broadcast_to(counts, np.shape(each.get("z", counts))).tolist()}
        for each in view.traces
    ]
    for each in (each for each in traces if "hovertemplate" in each):
        each["hovertemplate"] = f"%{{hovertext}} {unit}<br>{each['hovertemplate']}"
    rules = [Rule("x", stop, text=label) for label, stop in slider.marks.items()]
    cursor = Rule("x", Along(places.tolist()), {"color": palette.RED, "width": 2})
    rules = [*(rules if view.kind == "curve" else ()), *view.rules, cursor] if traces else []
    return replace(view, traces=traces, axes=[across, view.axes[1]], rules=rules)


def spanning(values: ArrayLike, axis: Any = None, padding: float = _PADDING) -> Floats:
    """The range of the finite values along `axis`, widened; its two ends are the last axis."""
    finite = np.where(np.isfinite(values), values, np.nan)
    low = np.fmin.reduce(finite, axis, initial=np.inf)
    high = np.fmax.reduce(finite, axis, initial=-np.inf)
    low, high = (np.where(low > high, 0.0, end) for end in (low, high))
    room = np.where(high > low, (high - low) * padding, np.where(high != 0, 0.1 * abs(high), 1))
    return np.stack([low - room, high + room], axis=-1)


def for_browser(content: object) -> str:
    """As JSON. Numbers are single precision in base 64: a quarter of the size, and NaN is kept."""

    def plain(value: Any) -> Any:
        if is_dataclass(value):
            return {name: it for name, it in vars(value).items() if it is not None}
        if isinstance(value, np.generic):
            return value.item()
        array = np.asarray(value, dtype="<f4")
        return {"shape": array.shape, "float32": base64.b64encode(array.tobytes()).decode()}

    return json.dumps(content, default=plain, separators=(",", ":"))
