"""Each guess about a file's format, and a way to overrule it."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from poi_core import InputError
from poi_core.reading import CODE_PAGES, SEPARATORS, Decision, Reading, sheet_names
from poi_core.recipe.data import Data
from poi_core.recipe.files import File, Source
from poi_core.wording import quoted
from poi_ui.common.cache import cached
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import bound
from poi_ui.data.page.block import show_block
from poi_ui.data.store import Store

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
_WIDTH = 200


def show_reading(store: Store) -> None:
    reading = store.table().reading
    if reading.corner is None:  # a stored matrix, of which nothing was guessed
        return _show_layers(reading)
    reading_controls("read", store.data().tables[0], reading, Data.reading)
    if reading.decisions:
        st.caption("\n".join(f"- {_why(decision)}" for decision in reading.decisions))
    show_block(store)


def _show_layers(reading: Reading) -> None:
    st.caption(
        f"The file is {reading.layout}, which says itself what its samples and variables are."
    )
    if len(reading.layers) > 1:
        bound(
            *(st.selectbox, "Layer", reading.layers),
            key="read_layer",
            value=reading.layer,
            change=lambda data, layer: data.reading(layer=layer),
            width=_WIDTH,
            help="The file holds several matrices for the same cells, such as counts and logs.",
        )


def _why(decision: Decision) -> str:
    chosen, *others = decision.candidates
    reasons = "; ".join(decision.reasons(chosen)) or "nothing speaks for another reading"
    text = f"**{plain_markdown(decision.candidates[chosen].text)}:** {plain_markdown(reasons)}."
    against = "; ".join(reason for other in others[:1] for reason in decision.reasons(other))
    if not against:
        return text
    other = plain_markdown(decision.candidates[others[0]].text)
    return f"{text} For “{other}”: {plain_markdown(against)}."


def show_refused(store: Store, source: Source) -> None:
    def retry(**options: Any) -> None:
        store.open(source.having(**options))

    with st.expander("Try that file with other settings"):
        reading_controls("retry", source, None, retry, is_of_data=False)


def show_paste(store: Store) -> None:
    def use() -> None:
        cells = st.session_state["data_pasted"].encode(errors="replace")
        store.open(Source(File.of("pasted.txt", cells)))

    with st.form("data_paste", clear_on_submit=True, border=False):
        help = "Copy the table with its row of names, and paste it here."
        st.text_area("Cells copied from a spreadsheet", key="data_pasted", help=help)
        help = "Read the pasted cells, and use them on every page."
        st.form_submit_button("Use these cells", help=help, on_click=use)


def reading_controls(
    key: str,
    source: Source,
    found: Reading | None,
    change: Callable[..., Any],
    is_of_data: bool = True,
) -> None:
    """`change` gets the data on show, if it is about them, and the option that was entered."""
    options, file = dict(_OPTIONS), source.file
    if sheets := cached((file.sha256, "sheets"), lambda: sheet_names(file.read())):
        del options["separator"], options["encoding"]
        options["sheet"] = ("Sheet", {name: name for name in sheets}, "The sheet to read.")

    def control(widget: Any, name: str, value: Any, meant: Any, *parts: Any, **style: Any) -> None:
        own = f"{key}_{name}_{style.pop('suffix', '')}"
        if is_of_data:
            style["change"] = lambda data, it: change(data, **{name: meant(it)})
            bound(widget, *parts, key=own, value=value, width=_WIDTH, **style)
        else:
            st.session_state[own] = value
            style["on_change"] = lambda: change(**{name: meant(st.session_state[own])})
            widget(*parts, key=own, width=_WIDTH, **style)

    with st.container(horizontal=True):
        for name, (label, choices, help) in options.items():
            stated = source.options.get(name)
            detected = getattr(found, name, None) if stated is None else None
            guess = "" if detected is None else f": {choices.get(detected, detected)}"
            # None stands for "detect"; a select box would take it for "nothing chosen".
            labels = {None: f"Automatic{guess}", **choices}
            values, texts = [*{**labels, stated: ""}], [*labels.values(), str(stated)]
            style = {"format_func": texts.__getitem__, "help": help, "suffix": guess}
            place, places = values.index(stated), range(len(values))
            control(st.selectbox, name, place, values.__getitem__, label, places, **style)
        control(
            *(_row_count, "skip_rows", source.options.get("skip_rows"), lambda count: count),
            "Rows above the table",
            placeholder=f"Automatic: {found.skip_rows}" if found else "Automatic",
            help="How many rows of titles or comments to skip. Clear it to have them detected.",
        )
        if is_of_data:
            codes = "; ".join(f"{code:.15g}" for code in source.options.get("missing", ()))
            control(
                *(st.text_input, "missing", codes, _codes, "Numbers that mean missing"),
                placeholder="Such as -999",
                help="Separate several with semicolons. Empty cells and NA need no mention.",
            )


def _row_count(label: str, **style: Any) -> None:
    st.number_input(label, min_value=0, value=None, **style)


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
