"""The files that are joined to the first: sample sheets, and further tables."""

from collections.abc import Callable

import streamlit as st

from poi_core import InputError
from poi_core.reading import sheet_names
from poi_core.recipe.data import Data
from poi_core.recipe.files import Source
from poi_core.recipe.joining import with_sheet, with_table
from poi_ui.common.text import plain_markdown
from poi_ui.data.controls import asking, bound, bullets
from poi_ui.data.page.reading import reading_controls
from poi_ui.data.page.roles import show_sheet_roles
from poi_ui.data.sidebar import shape, sheet_uploader, table_controls
from poi_ui.data.store import Store

_BY_POSITION = "Pair by position, not by ID"
_BY_POSITION_HELP = "First row with first row, and so on. Only for files that share no sample IDs."


def show_sheets(store: Store) -> None:
    sheet_uploader(store)
    if (failed := store.failed) and failed.control and failed.control[0] == "sheet":
        _try_again(store, failed.control[1])
    _other_sheet(store, "sheets", with_sheet)
    readings = store.whole_table().added_readings
    for index, source in enumerate(store.data().sheets):
        with st.expander(f"How {plain_markdown(_title(source))} is read"):
            reading_controls(f"sheet_{index}", source, readings[index], _reader(index, "sheets"))
            show_sheet_roles(store, index, readings[index])
            _by_position(f"order_{index}", source, _reader(index, "sheets"))
            asking(
                "Remove this sheet",
                f"remove_sheet_{index}",
                lambda data, index=index: data.removing("sheets", index),  # type: ignore[misc]
                help="Choices that name its columns lapse, until it is added again.",
            )


def show_tables(store: Store) -> None:
    data = store.data()
    st.caption(
        "Other variables of the same samples. Blocks takes all the tables, and CCA the first two."
    )
    table_controls(store)
    _other_sheet(store, "tables", with_table)
    bound(
        st.checkbox,
        _BY_POSITION,
        key="order",
        value=data.pair_by_position,
        change=lambda data, on: data.replace(pair_by_position=on),
        help=_BY_POSITION_HELP,
    )
    for index, source in enumerate(data.tables[1:], start=1):

        def reread(data: Data, index: int = index, **options: object) -> Data:
            store.table(index, data := data.reading(index, "tables", **options))
            return data

        with st.expander(f"How {plain_markdown(_title(source))} is read"):
            reading_controls(f"table_{index}", source, store.table(index).reading, reread)
    if len(data.tables) == 1:
        return
    try:
        joined = store.dataset(None)
    except InputError as error:
        st.error(plain_markdown(error))
        return
    known = store.dataset().notes
    st.caption(bullets([f"{shape(joined)}.", *(it for it in joined.notes if it not in known)]))


def _try_again(store: Store, source: Source) -> None:
    def joined(data: Data, **options: object) -> Data:
        other = source.having(**options)
        store.pending.control = "sheet", other  # type: ignore[union-attr]
        return with_sheet(data, other, store.keep)

    with st.expander("Try that sheet with other settings"):
        reading_controls("retry_sheet", source, None, joined)
        _by_position("retry_order", source, joined)


def _reader(index: int, part: str) -> Callable[..., Data]:
    return lambda data, **options: data.reading(index, part, **options)


def _by_position(key: str, source: Source, reread: Callable[..., Data]) -> None:
    bound(
        st.checkbox,
        _BY_POSITION,
        key=key,
        value=bool(source.options.get("by_position")),
        change=lambda data, on: reread(data, by_position=on or None),
        help=_BY_POSITION_HELP,
    )


def _title(source: Source) -> str:
    sheet = source.options.get("sheet")
    return source.file.name if sheet is None else f"{source.file.name}, {sheet}"


def _other_sheet(store: Store, part: str, join: Callable[..., Data]) -> None:
    """A choice among the sheets of the first workbook that are not in use."""
    data = store.data()
    file = data.tables[0].file
    used = [it.options.get("sheet") for it in (*data.tables, *data.sheets) if it.file == file]
    used.append(store.table().reading.sheet)
    names = store.keep(("sheets", file), lambda: sheet_names(file.read()))
    if free := [name for name in names if name not in used]:
        bound(
            st.selectbox,
            f"Or a sheet of {plain_markdown(file.name)}",
            free,
            key=f"{part}_from_sheet",
            value=None,
            change=lambda data, name: join(data, Source(file, {"sheet": name}), store.keep),
            placeholder="Choose a sheet",
            help="Its rows are matched by ID.",
        )
