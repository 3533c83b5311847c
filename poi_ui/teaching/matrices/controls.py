"""The sidebar of the Matrices page."""

from typing import Any

import streamlit as st

from poi_core.for_pages import METHODS
from poi_core.recipe.files import File
from poi_core.recipe.setup import MOST_COMPONENTS
from poi_core.running.summary import RELAXED
from poi_core.wording import quoted
from poi_ui.analysis import controls
from poi_ui.teaching.matrices.examples import EXAMPLES, example_files
from poi_ui.teaching.matrices.inputs import TITLES, B, ask_for_files
from poi_ui.visit.settings import Form

OWN = "Upload my own"
_PAPERS = "the paper's"


def choose_files(form: Form) -> dict[str, File]:
    help = "Upload matrices of your own, or try the page on an example."
    source = form.choice("matrices", "Matrices", [*EXAMPLES, OWN], help)
    if source == OWN:
        return ask_for_files()
    st.caption(f"{EXAMPLES[source]} To bring your own files, choose “{OWN}” above.")
    return example_files(source)


def choose_settings(form: Form, size: int, has_b: bool) -> dict[str, Any]:
    """The arguments of `matrix_path`."""
    most = min(MOST_COMPONENTS, size)
    help = f"How many eigenvectors to find: at most {most} here."
    settings: dict[str, Any] = {
        "n_components": form.number("components", "Components", (1, most), min(2, most), help)
    }
    methods = {name: label for name, label in controls.METHODS.items() if name in METHODS}
    help = "C methods drop whole variables, L methods single loadings. Fast POI takes one step."
    settings["method"] = form.choice("method", "Method", methods, help)
    with st.expander("Advanced"):
        settings |= {"grid": controls.choose_grid(form), "relax": controls.choose_relaxation(form)}
        if has_b:
            settings["ridge"] = controls.choose_ridge(form)
    return settings


def in_words(files: dict[str, File], settings: dict[str, Any]) -> str:
    """All that shapes the result, some of which is set in a closed section."""
    parts = [f"{title} is {quoted(files[title].name)}" for title in TITLES if title in files]
    if B not in files:
        parts.insert(1, "B is the identity")
    if settings["grid"] == "paper":
        parts.append("the stops are the paper's grid")
    if relax := settings["relax"]:
        parts.append(f"the fit is relaxed {RELAXED[relax]}")
    if (ridge := settings.get("ridge", "auto")) != "auto":
        parts.append(f"the ridge is {_PAPERS if ridge == 'paper' else format(ridge, 'g')}")
    return f"{'; '.join(parts)}."
