"""A recipe on its data set: every open choice made, and the arguments of the fit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from joblib import cpu_count

from poi_core.arrays import Mask
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.block_goals import goal_for
from poi_core.preparing.health import class_columns
from poi_core.recipe.analyses import Description, describe
from poi_core.recipe.blocks import script_name
from poi_core.recipe.dataset import Dataset
from poi_core.recipe.plain import digest_of
from poi_core.recipe.recipe import NOT_PARAMETERS, Recipe
from poi_core.response import Response, can_be_classes, holds_numbers
from poi_core.selection.folds import steady_folds
from poi_core.selection.measures import Quantity
from poi_core.tables.sample_sheet import in_natural_order
from poi_core.wording import counted, listed, quoted

MOST_COMPONENTS = 10
"""That a page offers, and that a recipe gets unasked."""
PAPERS_METHOD = "paper"
"""As a recipe's method: the paper's usual one for this analysis and a table of this size."""
_SHORT_LISTS = "POI-R"
_PARALLEL_CELLS = 2_000_000
"""Below this, threads spend too little of their time outside Python to gain anything."""
_MOST_THREADS = 5
"""One for each fold."""
_CONTROL = re.compile(
    r"(control|ctrl|healthy|normal|wt|wild|placebo|vehicle|untreated|baseline|before|pre)s?(?![a-z])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Inputs:
    #: Without the samples that lack a response, and without the response's own column. Named
    #: blocks stand side by side in it, under (block, variable).
    X: pd.DataFrame
    #: The response as a Series, CCA's second block as a DataFrame, or None.
    y: Any = None
    groups: pd.Series | None = None
    covariates: pd.DataFrame | None = None
    #: Statements that follow the data set's own and define X, y, and what else a fit needs.
    code: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        """Of the blocks, if they are named ones."""
        return list(self.X.columns.unique(0)) if self.X.columns.nlevels > 1 else []

    @cached_property
    def blocks(self) -> list[pd.DataFrame]:
        if self.names:
            return [self.X[name] for name in self.names]
        return [self.X, self.y] if isinstance(self.y, pd.DataFrame) else [self.X]

    @cached_property
    def has(self) -> Mask:
        """Samples × blocks: a sample may lack a named block."""
        if self.names:
            return np.column_stack([block.notna().any(axis=1) for block in self.blocks])
        return np.ones((len(self.X), len(self.blocks)), bool)

    def of_block(self, block: int) -> "Inputs":
        """A named block by itself, on the samples that have it."""
        given = self.blocks[block], self.y, self.groups, self.covariates
        X, y, groups, covariates = (it if it is None else it[self.has[:, block]] for it in given)
        return Inputs(X, y, groups, covariates)

    @property
    def design(self) -> dict[str, Any]:
        """As keywords for `fit`, `assess` and their like."""
        return {"groups": self.groups, "covariates": self.covariates}


@dataclass(frozen=True)
class Setup:
    #: With nothing left open but a response that cannot be guessed, and nothing that lapsed.
    recipe: Recipe
    dataset: Dataset
    #: A phrase for each choice that does not apply to these data.
    lapsed: tuple[str, ...] = ()
    #: The columns of the design that these data lack. Without them it is another analysis.
    lacking: tuple[str, ...] = ()

    @property
    def description(self) -> Description:
        return describe(self.recipe.kind)

    @property
    def response(self) -> pd.Series | None:
        return self.dataset.response(self.recipe.response)

    @property
    def most_components(self) -> int:
        return min(MOST_COMPONENTS, _most_components(self.description, self.dataset, self.response))

    @property
    def criteria(self) -> Mapping[str, Quantity]:
        """Those that can choose λ for this response."""
        if not self.dataset.names:
            return self.estimator.criteria
        return goal_for(
            None if self.response is None else Response.of(self.response.dropna())
        ).criteria

    @property
    def has_classes(self) -> bool:
        """Whether the fit compares classes."""
        return _has_classes(self.description, self.response)

    @property
    def rule(self) -> str:
        """That of the procedure as a whole. The slider offers "1se" beside it."""
        return "best" if self.recipe.rule == "best" else "steady"

    @cached_property
    def key(self) -> str:
        """Stands for all that decides the path and its curve."""
        recipe = self.recipe
        design = recipe.response, recipe.groups, recipe.within_groups, recipe.covariates
        return digest_of(recipe.kind, self.dataset.digest, design, recipe.parameters, self.rule)

    @cached_property
    def estimator(self) -> SparseEstimator:
        """Without the stated penalty, so that fitting it runs the whole tuning procedure."""
        is_large = self.dataset.variables.size >= _PARALLEL_CELLS
        return self.description.estimator(
            preprocess=self.dataset.preprocess,
            within_groups=self.recipe.within_groups,
            rule=self.rule,
            n_jobs=min(_MOST_THREADS, cpu_count()) if is_large else None,
            **self.recipe.parameters,
        )

    @property
    def in_full(self) -> Recipe:
        """With the estimator's defaults stated too."""
        given = self.estimator.get_params(deep=False) | {"criterion": self.estimator.criterion}
        parameters = {name: it for name, it in given.items() if name not in NOT_PARAMETERS}
        return self.recipe.replace(parameters=parameters)

    @cached_property
    def inputs(self) -> Inputs:
        recipe, (X, y, code, notes) = self.recipe, self._blocks()
        annotations, adjust = self.dataset.annotations.loc[X.index], list(recipe.covariates)
        if recipe.groups:
            code.append(f"groups = table.annotations.loc[X.index, {recipe.groups!r}]")
        if adjust:
            code.append(f"covariates = table.annotations.loc[X.index, {adjust!r}]")
        groups = annotations[recipe.groups] if recipe.groups else None
        return Inputs(X, y, groups, annotations[adjust] if adjust else None, tuple(code), notes)

    def _blocks(self) -> tuple[pd.DataFrame, Any, list[str], list[str]]:
        tables, names = self.dataset.tables, self.dataset.names
        if len(tables) > 1 and not names:
            code = ["X = table.variables", "y = second.variables.loc[X.index]"]
            return tables[0].variables, tables[1].variables, code, []
        X, y, code, notes = self._first_block()
        if not names:
            return X, y, code, notes
        others = {
            name: it.variables.loc[X.index] for name, it in zip(names[1:], tables[1:], strict=True)
        }
        written = (f"{name!r}: {script_name(k)}.variables" for k, name in enumerate(names) if k)
        blocks = f"{{{names[0]!r}: X, {', '.join(written)}}}"
        code.append(f"X = pd.concat({blocks}, axis=1).loc[X.index]")
        return pd.concat({names[0]: X, **others}, axis=1), y, code, notes

    def _first_block(self) -> tuple[pd.DataFrame, Any, list[str], list[str]]:
        X, name = self.dataset.variables, self.recipe.response
        if self.response is None and not self.description.needs_response:
            return X, None, ["X = table.variables"], []
        if self.response is None:
            raise InputError(
                f"{self.recipe.kind} needs a response, and none was recognised in these data. "
                "Choose a column, add a sample sheet, or make the groups from the sample names."
            )
        y, notes = self.response.dropna(), []
        if y.nunique() == 1 < self.dataset.all_annotations.get(name, y).nunique():
            raise InputError(
                f"Only the class {quoted(y.iloc[0])} is left in {quoted(name)}, so there is "
                "nothing to compare. Put samples back in the sample sheet, or use another column."
            )
        part = "annotations" if name in self.dataset.annotations else "variables"
        code, variables = [f"y = table.{part}[{name!r}].dropna()"], "table.variables"
        if controls := self.dataset.controls:
            X = X.drop(controls)
            code.append(f"y = y.drop({controls!r}, errors='ignore')")
            notes.append("The QC samples are left out of an analysis with a response.")
        if (ordered := in_natural_order(y)) is not y:
            y, order = ordered, list(ordered.cat.categories)
            code.append(f"y = y.astype('category').cat.set_categories({order!r}, ordered=True)")
        if part == "variables":
            X, variables = X.drop(columns=name), f"{variables}.drop(columns={name!r})"
            notes.append(f"{quoted(name)} is left out of the variables.")
        if len(y) < len(X):
            count = counted(len(X) - len(y), "sample")
            X, notes = X.loc[y.index], [*notes, f"Left out for lack of {quoted(name)}: {count}."]
        return X, y, [*code, f"X = {variables}.loc[y.index]"], notes


