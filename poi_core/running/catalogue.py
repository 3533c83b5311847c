"""All that is known of each variable, whatever the penalty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Indices
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.preparing.preprocess import Preprocessor
from poi_core.recipe.dataset import Dataset
from poi_core.recipe.setup import Inputs
from poi_core.results.evidence import evidence_of
from poi_core.results.evidence_design import linear_design
from poi_core.results.interpretation import is_shaded
from poi_core.results.levels import Levels, SparseLevels, levels_of
from poi_core.tables.choosing import search
from poi_core.tables.sample_sheet import in_natural_order
from poi_core.wording import continued


@dataclass(frozen=True, eq=False)
class Catalogue:
    """A variable is known by its place. Those of further blocks follow the first's."""

    ids: pd.Index
    labels: pd.Index
    descriptions: pd.DataFrame
    blocks: Indices
    #: Samples × places: normalised and transformed, but not scaled or adjusted.
    levels: pd.DataFrame
    #: For each block, what to add to a label so that it names the levels.
    units: list[str]
    #: The response, if it has classes. Those left out are still categories, to keep the colours.
    classes: pd.Series | None = None
    evidence: pd.DataFrame | None = None
    #: How the evidence was got, or why there is none.
    method: str = ""
    response: str = ""
    #: The classes that changes are stated for, and those that they are stated against.
    case: tuple[Any, ...] = ()
    reference: tuple[Any, ...] = ()
    #: The same in words, and each tested block's further arguments for `variable_evidence`.
    direction: str = ""
    arguments: Sequence[Mapping[str, Any]] = ()
    #: What the false discovery rates were multiplied by, for variables that a list left out.
    fdr_factor: float = 1.0

    @property
    def sides(self) -> tuple[str, str] | None:
        """Short names for the case and the reference."""
        if not self.case:
            return None
        case, reference = (
            str(it[0]) if len(it) == 1 else "the rest" for it in (self.case, self.reference)
        )
        return case, reference

    def values(self, place: int) -> pd.Series:
        name = self.labels[place] + self.units[self.blocks[place]]
        return pd.Series(self.levels[place].to_numpy(float), self.levels.index, name=name)

    def colouring(self, dataset: Dataset, column: pd.Series | None) -> pd.Series | None:
        """A variable colours by its levels and under its label; a class keeps its colour."""
        if column is None:
            return None
        if column.name not in dataset.annotations and column.name in self.ids:
            column = self.values(int(np.argmax(self.ids == column.name)))
        return column if is_shaded(column) else _as_classes(dataset, column)

    @cached_property
    def tags(self) -> list[str] | None:
        """For each variable, where it is higher."""
        if self.evidence is None:
            return None
        if self.classes is not None:
            return ["" if pd.isna(k) else f"higher in {k}" for k in self.evidence["higher_in"]]
        words = {1: f"rises with {self.response}", -1: f"falls with {self.response}"}
        return [words.get(sign, "") for sign in np.sign(self.evidence["correlation"])]

    def matching(self, text: str) -> Indices:
        """The places that the Data page's search would find. Those of that very name come first."""
        searched = self.descriptions.assign(**{"(label)": self.labels}).set_axis(self.ids)
        found = np.flatnonzero(search(searched, text))
        return pd.unique(np.concatenate([self._named(text), found]))

    def only_match(self, text: str) -> int | None:
        found = self._named(text), self.matching(text)
        return next((int(places[0]) for places in found if len(places) == 1), None)

    def _named(self, text: str) -> Indices:
        ids, labels = (names.str.casefold() == text.casefold() for names in (self.ids, self.labels))
        return np.flatnonzero(ids | labels)


