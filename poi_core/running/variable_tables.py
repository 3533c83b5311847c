"""Tables with a row for each variable: as they are downloaded, and as they are read."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Indices, Mask
from poi_core.results.neighbours import stand_ins
from poi_core.running.catalogue import Catalogue
from poi_core.running.result import Result
from poi_core.solver.methods import REGRESSION

NAME, SELECTED, FOLD, FREQUENCY = "Variable", "Selected", "Fold change", "Share of resamples"
STANDS_FOR, RELIABLE, INTERVAL, DIFFERENCE = "Stands for", "Reliable", "95% interval", "Difference"
RELIABLE_FDR = 0.1
"""The share of false variables that is usual for a list that goes on to be checked at the bench."""
_LONGEST_SHORT_LIST = 500
"""A longer list leaves out few of a correlated group, and is slow to compare with the rest."""
_HEADINGS = {
    "higher_in": "Higher in",
    "lower_in": "Lower in",
    "effect_size": "Effect size",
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
        parts = []
        for index, (block, prepared) in enumerate(
            zip(result.model.blocks_, result.prepared, strict=True)
        ):
            if len(block.solution.rows):
                places = np.flatnonzero(blocks == index)[block.steps.preprocessor.usable_]
                found = stand_ins(
                    prepared, np.searchsorted(places, selected[blocks[selected] == index])
                )
                parts.append(
                    found.assign(stand_in=places[found["stand_in"]]).set_axis(places[found.index])
                )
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
        pd.Series(catalogue.direction, loadings.index, name="comparison")
        if catalogue.direction
        else None,
        None
        if (found := result.reliability) is None
        else found.rename(columns={"fdr": "selection_fdr"}),
        _stands_for(result, "; ".join),
    ]
    table = pd.concat([each.set_axis(loadings.index) for each in parts if each is not None], axis=1)
    return _described(table, catalogue.descriptions.set_axis(loadings.index))


def readable_table(result: Result, places: Indices) -> pd.DataFrame:
    """Indexed by place."""
    catalogue, loadings = result.catalogue, result.analysis.loadings()
    columns: dict[str, Any] = {NAME: catalogue.labels}
    if not catalogue.labels.equals(catalogue.ids):
        columns["ID"] = catalogue.ids
    if loadings.index.nlevels > 1:
        columns["Block"] = loadings.index.get_level_values(0)
    columns |= _reliable(result) | _evidence(catalogue, places) | dict(loadings.items())
    if (reliability := result.reliability) is not None:
        columns[FREQUENCY] = reliability["frequency"]
    if (others := _stands_for(result, _in_brief)) is not None:
        columns[STANDS_FOR] = others
    table = pd.DataFrame({name: np.asarray(each)[places] for name, each in columns.items()}, places)
    return _described(
        table, catalogue.descriptions.iloc[places].astype(object).map(description_text)
    )


def reliable_sets(table: pd.DataFrame) -> tuple[Mask, list[Indices]]:
    """The reliable variables; and the reliable modules that hold none, the leader first in each."""
    is_sure, ranked = (table["fdr"] <= RELIABLE_FDR).to_numpy(), table.reset_index(drop=True)
    if table.index.nlevels > 1:
        ranked["module"] = table.index.get_level_values(0) + ranked["module"].astype(str)
    ranked = ranked[ranked["module_fdr"] <= RELIABLE_FDR].sort_values(
        "frequency", ascending=False, kind="stable"
    )
    modules = (part.index.to_numpy() for _, part in ranked.groupby("module", sort=False))
    return is_sure, [places for places in modules if not is_sure[places].any()]


def _reliable(result: Result) -> dict[str, Any]:
    if (table := result.reliability) is None or "fdr" not in table:
        return {}
    is_sure, modules = reliable_sets(table)
    marks = np.where(is_sure, "✓ yes", "").astype(object)
    for places in modules:
        marks[places] = "its module"
    return {RELIABLE: marks}


def _evidence(catalogue: Catalogue, places: Indices) -> dict[str, Any]:
    """Only the rows at `places` are put into words."""
    if (evidence := catalogue.evidence) is None:
        return {}
    columns: dict[str, Any] = {}
    is_fold, sides = "log2_fold_change" in evidence, catalogue.sides
    for name, column in evidence.items():
        if name == "log2_fold_change":
            columns[f"{FOLD}, {' / '.join(sides)}" if sides else FOLD] = 2**column
        elif name == "difference":
            columns[f"{DIFFERENCE}, {' − '.join(sides)}" if sides else DIFFERENCE] = column
        elif name == "lower":
            ends = evidence[["lower", "upper"]].to_numpy()[places]
            columns[INTERVAL] = np.full(len(evidence), "", dtype=object)
            columns[INTERVAL][places] = [
                interval_text(*each) for each in (2**ends if is_fold else ends)
            ]
        elif name == "only_in":
            alone = column.map(lambda label: f"{label} only", na_action="ignore")
            columns[_HEADINGS["higher_in"]] = alone.fillna(columns[_HEADINGS["higher_in"]])
        elif name in _HEADINGS:
            is_class = name.endswith("_in")
            columns[_HEADINGS[name]] = column.map(str, na_action="ignore") if is_class else column
    return columns


def interval_text(low: float, high: float) -> str:
    return "" if np.isnan(low) else f"{low:,.3g} to {high:,.3g}"


def _described(table: pd.DataFrame, descriptions: pd.DataFrame) -> pd.DataFrame:
    taken = descriptions.columns.intersection([*table, SELECTED])
    return table.join(descriptions.rename(columns={name: f"{name} (file)" for name in taken}))


def description_text(value: object) -> str:
    """In full: an m/z is not to be rounded like a weight."""
    return "" if pd.isna(value) else f"{value:.12g}" if isinstance(value, float) else str(value)
