"""Opening whatever file a visitor gives: a table, a saved analysis or a whole download."""

from dataclasses import replace

import streamlit as st

from poi_core import Analysis, InputError, Recipe
from poi_core.recipe.files import File, Source
from poi_core.running.saved import Saved, is_saved, open_saved
from poi_core.wording import listed, quoted
from poi_ui.common.text import plain_markdown
from poi_ui.data.store import Store, visitor_store
from poi_ui.data.uploads import uploader
from poi_ui.visit.memory import tab_memory

_LOADED, _AT_THE_TOP = "loaded_analysis", "loaded_analysis_is_announced"


def loaded_analysis() -> Analysis | None:
    saved: Saved | None = tab_memory().get(_LOADED)
    return saved.analysis if saved else None


def open_file(file: File) -> None:
    if is_saved(file.read()):
        load(file, announce=True)
    else:
        visitor_store().open(Source(file))


def load(file: File, announce: bool = False) -> None:
    """With all its files it opens as a data set of its own. No upload is changed unasked."""
    _take(open_saved(file), announce)


def announce_loaded(store: Store) -> None:
    """For one that came through the uploader for tables, and could not be opened."""
    if tab_memory().get(_AT_THE_TOP):
        show_loaded(store)
        st.button("Close", type="tertiary", on_click=tab_memory().pop, args=(_AT_THE_TOP, None))


def is_announced() -> bool:
    return bool(tab_memory().get(_AT_THE_TOP))


def show_loaded(store: Store) -> None:
    """What a loaded analysis that is not on the page lacks, and the ways to get it there."""
    saved: Saved = tab_memory()[_LOADED]
    text = f"A saved {saved.analysis.kind} is loaded, and ready under Take it away, New samples."
    if saved.analysis.recipe is None:
        st.info(f"{text} It was saved in Python, so it has no settings for a page.")
        return
    uploaded = tuple(file for each in list(store.uploads.values()) for file in each.data.files)
    recipe = Saved(saved.analysis, saved.files + uploaded).recipe_on()
    if lacking := [file.name for file in recipe.data.files if file.content is None]:
        text += f" To see it on a page, add {listed(lacking)} below."
    st.info(plain_markdown(f"{text} It is not the fit on this page."))
    with st.container(horizontal=True):
        if not lacking:
            help = "With its own files, as a further data set. The others stay as they are."
            st.button("Open it", type="primary", help=help, on_click=_open, args=(recipe,))
        if store.shown in store.uploads:
            st.button(
                "Apply the saved settings",
                help=plain_markdown(f"Replace the choices made on {quoted(store.data().name)}."),
                on_click=_apply,
                args=(saved,),
            )
    if lacking:
        help = "The very file that it was saved with."
        uploader("Its data", "own_file", lambda it: _take(_with(saved, it, uploaded)), help)


def _with(saved: Saved, file: File, uploaded: tuple[File, ...]) -> Saved:
    more = replace(saved, files=(*saved.files, file, *uploaded))
    if not any(it.sha256 == file.sha256 for it in more.recipe_on().data.files):
        raise InputError(
            "It is not a file that the analysis was saved with. To use it all the "
            "same, open it in the sidebar and apply the saved settings."
        )
    return more


def _take(saved: Saved, announce: bool | None = None) -> None:
    tab_memory()[_LOADED] = saved
    tab_memory()["new_samples_model"] = True  # the loaded one, until the visitor says otherwise
    st.session_state.pop("new_samples_model", None)
    if announce is not None:
        tab_memory()[_AT_THE_TOP] = announce
    if saved.is_whole:
        _open(saved.recipe_on())


def _open(recipe: Recipe) -> None:
    tab_memory().pop(_AT_THE_TOP, None)
    visitor_store().open_recipe(recipe)


def _apply(saved: Saved) -> None:
    """The data on show take the places of its own. Sheets that it has no place for stay."""
    store, recipe = visitor_store(), saved.analysis.recipe
    assert recipe
    tab_memory().pop(_AT_THE_TOP, None)
    store.ask(
        lambda data: recipe.data.on([], saved.files).following(data),
        failure="The saved settings were not applied",
        recipes=(recipe,),
        page=recipe.kind,
    )
