"""Sparse sliced inverse regression."""

from typing import Any

import pandas as pd
import streamlit as st

from poi_core import SparseSIR
from poi_core.selection.measures import Quantity
from poi_core.wording import counted
from poi_ui.analysis.description import Description
from poi_ui.analysis_page import analysis_page
from poi_ui.visit.settings import Form


def own_settings(form: Form, response: pd.Series, chosen: dict[str, Any]) -> dict[str, Any]:
    kernel = form.choice(
        "kernel",
        "Compare the slices by",
        {"SIR": "Means (SIR)", "SAVE": "Covariances (SAVE)"},
        "SIR is blind to a symmetric link, such as y = x². SAVE sees it, but needs more samples.",
    )
    settings: dict[str, Any] = {"kernel": kernel, "criterion": "r2"}
    if kernel == "SAVE" and chosen["method"] == "POI-R":
        settings["method"] = "POI-C"
        st.caption("SAVE has no regression form, so POI-C is used.")
    if pd.api.types.is_numeric_dtype(response):
        help = "The response is cut into at most this many slices, never inside a tie."
        settings["n_slices"] = form.number("slices", "Slices", (2, 50), 10, help)
    st.page_link(
        "pages/6_Tai-Chi.py",
        label="Tai-Chi demo",
        icon=":material/contrast:",
        help="Watch sparse SIR find two variables that matter among hundreds that do not.",
    )
    return settings


def finding(model: SparseSIR, unpenalised: SparseSIR) -> str:
    directions = counted(int((model.eigenvalues_ > 0).sum()), "direction")
    slices = f" over {len(model.slice_edges_) + 1} slices" * (model.targets_ == "slices")
    return f"the fit relates the response to {directions}{slices}"


analysis_page(
    Description(
        title="Sparse SIR: the variables that explain a response",
        estimator=SparseSIR,
        sample="tecator",
        component="Direction",
        finding=finding,
        bars_title="Eigenvalues",
        bars=Quantity("Eigenvalue", "How much the slices differ along each direction."),
        # With p > n every eigenvalue is close to 1, and the iteration creeps.
        fast_from_cells=50_000,
        own_settings=own_settings,
    )
)
