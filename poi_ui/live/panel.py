"""Sending the slider and its views to the browser, and hearing back where the slider stopped."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

from poi_ui.common import palette
from poi_ui.live.slider import Slider
from poi_ui.live.views import View
from poi_ui.visit.position import position_of

_WEB = Path(__file__).with_name("web")
_component = st.components.v2.component(
    "poi_live_panel",
    js=(_WEB / "loader.js").read_text(encoding="utf-8"),
    css=(_WEB / "panel.css").read_text(encoding="utf-8"),
    isolate_styles=False,  # Plotly keeps its styles in the document's head
)
_PALETTE = {name.lower(): value for name, value in vars(palette).items() if name[0].isupper()}


def live_panel(
    slider: Slider[Any],
    rows: Sequence[Sequence[View | Sequence[View]]],
    *,
    total: int,
    unit: str = "variables",
    readouts: Sequence[str] | None = None,
) -> None:
    """Rows of views under the slider. A list of views shares one place, with a button for each.

    The read-out says "12 of `total` `unit`", then the stop's entry in `readouts`.
    """
    key, position = f"{slider.key}.panel", position_of(slider.key)
    content = {
        "stops": _described(slider, readouts or [""] * len(slider.stops)),
        "marks": _marks(slider),
        "rows": [[[cell] if isinstance(cell, dict) else cell for cell in row] for row in rows],
        "total": total,
        "unit": unit,
    }
    data = {
        # As text, so that the browser can tell at a glance that it has not changed.
        "content": json.dumps(content, separators=(",", ":")),
        "key": slider.key,
        "identity": position.identity,
        "current": slider.current,
        "answered": position.answered,
        "heldOut": position.held_out,
        "problem": slider.problem,
        "palette": _PALETTE,
        "modules": _served("web", _WEB),
        "plotly": _served("plotly", Path(plotly.__file__).with_name("package_data")),
    }
    _component(
        key=key, data=data, on_request_change=lambda: position.take(st.session_state[key].request)
    )


def _described(slider: Slider[Any], readouts: Sequence[str]) -> list[dict[str, Any]]:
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


def _marks(slider: Slider[Any]) -> list[dict[str, Any]]:
    return [
        {"label": label, "stop": int(stop), "help": slider.mark_help.get(label, "Go to this mark.")}
        for label, stop in slider.marks.items()
    ]


def _served(name: str, folder: Path) -> str:
    """Declaring a component is how Streamlit serves a folder in place, even a read-only one."""
    return f"component/{declare_component(name, path=folder).name}/"
