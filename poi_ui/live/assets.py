"""The panel's and the charts' JavaScript, which is served as written."""

from typing import Any

import streamlit as st

from poi_core.figures import palette
from poi_ui.common.locations import script_address, script_folders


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


def _text(name: str) -> str:
    path = next(it / name for it in script_folders()["web"] if (it / name).is_file())
    return path.read_text(encoding="utf-8")
