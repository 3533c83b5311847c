"""Choosing variables, and leaving out samples or classes."""

import pandas as pd
import streamlit as st

from poi_core.preparing.health import class_columns
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import bound, setting
from poi_ui.data.page.descriptions import show_descriptions
from poi_ui.data.plan import Plan
from poi_ui.data.sidebar import PATTERN_HELP
from poi_ui.data.store import Store

_MOST_OPTIONS = 2_000
_MOST_CLASS_COLUMNS = 6


def show_narrowing(store: Store) -> None:
    plan = store.plan()
    table = store.builder.annotated(plan)
    variables, samples = st.columns(2, gap="medium")
    with variables:
        _variables(plan)
    with samples:
        _samples(plan, table.variables.index)
        for name in class_columns(table.annotations)[:_MOST_CLASS_COLUMNS]:
            _classes(plan, name, table.annotations[name])
    if not table.descriptions.empty:
        show_descriptions(store, table)


def _variables(plan: Plan) -> None:
    st.text_input(
        "Keep only these variables",
        placeholder="All",
        help=PATTERN_HELP,
        **setting(plan, "variables"),
    )
    st.text_input(
        "Leave out these variables",
        placeholder="None",
        help=PATTERN_HELP,
        **setting(plan, "drop_variables"),
    )
    st.caption(PATTERN_HELP)


def _samples(plan: Plan, ids: pd.Index) -> None:
    st.multiselect(
        "Leave out samples",
        list(dict.fromkeys([*ids[:_MOST_OPTIONS], *plan.settings.drop_samples])),
        placeholder="None",
        accept_new_options=len(ids) > _MOST_OPTIONS,
        help="Pick or type their IDs.",
        **setting(plan, "drop_samples"),
    )


def _classes(plan: Plan, name: str, labels: pd.Series) -> None:
    dropped = plan.settings.drop_classes
    classes = labels.dropna().drop_duplicates().sort_values().head(_MOST_OPTIONS)
    st.multiselect(
        f"Leave out classes of {plain_markdown(name)}",
        list(dict.fromkeys([*classes, *dropped.get(name, [])])),
        placeholder="None",
        help="Every sample of these classes is left out.",
        **bound(
            f"classes_{name}",
            dropped.get(name, []),
            lambda plan, chosen: plan.setting(drop_classes={**dropped, name: chosen}),
        ),
    )