def set_up(recipe: Recipe, dataset: Dataset) -> Setup:
    description, annotations = describe(recipe.kind), dataset.annotations
    lacking, lapsed = [], list(dataset.lapsed)

    def present(names: list[Any], what: str, known: Any = annotations) -> list[str]:
        if absent := [name for name in names if name and name not in known]:
            lapsed.append(f"{what} {listed(absent)}")
            lacking.extend(absent)
        return [name for name in names if name and name in known]

    response = None
    if description.has_response:
        columns = [*annotations, *dataset.variables]
        stated = present([recipe.response], "the response", columns)
        response = stated[0] if stated else _default_response(description, dataset)
        if not description.needs_response and (recipe.response == "" or response is None):
            response = ""
    groups = next(iter(present([recipe.groups], "keeping together")), None)
    covariates = [
        name for name in present([*recipe.covariates], "adjusting for") if name != response
    ]
    colour = recipe.colour
    if colour and dataset.column(colour) is None:
        colour = None
        lapsed.append(f"colouring by {quoted(recipe.colour)}")
    resolved = recipe.replace(
        response=response,
        groups=groups,
        within_groups=recipe.within_groups and groups is not None,
        covariates=covariates,
        colour=(response or dataset.default_response or "") if colour is None else colour,
        parameters=_parameters(recipe, dataset, dataset.response(response), lapsed),
        **_direction(recipe, dataset.response(response), lapsed),
    )
    return Setup(resolved, dataset, tuple(lapsed), tuple(lacking))


