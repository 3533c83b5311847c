"""The sidebar of the Simulations page."""

from typing import Any

import streamlit as st

from poi_core.simulations.designs import Design
from poi_ui.analysis.controls import METHODS
from poi_ui.visit.settings import Form

_SIZES = ("n", "class_size", "p", "d", "signal")
_MIXTURE = "Three normal classes that five variables separate"
_SYMMETRIC = "The response is the square of a sum of three variables, plus noise."
_ABOUT = {
    "PCA I": "All components share the same ten variables, with random loadings.",
    "PCA II": "Each component has five variables of its own.",
    "PCA III": "The components overlap in nested blocks of five variables.",
    "LDA I": f"{_MIXTURE}. The variables are independent.",
    "LDA II": f"{_MIXTURE}. All variables correlate 0.5.",
    "LDA III": f"{_MIXTURE}. Neighbouring variables correlate 0.5, and distant ones less.",
    "LDA IV": f"{_MIXTURE}; like II, with closer means. The paper's figures for it are below "
    "the least possible error of 17.1%, so they cannot be matched.",
    "LDA V": "Four classes whose means lie in a plane, so the third fitted direction is spurious.",
    "Tai-Chi": "x1 and x2 fill the yin-yang symbol, and the response is the side. Two classes "
    "give one eigenvalue; the second direction only fills out the selected variables.",
    "Two indices": "A numeric response depends on two sums of three variables each, s and t, "
    "through s / (0.5 + (t + 1.5)²).",
    "Symmetric link by SIR": f"{_SYMMETRIC} The mean is zero in every slice, so SIR has nothing "
    "to find. Compare it with the same data by SAVE.",
    "Symmetric link by SAVE": f"{_SYMMETRIC} The spread differs between slices, so SAVE finds "
    "the direction. Compare it with the same data by SIR.",
    "CCA": "Two blocks, of p and ¾ p variables. The first 20 and 15 share one canonical pair.",
}


def choose_design(form: Form) -> Design:
    help = "The PCA and LDA models are the paper's. They start at its sizes."
    name = form.choice("model", "Model", list(_ABOUT), help, resets=_SIZES)
    st.caption(_ABOUT[name])
    model = Design(name).model
    return Design(name, _sizes(form, model.analysis, model.defaults))


def choose_method(form: Form, design: Design) -> str:
    known = design.estimator("POI-C").methods
    return form.choice(
        "method",
        "Method",
        {name: label for name, label in METHODS.items() if name in known}
        | {"auto": "Auto: the tuning set picks"},
        "C methods drop whole variables, L methods single loadings. Fast POI takes one step. "
        "POI-R is our addition, which seeks a short list. Auto tries several, relaxed and not.",
        "FastPOI-C" if design.model.analysis == "LDA" else "POI-C",
    )


def choose_seed(form: Form) -> int:
    return form.number("seed", "Seed", (0, 2**31 - 1), 0, "Another seed gives another draw.")


def _sizes(form: Form, analysis: str, defaults: dict[str, Any]) -> dict[str, Any]:
    help = "The size of the training set, and of the tuning set that chooses the penalty."
    size = ("class_size", "Samples a class, n", (5, 300))
    size = size if analysis == "LDA" else ("n", "Samples, n", (20, 2000))
    least = 25 if analysis == "PCA" else 20 if analysis == "CCA" else 10
    chosen = {
        "n": form.number(*size, defaults["n"], help, step=10),
        "p": form.number(
            "p", "Variables, p", (least, 1000), defaults["p"], "Most are only noise.", step=10
        ),
    }
    if "d" in defaults:
        help = "How many true components there are. Each is weaker than the one before."
        chosen["d"] = form.number("d", "Components, d", (1, 5), defaults["d"], help)
    if "signal" in defaults:
        help = "Multiplies the signal: the extra variance, the class means, the link or the "
        help += "correlation between the blocks. 1 is the model as stated."
        limits = 0.05, 1.15 if analysis == "CCA" else 4.0
        chosen["signal"] = form.number(
            "signal", "Signal", limits, defaults["signal"], help, widget=st.slider, step=0.05
        )
    return chosen
