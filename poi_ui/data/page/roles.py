"""Each column's role, in a table that the visitor can edit."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from poi_ui.data.plan import Plan
from poi_ui.data.store import Store

_LABELS = {
    "id": "Sample ID",
    "annotation": "Annotation",
    "ignore": "Left out",
    "variable": "Variable",
}
_SHOWN = 200


def show_roles(store: Store) -> None:
    roles = pd.Series(store.builder.read(store.plan().table).reading.roles)
    table, guide = st.columns([3, 2], gap="medium")
    search = guide.text_input(
        "Find a column", key="data_role_search", help="Show the columns whose name holds this text."
    )
    guide.caption(
        "**Variables** are analysed. **Annotations** describe the samples: classes, a response, "
        "subjects, dates. Double-click a role to change it."
    )
    found = roles[roles.index.str.contains(search, case=False, regex=False)]
    shown = pd.concat([found[found != "variable"], found[found == "variable"]]).head(_SHOWN)
    if len(found) > _SHOWN:
        guide.caption(f"Showing {_SHOWN} of {len(found):,} columns; search for the others.")
    key = f"data_roles_{store.revision}_{store.shown}_{search}"

    def edited() -> None:
        role_of = {label: role for role, label in _LABELS.items()}
        edits = st.session_state[key]["edited_rows"].items()
        chosen = {str(shown.index[row]): role_of[edit["Role"]] for row, edit in edits}
        store.ask(lambda plan: with_roles(plan, chosen))

    table.data_editor(
        pd.DataFrame({"Column": shown.index, "Role": shown.map(_LABELS).to_numpy()}),
        column_config={
            "Role": st.column_config.SelectboxColumn(
                options=list(_LABELS.values()), required=True, help="Double-click to change."
            )
        },
        disabled=["Column"],
        hide_index=True,
        height=266 if len(shown) > 7 else "content",
        key=key,
        on_change=edited,
    )


def with_roles(plan: Plan, chosen: dict[str, str]) -> Plan:
    roles = dict(plan.table.options.get("roles", {}))
    if "id" in chosen.values():
        roles = {name: "annotation" if role == "id" else role for name, role in roles.items()}
        plan = plan.setting(drop_samples=[])
    return replace(plan, table=plan.table.having(roles=roles | chosen))