def class_names(y: pd.Series | None, needs_classes: bool) -> list[str]:
    """In the order of legends; none for a response that the fit takes for numbers."""
    if y is None or not (can_be_classes(y) if needs_classes else not holds_numbers(y)):
        return []
    return list(map(str, pd.factorize(in_natural_order(y.dropna()), sort=True)[1]))


def _direction(recipe: Recipe, y: pd.Series | None, lapsed: list[str]) -> dict[str, str | None]:
    """Two classes always have one. More have none unless a contrast was chosen."""
    names = class_names(y, _has_classes(describe(recipe.kind), y))
    stated = recipe.case, recipe.reference
    if absent := [name for name in stated if name and name not in names]:
        lapsed.append(f"the comparison with {listed(absent)}")
    case, reference = (name if name in names else None for name in stated)
    if len(names) == 2:
        is_second = not _CONTROL.match(names[1]) or bool(_CONTROL.match(names[0]))
        case = case or names[names[0] == reference if reference else is_second]
        reference = names[names[0] == case]
    return {"case": case, "reference": None if reference == case else reference}


def _default_response(description: Description, dataset: Dataset) -> str | None:
    likely = list(dataset.likely_classes)
    if description.needs_response and not description.needs_classes:
        likely += list(dataset.annotations)
    if not likely and description.needs_classes:
        # What is left of the classes after leaving some out, for the fit to say what is wrong.
        likely = [it for it in class_columns(dataset.all_annotations) if it in dataset.annotations]
    return (
        dataset.default_response if dataset.default_response in likely else next(iter(likely), None)
    )


def _parameters(
    recipe: Recipe, dataset: Dataset, y: pd.Series | None, lapsed: list[str]
) -> dict[str, Any]:
    description, chosen = describe(recipe.kind), dict(recipe.parameters)
    model, most = description.estimator(), _most_components(description, dataset, y)
    papers = "FastPOI-C" if description.is_slow(dataset.variables) else model.method
    if chosen.get("method", "auto") not in (*model.methods, "auto", PAPERS_METHOD):
        lapsed.append(f"the method {quoted(chosen.pop('method'))}")
    method = chosen.get("method", _SHORT_LISTS if _SHORT_LISTS in model.methods else papers)
    chosen["method"] = method = papers if method == PAPERS_METHOD else method
    if isinstance(count := chosen.get("n_components"), int) and count > most:
        lapsed.append(counted(chosen.pop("n_components"), "component"))
    if chosen.get("n_components") is None:
        has_numbers = y is not None and not _has_classes(description, y) and y.dtype.kind in "if"
        # A short list does best when it serves one direction, or the strongest pair, alone.
        is_single = method == _SHORT_LISTS and (has_numbers or description.n_blocks == 2)
        usual = min(most, MOST_COMPONENTS, model.n_components or (2 if y is None else most))
        chosen["n_components"] = 1 if is_single else usual
    if chosen.get("criterion") not in (None, *model.criteria):
        lapsed.append(f"choosing λ by {quoted(chosen.pop('criterion'))}")
    chosen = {"cv": steady_folds(len(dataset.variables))} | chosen
    if "calibrate" in model.get_params(deep=False):
        chosen.setdefault("calibrate", True)
    if y is not None or not description.needs_response:
        chosen = description.complete(chosen, y)
    return _without_idle(chosen, description)


def _without_idle(chosen: dict[str, Any], description: Description) -> dict[str, Any]:
    """Settings that this method has no use for wait in the recipe for one that has."""
    model = description.estimator(**chosen)
    is_by_loading = chosen.get("relax") in ("pattern", "rotated")
    idle = {
        "relax": model.method == "auto"
        or (is_by_loading if model.method == _SHORT_LISTS else chosen.get("relax") == "pruned"),
        "ridge": not model.has_ridge,
    }
    return {name: value for name, value in chosen.items() if not idle.get(name)}


def _most_components(description: Description, dataset: Dataset, y: pd.Series | None) -> int:
    limits = [table.variables.shape[1] for table in dataset.tables]
    if y is not None and _has_classes(description, y):
        limits = [sum(limits), y.nunique() - 1]
    elif y is not None and dataset.names:
        limits = [1]
    return int(np.clip(min(limits), 1, None))


def _has_classes(description: Description, y: pd.Series | None) -> bool:
    if description.needs_response:
        return description.needs_classes
    return y is not None and Response.of(y.dropna()).has_classes
