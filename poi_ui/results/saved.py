"""Saving the analysis on the screen, and bringing a saved one back."""

import numpy as np
import streamlit as st

from poi_core import Analysis, save_analysis
from poi_core.running.result import Result
from poi_ui.data.loading import is_announced, load, loaded_analysis, show_loaded
from poi_ui.data.store import visitor_store
from poi_ui.data.uploads import uploader


def show_saved(result: Result) -> None:
    analysis = result.analysis
    saving, loading = st.columns(2, gap="large")
    with saving:
        st.markdown("**Save**")
        st.download_button(
            "Save this analysis",
            lambda: save_analysis(analysis),
            f"sparse_{analysis.kind.lower()}.json",
            "application/json",
            on_click="ignore",
            icon=":material/download:",
            help="The recipe and the fitted model, as a JSON file.",
        )
        caption = "The file holds the settings and the model. The download holds the data too."
        if result.dataset.sample:
            caption += (
                " With sample data, the page's address carries the settings: copy it to share."
            )
        st.caption(caption)
    with loading:
        st.markdown("**Load**")
        help = "A download opens whole. A saved model can place new samples even without its data."
        uploader("A saved analysis (.json) or a download (.zip)", "saved", load, help)
        if (saved := loaded_analysis()) and is_on_screen(result, saved):
            st.success("The page shows the same fit as the saved analysis.")
        elif saved and not is_announced():
            show_loaded(visitor_store())


def is_on_screen(result: Result, saved: Analysis) -> bool:
    ours, theirs = (Analysis(each.model).loadings() for each in (result, saved))
    is_alike = saved.kind == result.description.kind and ours.shape == theirs.shape
    return is_alike and ours.index.equals(theirs.index) and np.allclose(ours, theirs, atol=1e-6)
