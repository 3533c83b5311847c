"""A clicked variable's part in the fit: its rank, its path along λ and its stability."""

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from poi_core import selection_frequency
from poi_core.arrays import Floats
from poi_core.wording import counted
from poi_ui.analysis.context import Context
from poi_ui.analysis.variable_tables import (
    known_frequency,
    represented,
    selected_places,
)
from poi_ui.common.cache import cached
from poi_ui.common.text import plain_markdown
from poi_ui.live.figures import show_figure
from poi_ui.results.charts import variables
from poi_ui.visit.jobs import background

STABILITY_SLOT = "stability of a variable"


def show_in_fit(context: Context, place: int) -> DeltaGenerator:
    """Returns a place for `show_stability`, which may have to wait and so is called last."""
    st.markdown(f"**In the fit.** {_standing(context, place)} {_company(context, place)}")
    stability = st.empty()
    _path(context, place)
    return stability


def show_stability(context: Context, place: int, stability: DeltaGenerator) -> None:
    if (frequency := known_frequency(context)) is None and context.curve is not None:
        X, y, design = context.X, context.y, context.inputs.design
        frequency = background(
            STABILITY_SLOT,
            (context.fit_key, "frequency"),
            lambda progress: selection_frequency(context.model, X, y, **design, progress=progress),
        ).wait("Refitting on resamples…", stability)
    if frequency is not None:
        stability.markdown(
            f"**Stability.** Selected in {frequency.iloc[place]:.0%} of refits to two-thirds of "
            "the samples."
        )


def training_scores(context: Context) -> pd.DataFrame:
    return cached(
        (context.fit_key, "scores"), lambda: context.analysis.scores(context.X, context.y)
    )


def _weights(context: Context, place: int) -> Floats:
    """Stops × components."""
    block = int(context.catalogue.blocks[place])
    row = place - int(np.argmax(context.catalogue.blocks == block))
    return np.array([fit.loadings(block)[row] for fit in context.slider.fits])


def _standing(context: Context, place: int) -> str:
    blocks, selected = context.catalogue.blocks, selected_places(context)
    rivals = list(selected[blocks[selected] == blocks[place]])
    if place not in rivals:
        return "Not selected at this λ."
    text = f"Selected at this λ: number {rivals.index(place) + 1:,} of {len(rivals):,} by weight."
    score, weight = main_score(context, place)
    if weight * (score @ context.analysis.prepared(context.X, context.y).iloc[:, place]) < 0:
        text += (
            f" Its weight in {score.name} has the opposite sign to its correlation with it: it "
            "serves to correct the other variables, and its sign is not its direction."
        )
    return text


def _company(context: Context, place: int) -> str:
    if (table := represented(context)) is None:
        return ""
    if place in table.index:
        label = plain_markdown(context.catalogue.labels[table["stand_in"][place]])
        return f"{label} stands for it, with a correlation of {table['correlation'][place]:.2f}."
    count = int((table["stand_in"] == place).sum())
    return f"It stands for {counted(count, 'unselected variable')}." * bool(count)


def main_score(context: Context, place: int) -> tuple[pd.Series, float]:
    """The scores in which it weighs most, and that weight."""
    weights = context.analysis.loadings().iloc[place].to_numpy()
    k, scores = np.abs(weights).argmax(), training_scores(context)
    return scores.iloc[:, context.catalogue.blocks[place] * len(weights) + k], weights[k]


def _path(context: Context, place: int) -> None:
    slider, label = context.slider, context.catalogue.labels[place]
    block = int(context.catalogue.blocks[place])
    counts = [len(fit.model.solutions_[block].rows) for fit in slider.fits]
    weights = pd.DataFrame(_weights(context, place), counts, context.component_names)
    show_figure(variables.weight_path(weights, slider.current), "path", f"Weights of {label}")
