"""Asking for the classes, where the data have none or several."""

import streamlit as st

from poi_core.recipe.setup import Setup
from poi_core.wording import quoted
from poi_ui.common.text import plain_markdown
from poi_ui.data.classes import in_brief, offer_groups
from poi_ui.data.sidebar import DATA_PAGE, sheet_uploader
from poi_ui.data.store import visitor_store

_MOST_RIVALS = 5
"""As many buttons as fit in a row."""


def ask_for_response(setup: Setup) -> None:
    st.info(
        f"{setup.recipe.kind} needs a response, and none was recognised in these data. Choose a "
        "column in the sidebar, or make one here."
    )
    offer_groups(visitor_store())
    sheet_uploader(visitor_store())
    st.page_link(
        DATA_PAGE, label="Type or paste a column in the sample sheet", icon=":material/edit:"
    )


def confirm_response(setup: Setup) -> None:
    store, kind, dataset = visitor_store(), setup.recipe.kind, setup.dataset
    if store.recipe(kind).response or setup.recipe.response not in dataset.rival_classes:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        guess = plain_markdown(quoted(setup.recipe.response))
        st.markdown(
            f":orange[:material/help:] {guess} is a guess. The classes are in:", width="content"
        )
        for name in dataset.rival_classes[:_MOST_RIVALS]:
            st.button(
                plain_markdown(name[:40]),
                key=f"{kind}.rival.{name}",
                help=plain_markdown(in_brief(dataset.annotations[name])),
                on_click=store.edit,
                args=(kind, lambda recipe, name=name: recipe.replace(response=name)),
            )
