"""The corner of the file, coloured by role, and the ways to correct where the measurements are."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from poi_core.reading.corner import CELL_ROLES
from poi_core.reading.options import Corner, Reading
from poi_ui.data.controls import bound
from poi_ui.data.plan import Plan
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
    plan = store.plan()
    reading = store.builder.read(plan.table).reading
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if isinstance(reading.long, list):
            _long_columns(reading.long, reading.columns)
        else:
            _measurements(reading)
        st.checkbox(
            "Long table",
            help="On if the file has a row for each measurement: a sample, a variable, a value.",
            **bound(
                "long", bool(reading.long), lambda plan, on: plan.reading(long=on, transpose=None)
            ),
        )
        if plan.table.options.keys() & {"block", "long"}:
            st.button(
                "Detect again",
                type="tertiary",
                help="Discard these choices, and those of roles.",
                on_click=store.ask,
                args=(lambda plan: plan.reading(long=None),),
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
        st.selectbox(
            "Measurements",
            reading.blocks,
            placeholder="A range of columns",
            width=_WIDTH,
            help="The file has several blocks of columns for the same samples.",
            **bound(
                "block",
                reading.block if reading.block in reading.blocks else None,
                lambda plan, block: plan.reading(block=block),
            ),
        )
    for place, end in enumerate(("First", "Last")[: len(reading.span)]):
        st.selectbox(
            f"{end} column of measurements",
            _options(reading.columns, reading.span),
            width=_WIDTH,
            help="Columns outside this range describe the variables or annotate the samples.",
            **bound(f"block_{end}", reading.span[place], _changing("block", reading.span, place)),
        )


def _long_columns(long: list[Any], columns: Sequence[str]) -> None:
    for place, noun in enumerate(("Samples", "Variables")):
        chosen = long[place]
        st.multiselect(
            f"{noun} are named in",
            columns,
            width=_WIDTH + 70,
            help="Add a column if it takes both to tell them apart; then remove the one to go.",
            **bound(
                f"long_{noun}",
                [chosen] if isinstance(chosen, str) else chosen,
                _changing("long", long, place),
            ),
        )
    st.selectbox(
        "Values are in",
        columns,
        width=_WIDTH,
        help="The column of measurements.",
        **bound("long_values", long[2], _changing("long", long, 2)),
    )


def _changing(option: str, parts: Sequence[Any], place: int) -> Callable[[Plan, Any], Plan]:
    """A long table's columns are shown as they came out, so Transpose has done its work."""
    more = {"transpose": None} if option == "long" else {}

    def changed(plan: Plan, part: Any) -> Plan:
        return plan.reading(**{option: [*parts[:place], part, *parts[place + 1 :]]}, **more)

    return changed


def _options(columns: Sequence[str], chosen: Sequence[str]) -> list[str]:
    """The measurements begin and end near the edges of even the widest file."""
    return list(dict.fromkeys([*columns[:_MOST_OPTIONS], *columns[-_MOST_OPTIONS:], *chosen]))
