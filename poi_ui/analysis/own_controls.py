"""The controls that only some analyses have."""

import streamlit as st

from poi_core.for_pages import holds_numbers
from poi_core.recipe.setup import Setup
from poi_ui.analysis.controls import RecipeForm
from poi_ui.data.store import visitor_store


def choose_priors(form: RecipeForm, setup: Setup) -> None:
    if setup.response is None or not setup.has_classes:
        return
    if setup.response.value_counts().loc[lambda sizes: sizes > 0].nunique() > 1:
        form.choice(
            "priors",
            "Weigh the classes",
            {"shares": "By their sizes", "equal": "Equally"},
            "By their sizes, the fit gains by guessing the largest class, and can ignore a rare "
            "one. Weighed equally, the error is the mean of the classes' errors.",
        )


def choose_slices(form: RecipeForm, setup: Setup) -> None:
    kernel = form.choice(
        "kernel",
        "Compare the slices by",
        {"SIR": "Means (SIR)", "SAVE": "Covariances (SAVE)"},
        "SIR is blind to a symmetric link, such as y = x². SAVE sees it, but needs more samples.",
    )
    asked = visitor_store().recipe(form.page).parameters.get("method", "POI-R")
    if kernel == "SAVE" and asked == "POI-R":
        st.caption("SAVE has no regression form, so POI-C is used.")
    if holds_numbers(setup.response):
        help = "The response is cut into at most this many slices, never inside a tie."
        form.ranged("slices", "Slices", help)
    st.page_link(
        "pages/6_Tai-Chi.py",
        label="Tai-Chi demo",
        icon=":material/contrast:",
        help="Watch sparse SIR find two variables that matter among hundreds that do not.",
    )


def choose_pairing(form: RecipeForm, setup: Setup) -> None:
    if setup.estimator.method != "POI-R":  # which always allows for it
        form.choice(
            "covariance",
            "Correlation within a block",
            {"identity": "Ignore it, as the paper does", "full": "Allow for it (classical CCA)"},
            "Ignoring it is steadier when there are more variables than samples. Allowing for it "
            "finds higher correlations when there are enough samples.",
        )
    help = "Turn this off to give the second block a penalty of its own."
    if form.switch("linked", "One penalty for both blocks", True, help):
        return
    help = "The second block stays at this penalty while the main slider moves the first."
    if setup.estimator.grid == "paper":
        form.ranged("second_lambda", "Second block's λ", help, format="%g")
    else:
        label = "Second block's relative penalty"
        form.ranged("second_penalty", label, help, widget=st.slider, step=0.01)
