"""Each guess about a file's format, and a way to overrule it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from poi_core.errors import InputError
from poi_core.reading.decoding import CODE_PAGES
from poi_core.reading.options import Reading
from poi_core.reading.separators import SEPARATORS
from poi_core.wording import quoted
from poi_ui.data.controls import bound, showing
from poi_ui.data.plan import File, Input
from poi_ui.data.store import Store, visitor_store

_OPTIONS: dict[str, tuple[str, Mapping[Any, str], str]] = {
    "transpose": (
        "Samples are in",
        {False: "rows", True: "columns"},
        "Choose columns if the file has a row for each variable.",
    ),
    "header": (
        "The first row holds",
        {True: "names", False: "data"},
        "Whether the table begins with a row of names.",
    ),
    "decimal": (
        "Decimal mark",
        {".": "point (1.5)", ",": "comma (1,5)"},
        "The other of the two is then a thousands mark.",
    ),
    "separator": ("Separator", SEPARATORS, "What stands between the cells of a row."),
    "encoding": (
        "Encoding",
        {"utf-8": "UTF-8", "utf-16": "UTF-16", **CODE_PAGES},
        "Change this if accents or other scripts look wrong.",
    ),
}


def show_reading(store: Store) -> None:
    source = store.plan().table

    def change(**options: Any) -> None:
        store.ask(lambda plan: plan.reading(**options))

    reading_controls("read", source, store.builder.read(source).reading, change)
    st.text_input(
        "Numbers that mean missing",
        placeholder="Such as -999",
        width=230,
        help="Separate several with semicolons. Empty cells, NA and the like need no mention.",
        **bound(
            "missing",
            "; ".join(f"{code:.15g}" for code in source.options.get("missing", ())),
            lambda plan, text: replace(plan, table=plan.table.having(missing=_codes(text))),
        ),
    )


def show_refused(store: Store, source: Input) -> None:
    with st.expander("Try that file with other settings"):
        reading_controls("retry", source, None, lambda **them: store.open(source.having(**them)))


def show_paste(store: Store) -> None:
    with st.form("data_paste", clear_on_submit=True, border=False):
        st.text_area(
            "Cells copied from a spreadsheet",
            key="data_pasted",
            help="Copy the table with its row of names, and paste it here.",
        )
        st.form_submit_button(
            "Use these cells",
            help="Read the pasted cells, and use them on every page.",
            on_click=lambda: store.open(
                Input(File("pasted.txt", st.session_state["data_pasted"].encode(errors="replace")))
            ),
        )


def reading_controls(
    key: str, source: Input, found: Reading | None, change: Callable[..., None]
) -> None:
    options = dict(_OPTIONS)
    if sheets := visitor_store().builder.sheets(source.file):
        del options["separator"], options["encoding"]
        options["sheet"] = ("Sheet", {name: name for name in sheets}, "The sheet to read.")
    with st.container(horizontal=True):
        for name, (label, choices, help) in options.items():
            detected = None if name in source.options else getattr(found, name, None)
            guess = "" if detected is None else f": {choices.get(detected, detected)}"
            # None stands for "detect"; a select box would take it for "nothing chosen".
            values, labels = [None, *choices], [f"Automatic{guess}", *choices.values()]
            st.selectbox(
                label,
                range(len(values)),
                format_func=labels.__getitem__,
                help=help,
                width=230,
                **showing(
                    f"{key}_{name}_{labels[0]}",
                    values.index(source.options.get(name)),
                    _setter(change, name, values.__getitem__),
                ),
            )
        st.number_input(
            "Rows above the table",
            min_value=0,
            value=None,
            placeholder=f"Automatic: {found.skip_rows}" if found else "Automatic",
            width=230,
            help="How many rows of titles or comments to skip. Clear it to have them detected.",
            **showing(
                f"{key}_skip", source.options.get("skip_rows"), lambda n: change(skip_rows=n)
            ),
        )


def _setter(
    change: Callable[..., None], name: str, value: Callable[[int], Any]
) -> Callable[[int], None]:
    return lambda position: change(**{name: value(position)})


def _codes(text: str) -> list[float] | None:
    codes = []
    for word in text.replace(", ", ";").replace(";", " ").split():
        try:
            code = float(word.replace(",", "."))
        except ValueError:
            code = math.nan
        if not math.isfinite(code):
            raise InputError(f"{quoted(word)} is not a number. Words are read as missing anyway.")
        codes.append(code)
    return codes or None
