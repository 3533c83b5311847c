"""Sparse linear discriminant analysis."""

from typing import Any

import pandas as pd

from poi_core import SparseLDA
from poi_core.selection.measures import Quantity
from poi_core.wording import counted
from poi_ui.analysis.description import Description
from poi_ui.analysis_page import analysis_page
from poi_ui.visit.settings import Form

_UNEQUAL = 3


def own_settings(form: Form, response: pd.Series, chosen: dict[str, Any]) -> dict[str, Any]:
    sizes = response.value_counts().loc[lambda sizes: sizes > 0]
    if sizes.nunique() < 2:
        return {}
    # The paper's methods start as they always have, so that links and saved files keep their fits.
    is_unequal = sizes.max() >= _UNEQUAL * sizes.min() and chosen["method"] == "POI-R"
    priors = form.choice(
        "priors",
        "Weigh the classes",
        {"shares": "By their sizes", "equal": "Equally"},
        "By their sizes, the fit gains by guessing the largest class, and can ignore a rare one. "
        "Weighed equally, the error is the mean of the classes' errors.",
        "equal" if is_unequal else "shares",
    )
    return {"priors": "equal"} if priors == "equal" else {}


def finding(model: SparseLDA, unpenalised: SparseLDA) -> str:
    directions = counted(model.rank_, "direction")
    return f"the fit compares {len(model.classes_)} classes along {directions}"


analysis_page(
    Description(
        title="Sparse LDA: the variables that separate classes",
        estimator=SparseLDA,
        sample="khan",
        component="LD",
        finding=finding,
        bars_title="Eigenvalues",
        bars=Quantity("Eigenvalue", "Variance between the classes over variance within them."),
        own_settings=own_settings,
        plainest_criterion="error",
    )
)
