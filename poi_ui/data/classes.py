"""Getting classes at one click: from the samples' names, or by settling which column has them."""

import pandas as pd
import streamlit as st

from poi_core import groups_in_names
from poi_core.figures.text import told_apart
from poi_core.for_pages import natural_order
from poi_core.recipe.data import Data
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import asking
from poi_ui.data.store import Store

_COLUMN = "group"
_NAMED, _LONGEST = 4, 24
"""A button names so many classes, in so many characters each."""


def offer_groups(store: Store) -> bool:
    """Buttons for the groupings in the sample names that no annotation has yet. Says if any."""
    data, table = store.data(), store.whole_table()
    ids = table.variables.index

    def unknown() -> dict[tuple[int, ...], pd.Series]:
        known = {pd.factorize(column)[0].tobytes() for _, column in table.annotations.items()}
        found = groups_in_names(ids).items()
        return {parts: it for parts, it in found if pd.factorize(it)[0].tobytes() not in known}

    offers = store.keep(("groups in names", data.tables[0], data.sheets, data.edits), unknown)
    if offers:
        st.markdown("**The sample names fall into groups.** Use these as classes:")
        with st.container(horizontal=True, gap="xsmall"):
            for place, (parts, groups) in enumerate(offers.items()):
                name = free_name(_COLUMN, [*table.annotations, *table.variables])
                asking(
                    plain_markdown(in_brief(groups)),
                    f"groups_{place}",
                    lambda data, parts=parts, name=name: _grouped(data, name, parts),  # type: ignore[misc]
                    type="secondary" if place or len(table.annotations.columns) else "primary",
                    help=f"Adds the column “{name}” to the sample sheet, on the Data page.",
                )
    return bool(offers)


def in_brief(column: pd.Series) -> str:
    sizes = column.value_counts().loc[lambda sizes: sizes > 0]
    classes = natural_order(sizes.index)
    each = zip(told_apart(classes, _LONGEST)[:_NAMED], classes, strict=False)
    text = ", ".join(f"{short} ({sizes[name]:,})" for short, name in each)
    return text if len(classes) <= _NAMED else f"{text} and {len(classes) - _NAMED:,} more"


def free_name(name: str, taken: list[str]) -> str:
    names = (name if count == 1 else f"{name} {count}" for count in range(1, len(taken) + 2))
    return next(each for each in names if each not in set(taken))


def _grouped(data: Data, name: str, parts: tuple[int, ...]) -> Data:
    return data.editing(name, name_parts=parts)
