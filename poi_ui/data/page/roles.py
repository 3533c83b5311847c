"""Each column's role, in a table that the visitor can edit."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from poi_core.reading import Reading
from poi_core.recipe.data import Data
from poi_ui.data.controls import show_problem
from poi_ui.data.store import Store

_LABELS = {
    "id": "Sample ID",
    "annotation": "Annotation",
    "ignore": "Left out",
    "variable": "Variable",
}
_LINE_LABELS = {
    "id": "Variable ID",
    "description": "Description",
    "ignore": "Left out",
    "sample": "Sample",
}
_SHEET_LABELS = {"id": "ID", "numbers": "Numbers", "ignore": "Left out", "classes": "Classes"}
_SHOWN = 200


def show_roles(store: Store) -> None:
    reading = store.table().reading
    nouns = ("Row", "Column") if reading.transpose and not reading.long else ("Column", "Row")
    has_lines = bool(reading.line_roles) and not reading.long
    *tables, guide = st.columns([3, 3, 2] if has_lines else [3, 2], gap="medium")
    search = guide.text_input(
        "Find a name", key="data_role_search", help="Show only the names that hold this text."
    )
    guide.caption(
        "**Variables** are analysed. **Annotations** describe the samples: classes, a response, "
        "subjects, dates. **Descriptions** say what the variables are. Double-click a role to "
        "change it."
    )
    with tables[0]:
        _editor(store, nouns[0], reading.roles, _LABELS, search)
    if has_lines:
        with tables[1]:
            _editor(store, nouns[1], reading.line_roles, _LINE_LABELS, search)


def show_sheet_roles(store: Store, index: int, reading: Reading) -> None:
    _editor(store, "Column", reading.roles, _SHEET_LABELS, "", (index, "sheets"))


def _editor(
    store: Store,
    noun: str,
    roles: Mapping[str, str],
    labels: Mapping[str, str],
    search: str,
    source: tuple[int, str] = (0, "tables"),
) -> None:
    """The usual role, which is the last of `labels`, comes last in the table too."""
    found = pd.Series(roles)
    found = found[found.index.str.contains(search, case=False, regex=False)]
    usual = found == list(labels)[-1]
    shown = pd.concat([found[~usual], found[usual]]).head(_SHOWN)
    control = f"roles_{noun}_{source}"
    key = f"data_{control}_{store.revision}_{store.shown}_{search}"

    def edited() -> None:
        role_of = {label: role for role, label in labels.items()}
        edits = st.session_state[key]["edited_rows"].items()
        chosen = {str(shown.index[row]): role_of[edit["Role"]] for row, edit in edits}
        store.ask(lambda data: _with_roles(data, source, chosen, roles), control=(control, None))

    st.data_editor(
        pd.DataFrame({noun: shown.index, "Role": shown.map(labels).to_numpy()}),
        column_config={
            "Role": st.column_config.SelectboxColumn(
                options=list(labels.values()), required=True, help="Double-click to change."
            )
        },
        disabled=[noun],
        hide_index=True,
        height=266 if len(shown) > 7 else "content",
        key=key,
        on_change=edited,
    )
    show_problem(control)
    if len(found) > _SHOWN:
        st.caption(f"Showing {_SHOWN} of {len(found):,}; search for the others.")


def _with_roles(
    data: Data, source: tuple[int, str], chosen: dict[str, str], peers: Mapping[str, str]
) -> Data:
    """`peers` are the names among which one at most is the ID."""
    index, part = source
    roles = dict(getattr(data, part)[index].options.get("roles", {}))
    if "id" in chosen.values():
        former = "annotation" if part == "tables" else "classes"
        roles |= {name: former for name in roles if roles[name] == "id" and name in peers}
    return data.reading(index, part, roles=roles | chosen)