def catalogue_of(
    dataset: Dataset,
    inputs: Inputs,
    model: SparseEstimator,
    choices: Mapping[str, Any],
    is_own_list: bool,
) -> Catalogue:
    """`model` is any fit of the path, for its preprocessing. `choices` are the test, the case and
    the reference.
    """
    blocks, steps = inputs.blocks, model.preprocessors_
    parts = [inputs.of_block(k) if inputs.names else Inputs(it) for k, it in enumerate(blocks)]
    each_block = zip(parts, steps, dataset.scales, strict=True) if len(inputs.X) else ()
    levels = [levels_of(part.X, each, scale.name) for part, each, scale in each_block]
    values = [
        each.values.reindex(inputs.X.index) if inputs.names else each.values for each in levels
    ]
    described = [each.descriptions.drop(columns=each.label or []) for each in dataset.tables]
    descriptions = _joined(described, blocks)
    classes, tested = None, dict[str, Any]()
    if isinstance(y := inputs.y, pd.Series) and model.predicts:
        is_numeric = not model.response_.has_classes
        classes = None if is_numeric else _as_classes(dataset, y)
        try:
            seen = [dataset.n_read if is_own_list else 0, *[0] * len(blocks)]
            each = zip(levels, parts if inputs.names else [inputs], seen, strict=False)
            found = [_tested(own, part, model, choices, n_seen) for own, part, n_seen in each]
            tested = _of_blocks(found, inputs.names) if inputs.names else found[0]
        except InputError as error:
            tested = {"method": f"The variables cannot be tested one at a time. {error}"}
    return Catalogue(
        pd.Index(np.concatenate([block.columns for block in blocks])),
        pd.Index(_joined(dataset.labels, blocks)),
        descriptions.dropna(axis=1, how="all"),
        np.repeat(range(len(blocks)), [block.shape[1] for block in blocks]),
        pd.concat(values or blocks, axis=1, ignore_index=True),
        [_unit(each) for each in steps],
        classes,
        response=str(y.name) if isinstance(y, pd.Series) else "",
        **tested,
    )


def _tested(
    levels: Levels | SparseLevels,
    inputs: Inputs,
    model: SparseEstimator,
    choices: Mapping[str, Any],
    n_seen: int,
) -> dict[str, Any]:
    """`n_seen` variables may have been looked at before these were listed."""
    response = "classes" if model.response_.has_classes else "numeric"
    given = inputs.groups, model.within_groups, inputs.covariates
    sides: dict[str, Any] = {name: choices.get(name) for name in ("case", "reference")}
    design = linear_design(len(inputs.y), inputs.y, response, *given, **sides)
    table = evidence_of(levels, design, choices.get("test", "auto")).reset_index(drop=True)
    about, table.attrs, factor = table.attrs, {}, 1.0
    if n_seen:
        factor = n_seen / max(int(table["p"].count()), 1)
        table["fdr"] = (factor * table["fdr"]).clip(upper=1)
        about["method"] += (
            f" As the list may have been chosen on these samples, the FDR was then widened to all "
            f"{n_seen:,} variables of the table."
        )
    return {name: about[name] for name in ("method", "direction")} | {
        "evidence": table,
        "case": tuple(about["case"]),
        "reference": tuple(about["reference"]),
        "arguments": [
            {"scale": about["scale"], "response": response, "test": about["test"], **sides}
        ],
        "fdr_factor": factor,
    }


def _of_blocks(found: list[dict[str, Any]], names: list[str]) -> dict[str, Any]:
    """Each block has its own test, and its own false discovery rate."""
    each, tables = zip(names, found, strict=True), [it["evidence"] for it in found]
    if any("difference" in table for table in tables):  # one column, with one kind of interval
        tables = [table.rename(columns={"log2_fold_change": "difference"}) for table in tables]
    return found[0] | {
        "evidence": pd.concat(tables, ignore_index=True),
        "method": " ".join(f"In {name}, {continued(it['method'])}" for name, it in each),
        "arguments": [it["arguments"][0] for it in found],
    }


def _as_classes(dataset: Dataset, column: pd.Series) -> pd.Series:
    """With the categories that the column had before any sample was left out."""
    everyone = in_natural_order(dataset.all_annotations.get(column.name, column))
    categories = pd.Categorical(everyone).categories
    return column.astype(pd.CategoricalDtype(categories, ordered=True))


def _joined(parts: Sequence[Any], blocks: Sequence[pd.DataFrame]) -> Any:
    kept = (part.loc[block.columns] for part, block in zip(parts, blocks, strict=False))
    return pd.concat(kept, ignore_index=True)


def _unit(steps: Preprocessor) -> str:
    words = [] if steps.normalize == "none" else ["normalised"]
    named = {
        "none": [],
        "log": ["log2"],
        "log1p": ["log2"],
        "clr": ["log2 ratio"],
        "log-cpm": ["log2 CPM"],
    }
    words += named.get(steps.transformation, [steps.transformation.upper()])
    return f" ({', '.join(words)})" if words else ""
