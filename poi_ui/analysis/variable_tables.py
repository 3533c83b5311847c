"""Tables with a row for each variable: as they are downloaded, and as they are read."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from poi_core.arrays import Indices
from poi_core.results.neighbours import CLOSE, stand_ins
from poi_core.solver.methods import REGRESSION
from poi_ui.analysis.context import Context
from poi_ui.common.cache import RESULTS, cached

NAME, SELECTED, FOLD, FREQUENCY = "Variable", "Selected", "Fold change", "Share of resamples"
STANDS_FOR = "Stands for"
_LONGEST_SHORT_LIST = 500
_HEADINGS = {
    "higher_in": "Higher in",
    "lower_in": "Lower in",
    "correlation": "Correlation",
    "p": "p",
    "fdr": "FDR",
}
_HELP = {
    NAME: "Click a name for its values, its path along λ and what goes with it.",
    FOLD: "The higher class over the lower.",
    "Effect size": "The higher mean minus the lower, in standard deviations within the classes.",
    "p": "From a test of this variable alone.",
    "FDR": "False discovery rate, over all variables and not only the selected ones.",
    STANDS_FOR: f"Unselected variables whose closest selected one is this, with a correlation of "
    f"{CLOSE} or more in size. Any of them might have been selected instead.",
    FREQUENCY: "How often resampling selects it.",
}


def selected_places(context: Context) -> Indices:
    """Strongest first, within each block."""
    return context.analysis.loadings().index.get_indexer(context.analysis.selected().index)


def known_frequency(context: Context) -> pd.Series | None:
    return RESULTS.get((context.fit_key, "frequency"))


def represented(context: Context) -> pd.DataFrame | None:
    """`stand_ins` within each block, for a method that keeps one of several like variables."""
    selected, blocks = selected_places(context), context.catalogue.blocks
    if context.model.method_ != REGRESSION or not 0 < len(selected) <= _LONGEST_SHORT_LIST:
        return None

    def compute() -> pd.DataFrame:
        prepared, parts = context.analysis.prepared(context.X, context.y).to_numpy(), []
        for block in np.unique(blocks[selected]):
            own = prepared * (blocks == block) if blocks.any() else prepared
            parts.append(stand_ins(own, selected[blocks[selected] == block]))
        return pd.concat(parts)

    return cached((context.fit_key, "stand-ins"), compute)


def _stands_for(context: Context, wording: Callable[[list[str]], str]) -> pd.Series | None:
    if (table := represented(context)) is None:
        return None
    labels = context.catalogue.labels
    texts = pd.Series("", range(len(labels)), name="stands_for")
    for place, others in table.groupby("stand_in"):
        texts[place] = wording(list(labels[others.index]))
    return texts


def _in_brief(labels: list[str]) -> str:
    return f"{len(labels):,}: {', '.join(labels[:3])}{', …' * (len(labels) > 3)}"


def full_table(context: Context, frequency: pd.Series | None) -> pd.DataFrame:
    """Every variable by ID: its label, weights, evidence, frequency and descriptions."""
    catalogue, loadings = context.catalogue, context.analysis.loadings()
    parts = [
        context.analysis.labels,
        loadings,
        catalogue.evidence,
        frequency,
        _stands_for(context, "; ".join),
    ]
    table = pd.concat([each.set_axis(loadings.index) for each in parts if each is not None], axis=1)
    return _described(table, catalogue.descriptions.set_axis(loadings.index))


def readable_table(context: Context, places: Indices, frequency: pd.Series | None) -> pd.DataFrame:
    """Indexed by place. A change is stated from the side that it is higher in."""
    catalogue, loadings = context.catalogue, context.analysis.loadings()
    columns: dict[str, Any] = {NAME: catalogue.labels}
    if not catalogue.labels.equals(catalogue.ids):
        columns["ID"] = catalogue.ids
    if loadings.index.nlevels > 1:
        columns["Block"] = loadings.index.get_level_values(0)
    columns |= _evidence(catalogue.evidence) | dict(loadings.items())
    if frequency is not None:
        columns[FREQUENCY] = frequency
    if (others := _stands_for(context, _in_brief)) is not None:
        columns[STANDS_FOR] = others
    table = pd.DataFrame({name: np.asarray(each)[places] for name, each in columns.items()}, places)
    return _described(
        table, catalogue.descriptions.iloc[places].astype(object).map(description_text)
    )


def show_variables(
    table: pd.DataFrame, key: str, on_pick: Callable[[int], None], most_rows: int = 8
) -> None:
    """The table is indexed by place, and a click on a name passes that on."""
    columns: dict[str, Any] = {
        name: st.column_config.NumberColumn(format=_format(name), help=_HELP.get(name))
        for name in table.select_dtypes("float")
    }
    columns[NAME] = st.column_config.ButtonColumn(
        help=_HELP[NAME],
        type="secondary",
        alignment="left",
        pinned=True,
        width=int(np.clip(40 + 7 * max(map(len, table[NAME]), default=0), 90, 300)),
        key=key,
        on_click=lambda: on_pick(table.index[st.session_state[key].row]),
    )
    columns[FREQUENCY] = st.column_config.ProgressColumn(
        format="percent", min_value=0, max_value=1, help=_HELP[FREQUENCY]
    )
    columns[STANDS_FOR] = st.column_config.TextColumn(help=_HELP[STANDS_FOR])
    height = 35 + 30 * min(most_rows, max(1, len(table)))
    st.dataframe(
        table, column_config=columns, hide_index=True, height=height, row_height=30, placeholder=""
    )


def _format(name: str) -> str:
    return {FOLD: "%.2f×", "p": "%.2g", "FDR": "%.2g"}.get(name, "%.3g")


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
