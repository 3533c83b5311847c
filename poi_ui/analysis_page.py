"""The analysis page from top to bottom."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st
from joblib import cpu_count

from poi_core.estimators.base import SparseEstimator
from poi_ui.analysis import controls, views
from poi_ui.analysis.aligned import Fit
from poi_ui.analysis.catalogue import catalogue_of
from poi_ui.analysis.context import Context
from poi_ui.analysis.description import Description
from poi_ui.analysis.inputs import (
    Dependence,
    Inputs,
    choose_colour,
    choose_response,
    column,
    gather,
)
from poi_ui.analysis.panel import show_panel
from poi_ui.analysis.picks import show_left_out
from poi_ui.analysis.selected import show_selected
from poi_ui.analysis.summary import sentence, show_notices
from poi_ui.analysis.work import Work
from poi_ui.common.cache import cached, digest
from poi_ui.common.shell import heading, open_page
from poi_ui.common.text import plain_markdown
from poi_ui.data.dataset import Dataset
from poi_ui.data.sidebar import choose_dataset
from poi_ui.live import Slider
from poi_ui.results import show_results
from poi_ui.results.details import show_details
from poi_ui.visit.settings import Form

_PARALLEL_CELLS = 2_000_000
"""Below this, threads spend too little of their time outside Python to gain anything."""
_MOST_THREADS = 5


@dataclass(frozen=True)
class _Choices:
    dataset: Dataset
    inputs: Inputs
    design: Dependence
    estimator: SparseEstimator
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
        form.publish()
        context = _context(description, choices, work, slider)
        show_panel(context, work)
        # Emptying it in every run would make the page jump, but an old verdict must not linger.
        alert = st.empty() if work.is_pending else st.container()
        text = sentence(description, work, slider, context.validation)
        st.markdown(plain_markdown(text))
        show_notices(work, slider)
        show_selected(context)
        show_details(context)
        work.finish()
        show_results(context, alert)


def _sidebar(form: Form, description: Description) -> _Choices:
    dataset = choose_dataset(
        description.page, default_sample=description.sample, two_blocks=description.has_two_blocks
    )
    with st.sidebar:
        show_left_out()
        response = choose_response(form, description, dataset)
        settings = controls.basic_settings(form, description, dataset, response)
        values = column(dataset, response) if response else None
        settings |= description.own_settings(form, values, settings)
        second_block = st.container()
        colour = choose_colour(form, dataset, response)
        with st.expander("Advanced"):
            design = controls.choose_design(form, dataset, response)
            settings |= controls.advanced_settings(form, description.estimator(**settings))
        if description.has_two_blocks:
            with second_block:
                settings |= controls.held_second_block(form, settings["grid"])
    inputs = gather(description, dataset, response, design)
    n_jobs = min(_MOST_THREADS, cpu_count()) if inputs.X.size >= _PARALLEL_CELLS else None
    estimator = description.estimator(
        preprocess=dataset.preprocess, within_groups=design.within, n_jobs=n_jobs, **settings
    )
    identity = digest(description.page, dataset.digest, response)
    colours = column(dataset, colour).loc[inputs.X.index] if colour else None
    return _Choices(
        dataset, inputs, design, estimator, colours, identity, digest(identity, settings, design)
    )


def _context(
    description: Description, choices: _Choices, work: Work, slider: Slider[Fit]
) -> Context:
    model, validation = slider.stop.fit.model, work.validation(slider)
    if validation:
        curve, row = validation.places[slider.current]
        model = curve.calibrated(model, row)
    catalogue = cached(
        (choices.identity, "catalogue", choices.design),
        lambda: catalogue_of(choices.dataset, choices.inputs, model),
    )
    return Context(
        description=description,
        dataset=choices.dataset,
        inputs=choices.inputs,
        catalogue=catalogue,
        colour=catalogue.colouring(choices.dataset, choices.colour),
        estimator=choices.estimator,
        model=model,
        path=work.path,
        curve=work.curve,
        slider=slider,
        validation=validation,
        component_names=views.component_names(description, model),
        key=choices.key,
        fit_key=digest(choices.key, slider.stop.setting),
    )
