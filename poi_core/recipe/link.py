"""A recipe as the query of a page's address. Version 2 files hold the same names and values."""

import json
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from poi_core.errors import InputError
from poi_core.recipe.analyses import describe
from poi_core.recipe.recipe import Recipe
from poi_core.recipe.setup import MOST_COMPONENTS, PAPERS_METHOD
from poi_core.selection.folds import Folds
from poi_core.solver.stated_penalty import KINDS
from poi_core.wording import quoted


class Range(NamedTuple):
    """Whole numbers if the usual one is."""

    low: float
    high: float
    usual: float


RANGES = {
    "components": Range(1, MOST_COMPONENTS, 2),
    "slices": Range(2, 50, 10),
    "seed": Range(0, 2**31 - 1, 0),
    "folds": Range(2, 20, 5),
    "repeats": Range(1, 20, 1),
    "random_splits": Range(2, 100, 10),
    "holdout": Range(0.1, 0.5, 0.3),
    "ridge_value": Range(0.0, 1e12, 0.5),
    "second_lambda": Range(0.0, 1e12, 0.1),
    "second_penalty": Range(0.0, 0.99, 0.5),
}
_WORDS: dict[str, dict[str, Any]] = {
    "relax": {
        "no": False,
        "variables": True,
        "pattern": "pattern",
        "rotated": "rotated",
        "pruned": "pruned",
    },
    "priors": {"shares": None, "equal": "equal"},
    **{
        name: {word: word for word in words}
        for name, words in {
            "grid": ("relative", "paper"),
            "kernel": ("SIR", "SAVE"),
            "covariance": ("identity", "full"),
            "ridge": ("auto", "paper", "value"),
            "splits": ("folds", "random"),
            "rule": ("steady", "best", "1se"),
            "test": ("auto", "moderated", "ordinary"),
        }.items()
    },
}
_SWITCHES, _LISTS = ("within", "linked", "locked"), ("adjust",)
_FIELDS = {
    **{"group": "groups", "within": "within_groups", "adjust": "covariates"},
    **{
        name: name for name in ("response", "colour", "rule", "test", "case", "reference", "locked")
    },
}
_PARAMETERS = {
    **{"components": "n_components", "slices": "n_slices", "seed": "random_state"},
    **{it: it for it in ("method", "criterion", "grid", "kernel", "covariance", "priors", "relax")},
}
SPLITS = {"splits", "folds", "repeats", "random_splits", "holdout"}
_HELD = {"linked", "second_lambda", "second_penalty", "grid"}
_NAMES = {*RANGES, *_WORDS, *_SWITCHES, *_FIELDS, *_PARAMETERS, *KINDS}


def link_of(recipe: Recipe) -> dict[str, Any]:
    """What the recipe states besides its data, as JSON values."""
    parameters, defaults = recipe.parameters, {each.name: each.default for each in fields(recipe)}
    link = {name: getattr(recipe, field) for name, field in _FIELDS.items()}
    link = {name: it for name, it in link.items() if it != defaults[_FIELDS[name]]}
    link |= {name: parameters[it] for name, it in _PARAMETERS.items() if it in parameters}
    for name in link.keys() & _WORDS.keys():
        value = link.pop(name)
        link.update((name, word) for word, meant in _WORDS[name].items() if meant == value)
    if isinstance(ridge := parameters.get("ridge"), str):
        link["ridge"] = ridge
    elif isinstance(ridge, int | float):
        link |= {"ridge": "value", "ridge_value": float(ridge)}
    cv = Folds(cv) if isinstance(cv := parameters.get("cv"), int) else cv
    if cv and cv.holdout:
        link |= {"splits": "random", "random_splits": cv.repeats, "holdout": cv.holdout}
    elif cv:
        link |= {"splits": "folds", "folds": cv.n_folds, "repeats": cv.repeats}
    for kind, name in (("penalty", "second_lambda"), ("relative_penalty", "second_penalty")):
        if isinstance(held := parameters.get(kind), tuple):
            link |= {"linked": False, name: held[1]}
    return link | dict([recipe.penalty] if recipe.penalty else [])


def as_query(link: Mapping[str, Any]) -> dict[str, str]:
    return {
        name: json.dumps(it, separators=(",", ":")) if isinstance(it, tuple | list) else str(it)
        for name, it in link.items()
    }


def from_link(blank: Recipe, link: Mapping[str, Any]) -> tuple[Recipe, list[str]]:
    """The recipe, and a sentence for each value that cannot be used."""
    values, refused = {}, []
    for name in (name for name in link if name in _NAMES):
        try:
            values[name] = _parsed(name, link[name])
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
            refused.append(f"The link's {name} cannot be {quoted(link[name])}, so it is ignored.")
    if "method" not in link and values.keys() & KINDS:  # the first release left out its default
        values["method"] = PAPERS_METHOD
    return edited(blank, **values), refused


def edited(recipe: Recipe, **changes: Any) -> Recipe:
    """With the choices that have these names in a link changed."""
    link: dict[str, Any] = {name: it.usual for name, it in RANGES.items()}
    link |= link_of(recipe) | changes
    meant = {name: _WORDS[name][it] if name in _WORDS else it for name, it in changes.items()}
    parameters = {it: meant[name] for name, it in _PARAMETERS.items() if name in meant}
    parameters = {**recipe.parameters, **parameters}
    if changes.keys() & {"ridge", "ridge_value"}:
        rule = link.get("ridge", "auto")
        parameters["ridge"] = link["ridge_value"] if rule == "value" else rule
    if changes.keys() & SPLITS:
        folds = Folds(link["folds"], link["repeats"])
        random = Folds(repeats=link["random_splits"], holdout=link["holdout"])
        parameters["cv"] = random if link.get("splits") == "random" else folds
    if changes.keys() & _HELD and describe(recipe.kind).n_blocks == 2:
        parameters = {name: it for name, it in parameters.items() if name not in KINDS}
        if not link.get("linked", True) and link.get("grid") == "paper":
            parameters["penalty"] = None, link["second_lambda"]
        elif not link.get("linked", True):
            parameters["relative_penalty"] = None, link["second_penalty"]
    known = describe(recipe.kind).estimator().get_params(deep=False)
    own = {field: meant[name] for name, field in _FIELDS.items() if name in meant}
    own.update(("penalty", (kind, changes[kind])) for kind in KINDS if kind in changes)
    if own.get("case") and own["case"] == own.get("reference", recipe.reference):
        own["reference"] = None
    if own.get("response", recipe.response) != recipe.response or own.get("case") == "":
        own = {"case": None, "reference": None} | own
    if "groups" in own:
        own["groups"] = own["groups"] or None
    return recipe.replace(parameters={k: v for k, v in parameters.items() if k in known}, **own)


def _parsed(name: str, value: Any) -> Any:
    if name in RANGES:
        low, high, usual = RANGES[name]
        if not (low <= (number := float(value)) <= high and type(usual)(number) == number):
            raise InputError(name)
        return type(usual)(number)
    if name in KINDS:
        number = float(value)
        return int(number) if name == "n_variables" and number % 1 == 0 else number
    if name in _SWITCHES:
        return {"true": True, "false": False}[str(value).lower()]
    if name in _LISTS:
        names = json.loads(value) if isinstance(value, str) else value
        if not (isinstance(names, list) and all(isinstance(each, str) for each in names)):
            raise InputError(name)
        return list(dict.fromkeys(names))
    if name in _WORDS and value not in _WORDS[name]:
        raise InputError(name)
    return str(value)
