"""A clicked variable's part in the fit: its rank, its path along λ and its stability."""

import numpy as np
import pandas as pd
import streamlit as st

from poi_core.arrays import Floats
from poi_core.figures import variables
from poi_core.running.result import Result
from poi_core.running.variable_tables import represented
from poi_core.wording import counted
from poi_ui.common.cache import cached
from poi_ui.common.text import plain_markdown
from poi_ui.live.figures import show_figure
from poi_ui.results.layout import ask


def show_in_fit(result: Result, place: int) -> None:
    st.markdown(f"**In the fit.** {_standing(result, place)} {_company(result, place)}")
    with st.container():
        # With a response it takes hundreds of fits, so it waits to be asked for.
        is_quick = result.curve and result.y is None
        table = ask(result, result.reliability_task) if is_quick else result.reliability
        if table is not None:
            st.markdown(_reliability(table.iloc[place]))
    _path(result, place)


def _reliability(row: pd.Series) -> str:
    share = f"Selected in {row['frequency']:.0%} of refits to"
    if "fdr" not in row:
        return f"**Stability.** {share} two-thirds of the samples."
    text = f"**Reliability.** {share} half of the samples; about {row['fdr']:.0%} of a list with it"
    if pd.isna(row["module"]):
        return f"{text} is false."
    return f"{text} is false. Its module is selected in {row['module_frequency']:.0%}."


def training_scores(result: Result) -> pd.DataFrame:
    return cached((result.fit_key, "scores"), lambda: result.analysis.scores(result.X, result.y))


def _weights(result: Result, place: int) -> Floats:
    """Stops × components."""
    block = int(result.catalogue.blocks[place])
    row = place - int(np.argmax(result.catalogue.blocks == block))
    return np.array([fit.loadings(block)[row] for fit in result.slider.fits])


def _standing(result: Result, place: int) -> str:
    blocks, selected = result.catalogue.blocks, result.selected
    rivals = list(selected[blocks[selected] == blocks[place]])
    if place not in rivals:
        return "Not selected at this λ."
    text = f"Selected at this λ: number {rivals.index(place) + 1:,} of {len(rivals):,} by weight."
    score, weight = main_score(result, place)
    own = result.analysis.prepared(
        result.X, result.y, variables=result.analysis.loadings().index[[place]]
    )
    if weight * (score * own.iloc[:, 0]).sum() < 0:
        text += (
            f" Its weight in {score.name} has the opposite sign to its correlation with it: it "
            "serves to correct the other variables, and its sign is not its direction."
        )
    return text


def _company(result: Result, place: int) -> str:
    if (table := represented(result)) is None:
        return ""
    if place in table.index:
        label = plain_markdown(result.catalogue.labels[table["stand_in"][place]])
        return f"{label} stands for it, with a correlation of {table['correlation'][place]:.2f}."
    count = int((table["stand_in"] == place).sum())
    return f"It stands for {counted(count, 'unselected variable')}." if count else ""


def main_score(result: Result, place: int) -> tuple[pd.Series, float]:
    """The scores in which it weighs most, and that weight."""
    weights = result.analysis.loadings().iloc[place].to_numpy()
    k, scores = np.abs(weights).argmax(), training_scores(result)
    return scores.iloc[
        :, result.layer_of(int(result.catalogue.blocks[place])) * len(weights) + k
    ], weights[k]


def _path(result: Result, place: int) -> None:
    slider, label = result.slider, result.catalogue.labels[place]
    block = int(result.catalogue.blocks[place])
    counts = [len(fit.model.solutions_[block].rows) for fit in slider.fits]
    weights = pd.DataFrame(_weights(result, place), counts, result.component_names)
    show_figure(variables.weight_path(weights, slider.current), "path", f"Weights of {label}")
