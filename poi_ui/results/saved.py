"""Saving the analysis on the screen, and bringing a saved one back."""

from typing import Any

import numpy as np
import streamlit as st

from poi_core import Analysis, load_analysis, save_analysis
from poi_core.wording import quoted
from poi_ui.common.shell import page_files, pressed
from poi_ui.common.text import plain_markdown
from poi_ui.data import store as data_store
from poi_ui.data.samples import SAMPLES
from poi_ui.results.layout import receive_file
from poi_ui.results.state import Results
from poi_ui.visit import settings as page_store
from poi_ui.visit.memory import tab_memory


def loaded_analysis() -> Analysis | None:
    return tab_memory().get("loaded_analysis")


def show_saved(results: Results) -> None:
    context, analysis = results.context, results.analysis
    saving, loading = st.columns(2, gap="large")
    with saving:
        st.markdown("**Save**")
        st.download_button(
            "Save this analysis",
            lambda: save_analysis(analysis),
            f"sparse_{context.page.lower()}.json",
            "application/json",
            on_click="ignore",
            icon=":material/download:",
            help="The settings and the fitted model, as a JSON file.",
        )
        link = " With sample data, the page's address carries the settings too: copy it to share."
        st.caption(
            "The file holds the settings and the model, but not the data table."
            + link * bool(context.dataset.sample)
        )
    with loading:
        st.markdown("**Load**")
        _receive(results)
        if saved := loaded_analysis():
            _status(results, saved)


def _receive(results: Results) -> None:
    help = "Restores its settings. Its model can place new samples even without the old data."
    receive_file("A saved analysis (.json)", "analysis_to_load", help)
    if file := tab_memory().pop("analysis_to_load", None):
        saved = tab_memory()["loaded_analysis"] = load_analysis(file.content)
        if _can_apply(results, saved):
            _apply(results, saved)


def _setting(saved: Analysis, name: str, kind: type) -> Any:
    value = saved.settings.get(name)
    return value if isinstance(value, kind) else kind()


def _can_apply(results: Results, saved: Analysis) -> bool:
    """Settings made for a visitor's own table must not land on a sample."""
    has_data = _setting(saved, "sample", str) in SAMPLES or results.context.dataset.sample is None
    return has_data and bool(_setting(saved, "page", dict))


def _apply(results: Results, saved: Analysis) -> None:
    data_store.restore_settings(_setting(saved, "data", dict), _setting(saved, "sample", str))
    page_store.restore_settings(saved.kind, _setting(saved, "page", dict))
    if saved.kind != results.context.page:
        st.switch_page(page_files()[saved.kind])
    st.rerun()


def _status(results: Results, saved: Analysis) -> None:
    name = quoted(_setting(saved, "data_name", str))
    if _is_on_screen(results, saved):
        st.success(plain_markdown(f"The page shows the same fit as the saved analysis of {name}."))
        return
    files = " and ".join(quoted(str(file)) for file in _setting(saved, "files", list)[:3])
    advice = (
        f" To see it here, open {files or name} in the sidebar, then apply the settings."
        if _setting(saved, "page", dict)
        else ""
    )
    st.info(
        plain_markdown(
            f"A saved {saved.kind} is loaded, and ready under New samples. It is not the fit on "
            f"the page.{advice}"
        )
    )
    help = "Set the data options, the method and the penalty as they were saved."
    if _can_apply(results, saved) and pressed("Apply the saved settings", help=help):
        _apply(results, saved)


def _is_on_screen(results: Results, saved: Analysis) -> bool:
    ours, theirs = (Analysis(each.model).loadings() for each in (results.analysis, saved))
    is_alike = saved.kind == results.context.page and ours.shape == theirs.shape
    return is_alike and ours.index.equals(theirs.index) and np.allclose(ours, theirs, atol=1e-6)
