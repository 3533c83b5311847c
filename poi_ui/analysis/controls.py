"""The sidebar's settings, as the parameters of an estimator."""

from typing import Any

import streamlit as st

from poi_core import Folds
from poi_core.estimators.base import SparseEstimator
from poi_core.solver.methods import REGRESSION
from poi_ui.analysis.description import Description
from poi_ui.analysis.inputs import Dependence, column
from poi_ui.data.dataset import Dataset
from poi_ui.visit.settings import Form

MOST_COMPONENTS = 10
METHODS = {
    "POI-R": "POI-R: a short list (our addition)",
    "POI-C": "POI-C: whole variables",
    "POI-L": "POI-L: single loadings",
    "FastPOI-C": "FastPOI-C: whole variables",
    "FastPOI-L": "FastPOI-L: single loadings",
    "auto": "Auto: cross-validation picks",
}
RELAXATIONS: dict[str, tuple[bool | str, str]] = {
    "no": (False, "No"),
    "variables": (True, "On the selected variables"),
    "pattern": ("pattern", "On the nonzero loadings"),
    "rotated": ("rotated", "On large rotated loadings"),
}


def basic_settings(
    form: Form, description: Description, dataset: Dataset, response: str
) -> dict[str, Any]:
    model = description.estimator()
    n, p = dataset.variables.shape
    is_slow = p > n and n * p >= description.fast_from_cells
    papers = "FastPOI-C" if is_slow else model.method
    is_regressed = REGRESSION in model.methods and not form.has_penalty_without_method
    method = form.choice(
        "method",
        "Method",
        {name: label for name, label in METHODS.items() if name in (*model.methods, "auto")},
        "POI-R is our addition to the paper: a variable enters only if it adds to those already "
        "in, which gives the best short list. To ask instead which variables carry a pattern, take "
        "the paper's POI-C, which keeps correlated ones together. The L methods zero single "
        "loadings, and Fast POI takes one step instead of iterating. Auto tries several.",
        REGRESSION if is_regressed else papers,
    )
    if is_slow and method.startswith("POI") and method != REGRESSION:
        st.caption("On a table this wide, FastPOI-C is some twenty times as quick.")
    tables = [dataset.variables, dataset.second_block][: 1 + description.has_two_blocks]
    most = min(MOST_COMPONENTS, *(table.shape[1] for table in tables if table is not None))
    values = column(dataset, response) if response else None
    if values is not None and description.response == "classes":
        most = max(1, min(most, values.nunique() - 1))
    has_numbers = values is not None and description.response == "any" and values.dtype.kind in "if"
    # A short list does best when it serves one direction, or the strongest pair, alone.
    is_single = method == REGRESSION and (has_numbers or description.has_two_blocks)
    count = form.number(
        "components",
        "Components",
        (1, most),
        1 if is_single else min(most, model.n_components or most),
        f"How many directions to find: at most {most} here.",
    )
    return {"n_components": count, "method": method}


def advanced_settings(form: Form, model: SparseEstimator) -> dict[str, Any]:
    settings: dict[str, Any] = {"grid": choose_grid(form)}
    if model.method != "auto":
        settings["relax"] = choose_relaxation(form, model.method)
    if model.has_ridge:
        settings["ridge"] = choose_ridge(form)
    if len(model.criteria) > 1:
        names = {name: each.name for name, each in model.criteria.items()}
        help = " ".join(f"{each.name}: {each.meaning}" for each in model.criteria.values())
        settings["criterion"] = form.choice(
            "criterion", "Choose λ by", names, help, model.criterion
        )
    settings["cv"] = _folds(form)
    help = "Fixes how the samples are split, so that a result can be repeated."
    return settings | {"random_state": form.number("seed", "Seed", (0, 2**31 - 1), 0, help)}


def choose_design(form: Form, dataset: Dataset, response: str) -> Dependence:
    group = form.choice(
        "group",
        "Keep together",
        {"": "Nothing"} | {name: name for name in dataset.annotations},
        "If several rows come from one subject or batch, choose the column that names it. They "
        "then stay in one fold; otherwise cross-validation flatters the result.",
    )
    within = bool(group) and form.switch(
        "within",
        "Compare within them",
        False,
        "For paired and repeated designs: each subject's mean is subtracted from its samples, so "
        "that only changes within a subject count.",
    )
    adjust = form.several(
        "adjust",
        "Adjust for",
        [name for name in dataset.annotations if name != response],
        "Batches or numbers, such as age, whose effect is taken out of every variable. It is "
        "learnt in each training fold, without the response.",
    )
    return Dependence(group, within, tuple(adjust))


def held_second_block(form: Form, grid: str) -> dict[str, Any]:
    """With unlinked blocks, the panel's slider moves the first and this holds the second."""
    help = "Turn this off to give the second block a penalty of its own."
    if form.switch("linked", "One penalty for both blocks", True, help):
        return {}
    help = "The second block stays at this penalty while the main slider moves the first."
    if grid == "paper":
        level = form.number(
            "second_lambda", "Second block's λ", (0.0, 1e12), 0.1, help, format="%g"
        )
        return {"penalty": (None, level)}
    label = "Second block's relative penalty"
    share = form.number(
        "second_penalty", label, (0.0, 0.99), 0.5, help, widget=st.slider, step=0.01
    )
    return {"relative_penalty": (None, share)}


def choose_grid(form: Form) -> str:
    return form.choice(
        "grid",
        "Slider's stops",
        {"relative": "Relative penalties", "paper": "Absolute λ, the paper's grid"},
        "Relative penalties run from all variables down to a few. The paper's grid is 0.75ⁱ times "
        "its largest λ; with correlated variables it may remove hardly any.",
    )


def choose_relaxation(form: Form, method: str = "POI-C") -> bool | str:
    if method == REGRESSION:
        help = "The penalty shrinks the weights that it keeps, and POI-R takes half of that back."
        return form.choice("relax", "Relax", {"no": "Halfway", "variables": "Fully"}, help) != "no"
    choice = form.choice(
        "relax",
        "Relax",
        {name: label for name, (_, label) in RELAXATIONS.items()},
        "The penalty shrinks the loadings that it keeps. Relaxing fits again without it: on the "
        "selected variables, on the loadings that an L method left nonzero, or on those that stay "
        "large after a varimax rotation.",
    )
    return RELAXATIONS[choice][0]


def choose_ridge(form: Form) -> float | str:
    rule = form.choice(
        "ridge",
        "Ridge",
        {"auto": "Automatic", "paper": "The paper's rule", "value": "A value of my own"},
        "Added to the diagonal of a covariance that would otherwise be too unsteady to invert.",
    )
    if rule != "value":
        return rule
    help = "In the units of a variance: standardised variables have variance 1."
    return form.number("ridge_value", "Ridge value", (0.0, 1e12), 0.5, help, format="%g", step=0.1)


def _folds(form: Form) -> Folds:
    scheme = form.choice(
        "splits",
        "Cross-validation",
        {"folds": "Folds", "random": "Random splits"},
        "Folds hold out every sample once. Random splits hold out a fresh share each time.",
    )
    if scheme == "folds":
        count = form.number("folds", "Folds", (2, 20), 5, "Each fold is held out in turn.")
        help = "Deal the folds again this many times, for a steadier curve."
        return Folds(count, form.number("repeats", "Repeats", (1, 20), 1, help))
    count = form.number("random_splits", "Splits", (2, 100), 10, "How many splits to average.")
    help = "The share of the samples that each split holds out."
    share = form.number("holdout", "Share held out", (0.1, 0.5), 0.3, help, step=0.05)
    return Folds(repeats=count, holdout=share)
