"""The analysis page from top to bottom: it edits a recipe, runs it, and shows the result."""

from dataclasses import replace
from typing import Any

import streamlit as st

from poi_core import InputError, Recipe
from poi_core.recipe.analyses import describe
from poi_core.recipe.setup import Setup, set_up
from poi_core.running.result import Result
from poi_core.running.run import result_of
from poi_core.running.slider import MARKS
from poi_core.running.summary import sentence
from poi_ui.analysis.controls import OwnControls, RecipeForm, show_controls
from poi_ui.analysis.panel import show_panel
from poi_ui.analysis.picks import show_left_out
from poi_ui.analysis.response import ask_for_response, confirm_response
from poi_ui.analysis.selected import show_selected
from poi_ui.analysis.summary import show_notices
from poi_ui.common.shell import heading, open_page
from poi_ui.common.text import plain_markdown
from poi_ui.data.doubts import show_lapsed
from poi_ui.data.earlier import remember_in_browser
from poi_ui.data.sidebar import choose_dataset
from poi_ui.data.store import Store, visitor_store
from poi_ui.results import show_results
from poi_ui.results.details import show_details
from poi_ui.results.reality import with_checks
from poi_ui.visit.position import position_of
from poi_ui.visit.worker import PageWorker

_RULES = {mark: rule for rule, mark in MARKS.items()}


def analysis_page(
    kind: str, title: str, sample: str, own_controls: OwnControls | None = None
) -> None:
    """`sample` is the one that it opens on."""
    with open_page(kind):
        form, store, progress = RecipeForm(kind), visitor_store(), heading(title)
        dataset = choose_dataset(kind, default_sample=sample, n_blocks=describe(kind).n_blocks)
        form.follow_link()
        earlier = _follow_slider(store, kind)
        setup = set_up(store.recipe(kind), dataset)
        with st.sidebar:
            show_left_out()
            show_controls(form, setup, own_controls)
        with st.container(key="questions"):
            remember_in_browser(store)
            show_lapsed(setup.lapsed)
            confirm_response(setup)
        if setup.description.needs_response and setup.response is None:
            return ask_for_response(setup)
        worker = PageWorker(setup.key, progress)
        result = with_checks(_result(setup, worker, earlier))
        form.publish_recipe(setup)
        _show(result, worker)


def _show(result: Result, worker: PageWorker) -> None:
    assert result.fitting
    show_panel(result)
    # Emptying it in every run would make the page jump, but an old verdict must not linger.
    alert = st.empty() if result.fitting.is_pending else st.container()
    st.markdown(plain_markdown(sentence(result)))
    show_notices(result.fitting, result.slider)
    show_selected(result)
    show_details(result)
    worker.await_curve(result.fitting)
    show_results(result, alert)
    worker.finish()


def _follow_slider(store: Store, kind: str) -> dict[str, Any]:
    """Put the slider's last move into the recipe. Returns where it stood before."""
    position, recipe = position_of(kind), store.recipe(kind)
    if not position.is_moved:
        return {"penalty": None}
    rule, position.is_moved = _RULES.get(position.mark or ""), False
    moved = {"rule": rule, "penalty": None} if rule else {"penalty": position.setting}
    store.edit(kind, lambda recipe: recipe.replace(**moved))
    return {"penalty": recipe.penalty}


def _result(setup: Setup, worker: PageWorker, earlier: dict[str, Any]) -> Result:
    """A penalty that cannot be fitted is explained at the slider, which goes back."""
    try:
        return result_of(setup, worker)
    except InputError as error:
        if setup.recipe.penalty is None:
            raise

        def back(recipe: Recipe) -> Recipe:
            return recipe.replace(**earlier)

        result = result_of(replace(setup, recipe=back(setup.recipe)), worker)
        visitor_store().edit(setup.recipe.kind, back)
        position_of(setup.recipe.kind).problem = str(error)
        return result
