"""The analysis page from top to bottom."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st
from joblib import cpu_count

from poi_ui.analysis import controls, views
from poi_ui.analysis.aligned import Fit
from poi_ui.analysis.context import Context
from poi_ui.analysis.description import Description
from poi_ui.analysis.inputs import Inputs, choose_colour, choose_response, column, gather
from poi_ui.analysis.selected import show_selected
from poi_ui.analysis.summary import sentence, show_notices
from poi_ui.analysis.work import Validation, Work
from poi_ui.common.cache import cached, digest
from poi_ui.common.shell import heading, open_page
from poi_ui.common.text import plain_markdown
from poi_ui.data.dataset import Dataset
from poi_ui.data.sidebar import choose_dataset
from poi_ui.live import Slider, live_panel
from poi_ui.results import show_results
from poi_ui.visit.settings import Form

_PARALLEL_CELLS = 2_000_000
"""Below this, threads spend too little of their time outside Python to gain anything."""
_MOST_THREADS = 5


@dataclass(frozen=True)
class _Choices:
    dataset: Dataset
    inputs: Inputs
    estimator: Any
    colour: pd.Series | None
    #: Stands for the data and the response; `key` also for every setting that changes a fit.
    identity: str
    key: str


def analysis_page(description: Description) -> None:
    with open_page(description.page):
        form = Form(description.page)
        progress = heading(description.title)
        choices = _sidebar(form, description)
        work = Work(choices.estimator, choices.inputs, choices.key, progress)
        slider = work.slider(description.page, choices.identity)
        form.publish(in_link=choices.dataset.sample is not None)
        validation = work.validation(slider)
        _panel(description, work, slider, validation, choices.colour)
        st.markdown(f"**{plain_markdown(sentence(description, work, slider, validation))}**")
        alert = st.empty()
        show_notices(work, slider)
        context = _context(description, choices, work, slider)
        show_selected(context)
        work.finish()
        show_results(context, alert)


def _sidebar(form: Form, description: Description) -> _Choices:
    dataset = choose_dataset(
        description.page, default_sample=description.sample, two_blocks=description.has_two_blocks
    )
    with st.sidebar:
        response = choose_response(form, description, dataset)
        settings = controls.basic_settings(form, description, dataset, response)
        settings |= description.own_settings(form, column(dataset, response) if response else None)
        second_block = st.container()
        colour = choose_colour(form, dataset, response)
        with st.expander("Advanced"):
            settings |= controls.advanced_settings(form, description, settings["method"])
            group = controls.choose_group(form, dataset)
        if description.has_two_blocks:
            with second_block:
                settings |= controls.held_second_block(form, settings["grid"])
    inputs = gather(description, dataset, response, group)
    n_jobs = min(_MOST_THREADS, cpu_count()) if inputs.X.size >= _PARALLEL_CELLS else None
    estimator = description.estimator(preprocess=dataset.preprocess, n_jobs=n_jobs, **settings)
    identity = digest(description.page, dataset.digest, response)
    colours = column(dataset, colour).loc[inputs.X.index] if colour else None
    return _Choices(
        dataset, inputs, estimator, colours, identity, digest(identity, settings, group)
    )


def _panel(
    description: Description,
    work: Work,
    slider: Slider[Fit],
    validation: Validation | None,
    colour: pd.Series | None,
) -> None:
    quantity, blocks = description.criteria[work.estimator.criterion], work.inputs.blocks
    names = views.component_names(description, slider.stop.fit.model)
    titles = ["First block", "Second block"] if description.has_two_blocks else ["Loadings"]
    heatmaps = cached(
        (work.key, "heatmaps", slider.typed is not None and slider.stop.setting),
        lambda: [
            views.heatmap_views(title, slider.fits, index, list(blocks[index]), names)
            for index, title in enumerate(titles)
        ],
    )
    live_panel(
        slider,
        [
            [
                views.scores_view(description, work, slider, colour),
                views.curve_view(quantity, work, validation),
            ],
            [*heatmaps, views.strength_views(description, slider, validation)],
        ],
        total=blocks[0].shape[1],
        unit="first-block variables" if description.has_two_blocks else "variables",
        readouts=views.readouts(quantity, work, slider, validation),
    )


def _context(
    description: Description, choices: _Choices, work: Work, slider: Slider[Fit]
) -> Context:
    fit, inputs = slider.stop.fit, choices.inputs
    return Context(
        page=description.page,
        dataset=choices.dataset,
        X=inputs.X,
        y=inputs.y,
        groups=inputs.groups,
        colour=choices.colour,
        code=inputs.code,
        estimator=choices.estimator,
        model=fit.model,
        path=work.path,
        curve=work.curve,
        stop=slider.current if slider.typed is None else None,
        order=fit.order,
        signs=fit.signs,
        component_names=views.component_names(description, fit.model),
        key=choices.key,
        fit_key=digest(choices.key, slider.stop.setting),
    )
