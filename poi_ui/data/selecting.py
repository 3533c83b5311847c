"""A box in which variables are named."""

import streamlit as st

from poi_core.for_pages import choose_columns, terms_of
from poi_core.recipe.data import Data
from poi_ui.data.controls import bound
from poi_ui.data.store import visitor_store

PATTERN_HELP = (
    "Separate entries with commas. Each is a name or label, a pattern such as `ACAT*`, a range "
    "such as `x_001..x_050` or `1..50`, or a condition on a description such as `m/z > 300` or "
    "`taxonomy = *Firmicutes*`."
)


def terms_box(label: str, name: str, placeholder: str, help: str = PATTERN_HELP) -> None:
    """For the field `name` of the data. A new entry that matches nothing is refused."""
    store = visitor_store()

    def change(data: Data, text: str) -> Data:
        table = store.whole_table()
        measured = table.annotations.select_dtypes("number") if name == "second_columns" else {}
        columns = table.variables.columns.union(list(measured), sort=False)
        known = {*terms_of(getattr(data, name), columns), *measured}
        new = [term for term in terms_of(text, columns) if term not in known]
        choose_columns(table.descriptions, new, table.label)
        return data.replace(**{name: text})

    terms = getattr(store.data(), name)
    text = terms if isinstance(terms, str) else "; ".join(terms)
    style = {"placeholder": placeholder, "help": help}
    bound(st.text_input, label, key=name, value=text, change=change, **style)
