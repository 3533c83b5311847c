"""The corner of the file, coloured by role, and the ways to correct where the measurements are."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from poi_core.reading import CELL_ROLES, Corner, Reading
from poi_core.recipe.data import Data
from poi_ui.data.controls import asking, bound
from poi_ui.data.store import Store

#: For each role, the colour of its badge, and a tint like it that suits both themes.
_COLOURS = dict(
    zip(
        CELL_ROLES,
        [
            ("blue", "background-color: rgba(28, 131, 225, 0.16)"),
            ("violet", "background-color: rgba(154, 93, 255, 0.22)"),
            ("orange", "background-color: rgba(255, 164, 33, 0.25)"),
            ("green", "background-color: rgba(33, 195, 84, 0.2)"),
            ("gray", "color: rgb(140, 140, 140)"),
        ],
        strict=True,
    )
)
_MOST_OPTIONS = 1_000
_WIDTH = 230


def show_block(store: Store) -> None:
    reading = store.table().reading
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if isinstance(reading.long, list):
            _long_columns(reading.long, reading.columns)
        else:
            _measurements(reading)
        bound(
            st.checkbox,
            "Long table",
            key="long",
            value=bool(reading.long),
            change=lambda data, on: data.reading(long=on, transpose=None, block=None),
            help="On if the file has a row for each measurement: a sample, a variable, a value.",
            width="content",
        )
        if store.data().tables[0].options.keys() & {"block", "long"}:
            asking(
                "Detect again",
                "detect",
                lambda data: data.reading(long=None, block=None),
                type="tertiary",
                help="Discard these choices.",
            )
    if reading.corner:
        _corner(reading.corner)


def _corner(corner: Corner) -> None:
    styles = corner.roles.map(lambda role: _COLOURS[role][1]).rename(columns=str)
    cells = corner.cells.rename(columns=str).style.apply(lambda _: styles, axis=None)
    st.dataframe(cells, height=300 if len(styles) > 10 else "content", row_height=26)
    legend = " ".join(f":{colour}-badge[{role}]" for role, (colour, _) in _COLOURS.items())
    st.caption(f"{legend} The file's edges and the start of its measurements, by row and column.")


def _measurements(reading: Reading) -> None:
    if reading.blocks:
        bound(
            st.selectbox,
            "Measurements",
            reading.blocks,
            key="block",
            value=reading.block if reading.block in reading.blocks else None,
            change=lambda data, block: data.reading(block=block),
            placeholder="A range of columns",
            width=_WIDTH,
            help="The file has several blocks of columns for the same samples.",
        )
    for place, end in enumerate(("First", "Last")[: len(reading.span)]):
        bound(
            st.selectbox,
            f"{end} column of measurements",
            _options(reading.columns, reading.span),
            key=f"block_{end}",
            value=reading.span[place],
            change=_changing("block", reading.span, place),
            width=_WIDTH,
            help="Columns outside this range describe the variables or annotate the samples.",
        )


def _long_columns(long: list[Any], columns: Sequence[str]) -> None:
    for place, noun in enumerate(("Samples", "Variables")):
        chosen = long[place]
        bound(
            st.multiselect,
            f"{noun} are named in",
            columns,
            key=f"long_{noun}",
            value=[chosen] if isinstance(chosen, str) else chosen,
            change=_changing("long", long, place),
            width=_WIDTH + 70,
            help="Add a column if it takes both to tell them apart; then remove the one to go.",
        )
    bound(
        st.selectbox,
        "Values are in",
        columns,
        key="long_values",
        value=long[2],
        change=_changing("long", long, 2),
        width=_WIDTH,
        help="The column of measurements.",
    )


def _changing(option: str, parts: Sequence[Any], place: int) -> Callable[[Data, Any], Data]:
    """A long table's columns are shown as they came out, so Transpose has done its work."""
    more: dict[str, Any] = {"transpose": None} if option == "long" else {}

    def changed(data: Data, part: Any) -> Data:
        return data.reading(
            0, "tables", **{option: [*parts[:place], part, *parts[place + 1 :]]}, **more
        )

    return changed


def _options(columns: Sequence[str], chosen: Sequence[str]) -> list[str]:
    """The measurements begin and end near the edges of even the widest file."""
    return list(dict.fromkeys([*columns[:_MOST_OPTIONS], *columns[-_MOST_OPTIONS:], *chosen]))
