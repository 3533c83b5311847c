"""All that the page knows of each variable, whatever the penalty."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Indices
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.preparing.preprocess import Preprocessor
from poi_core.results.evidence import evidence_of
from poi_core.results.evidence_design import layout_of
from poi_core.results.levels import levels_of
from poi_ui.analysis.inputs import Inputs
from poi_ui.data.dataset import Dataset
from poi_ui.live.views import is_shaded


@dataclass(frozen=True, eq=False)
class Catalogue:
    """A variable is known by its place. Those of a second block follow the first's."""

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

    def values(self, place: int) -> pd.Series:
        return self.levels[place].rename(self.labels[place] + self.units[self.blocks[place]])

    def colouring(self, dataset: Dataset, column: pd.Series | None) -> pd.Series | None:
        """A variable colours by its levels and under its label; a class keeps its colour."""
        if column is None:
            return None
        if column.name not in dataset.annotations and column.name in self.ids:
            column = self.values(int(np.argmax(self.ids == column.name)))
        return column if is_shaded(column) else _as_classes(dataset, column)

    def matching(self, text: str) -> Indices:
        """The places whose ID, label or description holds the text. Exact names come first."""
        wanted = text.strip().casefold()
        places = np.flatnonzero([wanted in each for each in self._searched])
        is_exact = [wanted in self._searched[place].split("\n") for place in places]
        return places[np.argsort(np.logical_not(is_exact), kind="stable")]

    @cached_property
    def _searched(self) -> list[str]:
        texts = self.descriptions.astype(object).fillna("").to_numpy().T
        rows = zip(self.ids, self.labels, *texts, strict=True)
        return ["\n".join(map(str, row)).casefold() for row in rows]


def catalogue_of(dataset: Dataset, inputs: Inputs, model: SparseEstimator) -> Catalogue:
    """`model` is any fit of the path, for its preprocessing."""
    blocks, steps = inputs.blocks, model.preprocessors_
    levels = [levels_of(block, each) for block, each in zip(blocks, steps, strict=True)]
    descriptions = _joined([dataset.descriptions, dataset.second_descriptions], blocks)
    classes, evidence, method = None, None, ""
    if isinstance(y := inputs.y, pd.Series):
        is_numeric = model.needs == "any" and pd.api.types.is_numeric_dtype(y)
        classes = None if is_numeric else _as_classes(dataset, y)
        try:
            design = inputs.groups, model.within_groups, inputs.covariates
            layout = layout_of(y.index, y, "numeric" if is_numeric else "classes", *design)
            evidence = evidence_of(levels[0], layout).reset_index(drop=True)
            method = evidence.attrs.pop("method")
        except InputError as error:
            method = f"The variables cannot be tested one at a time. {error}"
    return Catalogue(
        pd.Index(np.concatenate([block.columns for block in blocks])),
        pd.Index(_joined([dataset.labels, dataset.second_labels], blocks)),
        descriptions.dropna(axis=1, how="all"),
        np.repeat(range(len(blocks)), [block.shape[1] for block in blocks]),
        pd.concat([each.values for each in levels], axis=1, ignore_index=True),
        [_unit(each) for each in steps],
        classes,
        evidence,
        method,
    )


def _as_classes(dataset: Dataset, column: pd.Series) -> pd.Series:
    """With the categories that the column had before any sample was left out."""
    everyone = dataset.annotations
    categories = pd.Categorical(everyone.get(column.name, column)).categories
    return column.astype(pd.CategoricalDtype(categories, ordered=True))


def _joined(parts: Sequence[Any], blocks: Sequence[pd.DataFrame]) -> Any:
    kept = (part.loc[block.columns] for part, block in zip(parts, blocks, strict=False))
    return pd.concat(kept, ignore_index=True)


def _unit(steps: Preprocessor) -> str:
    words = ["normalised"] * (steps.normalize != "none")
    named = {"none": [], "log": ["log2"], "clr": ["log2 ratio"], "log-cpm": ["log2 CPM"]}
    words += named.get(steps.transformation, [steps.transformation.upper()])
    return f" ({', '.join(words)})" if words else ""
