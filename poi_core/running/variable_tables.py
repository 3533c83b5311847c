"""Tables with a row for each variable: as they are downloaded, and as they are read."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Indices
from poi_core.results.neighbours import stand_ins
from poi_core.running.result import Result
from poi_core.solver.methods import REGRESSION

NAME, SELECTED, FOLD, FREQUENCY = "Variable", "Selected", "Fold change", "Share of resamples"
STANDS_FOR = "Stands for"
_LONGEST_SHORT_LIST = 500
"""A longer list leaves out few of a correlated group, and is slow to compare with the rest."""
_HEADINGS = {
    "higher_in": "Higher in",
    "lower_in": "Lower in",
    "correlation": "Correlation",
    "p": "p",
    "fdr": "FDR",
}


def represented(result: Result) -> pd.DataFrame | None:
    """`stand_ins` within each block, for a method that keeps one of several like variables."""
    selected, blocks = result.selected, result.catalogue.blocks
    if result.model.method_ != REGRESSION or not 0 < len(selected) <= _LONGEST_SHORT_LIST:
        return None

    def compute() -> pd.DataFrame:
        prepared, parts = result.analysis.prepared(result.X, result.y).to_numpy(), []
        for block in np.unique(blocks[selected]):
            own = prepared * (blocks == block) if blocks.any() else prepared
            parts.append(stand_ins(own, selected[blocks[selected] == block]))
        return pd.concat(parts)

    return result.worker.keep((result.fit_key, "stand-ins"), compute)


def _stands_for(result: Result, wording: Callable[[list[str]], str]) -> pd.Series | None:
    if (table := represented(result)) is None:
        return None
    labels = result.catalogue.labels
    texts = pd.Series("", range(len(labels)), name="stands_for")
    for place, others in table.groupby("stand_in"):
        texts[place] = wording(list(labels[others.index]))
    return texts


def _in_brief(labels: list[str]) -> str:
    return f"{len(labels):,}: {', '.join(labels[:3])}{', …' if len(labels) > 3 else ''}"


def full_table(result: Result) -> pd.DataFrame:
    """Every variable by ID: its label, weights, evidence, frequency and descriptions."""
    catalogue, loadings = result.catalogue, result.analysis.loadings()
    parts = [
        result.analysis.labels,
        loadings,
        catalogue.evidence,
        result.frequency,
        _stands_for(result, "; ".join),
    ]
    table = pd.concat([each.set_axis(loadings.index) for each in parts if each is not None], axis=1)
    return _described(table, catalogue.descriptions.set_axis(loadings.index))


def readable_table(result: Result, places: Indices) -> pd.DataFrame:
    """Indexed by place. A change is stated from the side that it is higher in."""
    catalogue, loadings = result.catalogue, result.analysis.loadings()
    columns: dict[str, Any] = {NAME: catalogue.labels}
    if not catalogue.labels.equals(catalogue.ids):
        columns["ID"] = catalogue.ids
    if loadings.index.nlevels > 1:
        columns["Block"] = loadings.index.get_level_values(0)
    columns |= _evidence(catalogue.evidence) | dict(loadings.items())
    if (frequency := result.frequency) is not None:
        columns[FREQUENCY] = frequency
    if (others := _stands_for(result, _in_brief)) is not None:
        columns[STANDS_FOR] = others
    table = pd.DataFrame({name: np.asarray(each)[places] for name, each in columns.items()}, places)
    return _described(
        table, catalogue.descriptions.iloc[places].astype(object).map(description_text)
    )


def _evidence(evidence: pd.DataFrame | None) -> dict[str, pd.Series]:
    if evidence is None:
        return {}
    columns = {}
    for name, column in evidence.items():
        if name == "log2_fold_change":
            columns[FOLD] = 2 ** column.abs()
        elif name == "effect_size":
            columns["Effect size"] = column.abs()
        elif name in _HEADINGS:
            is_class = name.endswith("_in")
            columns[_HEADINGS[name]] = column.map(str, na_action="ignore") if is_class else column
    return columns


def _described(table: pd.DataFrame, descriptions: pd.DataFrame) -> pd.DataFrame:
    taken = descriptions.columns.intersection([*table, SELECTED])
    return table.join(descriptions.rename(columns={name: f"{name} (file)" for name in taken}))


def description_text(value: object) -> str:
    """In full: an m/z is not to be rounded like a weight."""
    return "" if pd.isna(value) else f"{value:.12g}" if isinstance(value, float) else str(value)
