"""Sparse canonical correlation analysis."""

from typing import Any

from poi_core import SparseCCA
from poi_core.selection.measures import Quantity
from poi_ui.analysis.description import Description
from poi_ui.analysis_page import analysis_page
from poi_ui.visit.settings import Form


def own_settings(form: Form, response: None, chosen: dict[str, Any]) -> dict[str, Any]:
    if chosen["method"] == "POI-R":  # which always allows for it
        return {}
    covariance = form.choice(
        "covariance",
        "Correlation within a block",
        {"identity": "Ignore it, as the paper does", "full": "Allow for it (classical CCA)"},
        "Ignoring it is steadier when there are more variables than samples. Allowing for it "
        "finds higher correlations when there are enough samples.",
    )
    return {"covariance": covariance}


def finding(model: SparseCCA, unpenalised: SparseCCA) -> str:
    pairs = "the pair of variates has a" if model.n_components_ == 1 else "the pairs have a mean"
    lost = ", a lost pair counting as 0" * (model.rank_ < model.n_components_)
    return f"{pairs} training correlation of {model.correlations_.mean():.3g}{lost}"


analysis_page(
    Description(
        title="Sparse CCA: what two tables have in common",
        estimator=SparseCCA,
        sample="nutrimouse",
        component="Variate",
        finding=finding,
        bars_title="Correlations",
        bars=Quantity("Correlation", "Trust the held-out bars."),
        own_settings=own_settings,
    )
)
