"""Sending the slider and its views to the browser, and hearing back where the slider stopped."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from poi_core.figures.view import View, for_browser, on_slider
from poi_ui.common.painting import first_picture
from poi_ui.live import assets
from poi_ui.live.slider import PageSlider
from poi_ui.visit.position import position_of

_component = assets.component("poi_live_panel", "panel.css")


def live_panel(
    slider: PageSlider[Any],
    rows: Sequence[Sequence[View | Sequence[View]]],
    *,
    total: int,
    unit: str = "variables",
    readouts: Sequence[str] | None = None,
    on_pick: Callable[[dict[str, Any]], None] | None = None,
    picked: Sequence[int] = (),
) -> None:
    """Rows of views under the slider. A list of views shares one place, with a button for each.

    The read-out says "12 of `total` `unit`", then the stop's entry in `readouts`.
    With `on_pick` the views answer to clicks: it gets {"variable": 7} or
    {"samples": [2, 5]}, all as places. The samples at the places `picked` are ringed.
    """
    key, position = f"{slider.key}.panel", position_of(slider.key)
    content = {
        "stops": _described(slider, readouts or [""] * len(slider.stops)),
        "marks": _marks(slider),
        "rows": [[_views(cell, slider, unit) for cell in row] for row in rows],
        "total": total,
        "unit": unit,
    }
    data = {
        # As text, so that the browser can tell at a glance that it has not changed.
        "content": for_browser(content),
        "key": slider.key,
        "identity": position.identity,
        "current": slider.current,
        "answered": position.answered,
        "heldOut": position.held_out,
        "problem": position.problem,
        "view": position.view,
        "picks": on_pick is not None,
        "picked": list(picked),
    }
    with first_picture() as signal:
        state = _component(
            key=key,
            data=data | assets.loading("panel") | {"signal": signal},
            on_request_change=lambda: position.take(st.session_state[key].request),
            on_pick_change=lambda: on_pick and on_pick(st.session_state[key].pick),
        )
    if state.request and state.request["token"] != position.answered:
        position.take(state.request)  # it was made while the connection was down
        st.rerun()


def _views(cell: View | Sequence[View], slider: PageSlider[Any], unit: str) -> list[View]:
    return [on_slider(view, slider, unit) for view in ([cell] if isinstance(cell, View) else cell)]


def _described(slider: PageSlider[Any], readouts: Sequence[str]) -> list[dict[str, Any]]:
    return [
        {
            "setting": stop.setting,
            "relative_penalty": float(stop.relative_penalty),
            "penalty": float(stop.penalty),
            "n_variables": int(stop.count),
            "readout": readout,
        }
        for stop, readout in zip(slider.stops, readouts, strict=True)
    ]


def _marks(slider: PageSlider[Any]) -> list[dict[str, Any]]:
    return [
        {"label": label, "stop": int(stop), "help": slider.mark_help.get(label, "Go to this mark.")}
        for label, stop in slider.marks.items()
    ]
