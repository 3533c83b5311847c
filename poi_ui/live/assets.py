"""The panel's and the charts' JavaScript, which is served as written."""

import re
from pathlib import Path
from typing import Any

import streamlit as st

from poi_ui.common import palette
from poi_ui.common.locations import script_address

_WEB = Path(__file__).with_name("web")
_CHART_MODULES = ("dom", "numbers", "theme", "ellipse", "journal", "save", "chart")


def component(name: str, styles: str) -> Any:
    return st.components.v2.component(
        name,
        js=_text("loader.js"),
        css=_text(styles) + _text("save.css"),
        isolate_styles=False,  # Plotly keeps its styles in the document's head
    )


def loading(module: str) -> dict[str, Any]:
    """What a component's data must hold, for the browser to find `module` and run it."""
    return {
        "module": f"{script_address('web')}{module}.js",
        "plotly": script_address("plotly"),
        "palette": palette.for_browser(),
    }


def offline_charts() -> tuple[str, str]:
    """The script that defines `Chart`, and its styles, for a page that can fetch nothing."""
    script = "\n".join(_text(f"{name}.js") for name in _CHART_MODULES)
    styles = _text("chart.css") + _text("save.css")
    return re.sub(r"^import [^;]*;$", "", script, flags=re.MULTILINE), styles


def _text(name: str) -> str:
    return (_WEB / name).read_text(encoding="utf-8")
