"""From a data set and the chosen columns to what an estimator is given."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from poi_core.errors import InputError
from poi_core.preparing.health import class_columns
from poi_core.wording import counted
from poi_ui.analysis.description import Description
from poi_ui.common.cache import cached
from poi_ui.data.dataset import Dataset
from poi_ui.data.sidebar import annotations_uploader
from poi_ui.data.store import visitor_store
from poi_ui.visit.settings import Form

_MOST_CODES = 10
_MOST_OPTIONS = 50_000
"""Of the variables that a menu lists, since every option is sent to the browser."""


@dataclass(frozen=True)
class Dependence:
    """The annotations that say how the samples depend on each other."""

    group: str = ""
    within: bool = False
    adjust: tuple[str, ...] = ()


@dataclass(frozen=True)
class Inputs:
    #: Without the samples that lack a response, and without the response's own column.
    X: pd.DataFrame
    #: The response as a Series, CCA's second block as a DataFrame, or None.
    y: Any = None
    groups: pd.Series | None = None
    covariates: pd.DataFrame | None = None
    #: Statements that follow the data set's own and define X, y, and what else a fit needs.
    code: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def blocks(self) -> list[pd.DataFrame]:
        return [self.X, self.y] if isinstance(self.y, pd.DataFrame) else [self.X]

    @property
    def design(self) -> dict[str, Any]:
        """As keywords for `fit`, `assess` and their like."""
        return {"groups": self.groups, "covariates": self.covariates}


def choose_response(form: Form, description: Description, dataset: Dataset) -> str:
    """The response's column, or "" for an analysis that has none."""
    if description.response not in ("classes", "any"):
        return ""
    annotations = [*class_columns(dataset.annotations), *dataset.annotations]
    if description.response == "classes":
        label, help = "Classes", "The column that says which class each sample belongs to."
        likely = class_columns(dataset.annotations)
        others = cached((dataset.digest, "coded"), lambda: _coded_variables(dataset.variables))
    else:
        label, help = "Response", "The column to explain: numbers or classes."
        likely, others = annotations, list(dataset.variables)
    default = dataset.default_response if dataset.default_response in likely else None
    options = _menu(dataset, [*annotations, *others[:_MOST_OPTIONS]])
    chosen = form.choice(
        "response", label, options if likely else {"": "Choose…"} | options, help, default
    )
    if not chosen:
        annotations_uploader(visitor_store())
        raise InputError(
            f"{description.page} needs a response, and none was recognised in these data. In the "
            f"sidebar, choose one under {label}, or upload a file of annotations that has one."
        )
    return chosen


def choose_colour(form: Form, dataset: Dataset, response: str) -> str:
    variables = [
        name for block in _variable_blocks(dataset) for name in block.columns[:_MOST_OPTIONS]
    ]
    options = {"": "Nothing"} | _menu(dataset, [*dataset.annotations, *variables])
    default = (
        response or dataset.default_response or next(iter(class_columns(dataset.annotations)), "")
    )
    help = "The column that colours the samples. Changing it refits nothing."
    return form.choice("colour", "Colour by", options, help, default)


def column(dataset: Dataset, name: str) -> pd.Series:
    tables = [dataset.annotations, *_variable_blocks(dataset)]
    return next(table[name] for table in tables if name in table)


def _variable_blocks(dataset: Dataset) -> list[pd.DataFrame]:
    return [each for each in (dataset.variables, dataset.second_block) if each is not None]


def _menu(dataset: Dataset, names: list[str]) -> dict[str, str]:
    """A variable goes under its label, and its ID too, since labels may repeat."""
    labels: dict[str, str] = {}
    if dataset.second_label and dataset.second_labels is not None:
        labels |= dataset.second_labels.to_dict()
    if dataset.label:
        labels |= dataset.labels.to_dict()
    return {
        name: name if labels.get(name, name) == name else f"{labels[name][:60]} ({name})"
        for name in names
    }


def gather(description: Description, dataset: Dataset, response: str, design: Dependence) -> Inputs:
    inputs = _blocks(description, dataset, response)
    annotations, adjust = dataset.annotations.loc[inputs.X.index], list(design.adjust)
    code = [inputs.code]
    if design.within:  # a script states its penalty, so it has no other use for groups
        code.append(f"groups = annotations.loc[X.index, {design.group!r}]")
    if adjust:
        code.append(f"covariates = annotations.loc[X.index, {adjust!r}]")
    groups = annotations[design.group] if design.group else None
    covariates = annotations[adjust] if adjust else None
    return replace(inputs, groups=groups, covariates=covariates, code="\n".join(code))


def _blocks(description: Description, dataset: Dataset, response: str) -> Inputs:
    X = dataset.variables
    if description.has_two_blocks:
        if dataset.second_block is None:
            raise InputError(
                "CCA relates two blocks of variables. In the sidebar, upload a second table or "
                "name the columns that form the second block."
            )
        return Inputs(X, dataset.second_block, code="X, y = variables, second_block")
    if not response:
        return Inputs(X, code="X, y = variables, None")
    y, notes = column(dataset, response).dropna(), []
    if response in dataset.annotations:
        code = f"y = annotations[{response!r}].dropna()\nX = variables.loc[y.index]"
    else:
        code = f"y = variables[{response!r}].dropna()\n"
        code += f"X = variables.drop(columns={response!r}).loc[y.index]"
        X, notes = X.drop(columns=response), [f"'{response}' is left out of the variables."]
    if len(y) < len(X):
        notes.append(f"Left out for lack of '{response}': {counted(len(X) - len(y), 'sample')}.")
        X = X.loc[y.index]
    return Inputs(X, y, code=code, notes=notes)


def _coded_variables(variables: pd.DataFrame) -> list[str]:
    """Numeric columns that may be classes in disguise: a few whole numbers."""
    whole = ~(np.nan_to_num(variables.to_numpy()) % 1).any(axis=0)
    return [
        name for name in variables.columns[whole] if 2 <= variables[name].nunique() <= _MOST_CODES
    ]
