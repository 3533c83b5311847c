"""The sidebar's controls. Each shows what a recipe comes to, and edits it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from poi_core import Recipe
from poi_core.for_pages import KINDS
from poi_core.recipe.link import RANGES, SPLITS, as_query, edited, from_link, link_of
from poi_core.recipe.setup import Setup, class_names
from poi_ui.common.shell import say_ignored
from poi_ui.data.store import visitor_store
from poi_ui.visit.address import write_settings
from poi_ui.visit.memory import tab_memory
from poi_ui.visit.position import position_of
from poi_ui.visit.settings import Form

METHODS = {
    "POI-R": "POI-R: a short list (our addition)",
    "POI-C": "POI-C: whole variables",
    "POI-L": "POI-L: single loadings",
    "FastPOI-C": "FastPOI-C: whole variables",
    "FastPOI-L": "FastPOI-L: single loadings",
    "auto": "Auto: cross-validation picks",
}
_RELAXATIONS = {
    "no": "No",
    "variables": "On the selected variables",
    "pattern": "On the nonzero loadings",
    "rotated": "On large rotated loadings",
}
_MOST_OPTIONS = 50_000
"""Of the variables that a menu lists, since every option is sent to the browser."""
_MOST_CLASSES = 100
"""More labels than this name the samples."""


class RecipeForm(Form):
    """A form whose values are those of the recipe for the data on show."""

    def follow_link(self) -> None:
        """Call once the data are chosen."""
        if (link := tab_memory().pop(f"{self.page}.link", None)) is not None:
            store = visitor_store()
            recipe, refused = from_link(Recipe(self.page, store.data()), link)
            store.edit(self.page, lambda _: recipe)
            for sentence in refused:
                say_ignored(sentence)

    def show(self, setup: Setup) -> None:
        """Call before the controls are drawn."""
        self._remembered.wanted = link_of(setup.in_full)

    def ranged(self, name: str, label: str, help: str, most: Any = None, **style: Any) -> Any:
        low, high, usual = RANGES[name]
        return self.number(
            name, label, (low, most or high), min(usual, most or high), help, **style
        )

    def publish_recipe(self, setup: Setup) -> None:
        """The address states what the visitor chose, and the method that a penalty is for."""
        link = link_of(visitor_store().recipe(self.page))
        if "method" in link or link.keys() & KINDS:
            link["method"] = setup.recipe.parameters["method"]
        write_settings(as_query(link) | position_of(self.page).view_link())

    def _take_link(self, link: dict[str, str]) -> None:
        tab_memory()[f"{self.page}.link"] = link
        position_of(self.page).is_moved, position_of(self.page).problem = False, ""

    def _choose(self, name: str, value: Any) -> None:
        beside = {it: self.values[it] for it in SPLITS & self.values.keys() if name in SPLITS}
        visitor_store().edit(self.page, lambda recipe: edited(recipe, **beside | {name: value}))


OwnControls = Callable[[RecipeForm, Setup], None]


def show_controls(form: RecipeForm, setup: Setup, own_controls: OwnControls | None) -> None:
    form.show(setup)
    if setup.description.has_response:
        _response(form, setup)
        if setup.response is None and setup.description.needs_response:
            return
        _direction(form, setup)
    if len(setup.estimator.methods) > 1:
        _method(form, setup)
    help = f"How many directions to find: at most {setup.most_components} here."
    most = max(setup.most_components, setup.recipe.parameters["n_components"])
    form.ranged("components", "Components", help, most)
    if own_controls:
        own_controls(form, setup)
    variables = [
        it for table in setup.dataset.tables for it in table.variables.columns[:_MOST_OPTIONS]
    ]
    options = {"": "Nothing"} | _menu(setup, [*setup.dataset.annotations, *variables])
    form.choice("colour", "Colour by", options, "The column that colours the samples.")
    with st.expander("Advanced"):
        _design(form, setup)
        _fitting(form, setup)
        if setup.description.has_response:
            _test(form)
        _folds(form)


def choose_grid(form: Form) -> str:
    return form.choice(
        "grid",
        "Slider's stops",
        {"relative": "Relative penalties", "paper": "Absolute λ, the paper's grid"},
        "Relative penalties run from all variables down to a few. The paper's grid is 0.75ⁱ times "
        "its largest λ; with correlated variables it may remove hardly any.",
    )


def choose_relaxation(form: Form) -> bool | str:
    choice = form.choice(
        "relax",
        "Relax",
        _RELAXATIONS,
        "The penalty shrinks the loadings that it keeps. Relaxing fits again without it: on the "
        "selected variables, on the loadings that an L method left nonzero, or on those that stay "
        "large after a varimax rotation.",
    )
    return {"no": False, "variables": True}.get(choice, choice)


def choose_ridge(form: Form) -> float | str:
    rule = form.choice(
        "ridge",
        "Ridge",
        {"auto": "Automatic", "paper": "The paper's rule", "value": "A value of my own"},
        "Added to the diagonal of a covariance that would otherwise be too unsteady to invert.",
    )
    if rule != "value":
        return rule
    help, (*limits, usual) = "As a variance: standardised variables have 1.", RANGES["ridge_value"]
    style: dict[str, Any] = {"format": "%g", "step": 0.1}
    return form.number("ridge_value", "Ridge value", (limits[0], limits[1]), usual, help, **style)


def _response(form: RecipeForm, setup: Setup) -> None:
    dataset, variables = setup.dataset, setup.dataset.variables
    if setup.description.needs_classes:
        label, help = "Classes", "The column that says which class each sample belongs to."
        others = dataset.coded_variables
    else:
        label, help = "Response", "The column to explain: numbers or classes."
        others = list(variables.columns[:_MOST_OPTIONS])
    chosen = [setup.recipe.response] if setup.recipe.response else []
    options = _menu(setup, [*dataset.likely_classes, *dataset.annotations, *others, *chosen])
    if not setup.description.needs_response:
        options, help = options | {"": "None"}, f"{help} With none, it finds what the blocks share."
    elif not chosen:
        options = {"": "Choose…"} | options
    form.choice("response", label, options, help)


def _direction(form: RecipeForm, setup: Setup) -> None:
    names = class_names(setup.response, setup.has_classes)
    if not 2 <= len(names) <= _MOST_CLASSES:
        return
    help = "Fold changes, the volcano plot and the ROC curve are stated for this class."
    if len(names) == 2:
        options = {name: f"{name} against {names[name == names[0]]}" for name in names}
        form.choice("case", "Direction", options, help)
        return
    help += " The other classes stay in the fit, and inform the test's variance."
    case = form.choice(
        "case", "Compare", {"": "All classes together"} | {it: it for it in names}, help
    )
    if case or setup.recipe.reference:
        others = {"": "All the others"} | {name: name for name in names if name != case}
        form.choice("reference", "Against", others, "The reference of that comparison.")


def _test(form: RecipeForm) -> None:
    form.choice(
        "test",
        "Test of each variable",
        {"auto": "The better one", "moderated": "Moderated", "ordinary": "Ordinary"},
        "The moderated test shares variances between variables, as limma does. It is the better "
        "one for counts, and for small classes with many variables on one scale.",
    )


def _menu(setup: Setup, names: list[str]) -> dict[str, str]:
    """A variable goes under its label, and its ID too, since labels may repeat."""
    labels: dict[str, str] = {}
    for table, texts in reversed(
        list(zip(setup.dataset.tables, setup.dataset.labels, strict=True))
    ):
        labels |= texts.to_dict() if table.label else {}
    return {
        name: name if labels.get(name, name) == name else f"{labels[name][:60]} ({name})"
        for name in names
    }


def _method(form: RecipeForm, setup: Setup) -> None:
    model = setup.estimator
    method = form.choice(
        "method",
        "Method",
        {name: label for name, label in METHODS.items() if name in (*model.methods, "auto")},
        "POI-R is our addition to the paper: a variable enters only if it adds to those already "
        "in, which gives the best short list. To ask instead which variables carry a pattern, take "
        "the paper's POI-C, which keeps correlated ones together. The L methods zero single "
        "loadings, and Fast POI takes one step instead of iterating. Auto tries several.",
    )
    if method in ("POI-C", "POI-L") and setup.description.is_slow(setup.dataset.variables):
        st.caption("On a table this wide, FastPOI-C is some twenty times as quick.")


def _design(form: RecipeForm, setup: Setup) -> None:
    annotations = list(setup.dataset.annotations)
    group = form.choice(
        "group",
        "Keep together",
        {"": "Nothing"} | {name: name for name in annotations},
        "If several rows come from one subject or batch, choose the column that names it. They "
        "then stay in one fold; otherwise cross-validation flatters the result.",
    )
    if group:
        form.switch(
            "within",
            "Compare within them",
            False,
            "For paired and repeated designs: each subject's mean is subtracted from its samples, "
            "so that only changes within a subject count.",
        )
    form.several(
        "adjust",
        "Adjust for",
        [name for name in annotations if name != setup.recipe.response],
        "Batches or numbers, such as age, whose effect is taken out of every variable. It is "
        "learnt in each training fold, without the response.",
    )


def _fitting(form: RecipeForm, setup: Setup) -> None:
    model = setup.estimator
    choose_grid(form)
    if model.method == "POI-R":
        help = "The penalty shrinks the weights that it keeps, and POI-R takes half of that back."
        help += " Pruning drops like variables from a list twice as long: for thousands of samples."
        options = {"no": "Halfway", "variables": "Fully", "pruned": "Fully, and prune"}
        form.choice("relax", "Relax", options, help)
    elif model.method != "auto":
        choose_relaxation(form)
    if model.has_ridge:
        choose_ridge(form)
    if len(criteria := setup.criteria) > 1:
        names = {name: each.name for name, each in criteria.items()}
        help = " ".join(f"{each.name}: {each.meaning}" for each in criteria.values())
        form.choice("criterion", "Choose λ by", names, help)


def _folds(form: RecipeForm) -> None:
    scheme = form.choice(
        "splits",
        "Cross-validation",
        {"folds": "Folds", "random": "Random splits"},
        "Folds hold out every sample once. Random splits hold out a fresh share each time.",
    )
    if scheme == "folds":
        form.ranged("folds", "Folds", "Each fold is held out in turn.")
        form.ranged("repeats", "Repeats", "Deal the folds this many times, for a steadier curve.")
    else:
        form.ranged("random_splits", "Splits", "How many splits to average.")
        help = "The share of the samples that each split holds out."
        form.ranged("holdout", "Share held out", help, step=0.05)
    form.ranged(
        "seed", "Seed", "Fixes how the samples are split, so that a result can be repeated."
    )
