"""Small previews of the readings of a file that are too close to choose between."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from poi_core import InputError, read_table
from poi_core.reading import Answer, unique_names
from poi_core.recipe.files import Source
from poi_core.wording import counted
from poi_ui.common.cache import cached
from poi_ui.common.text import plain_markdown

_QUESTIONS = {"transpose", "header", "sheet", "long", "block", "decimal"}
_MOST_BYTES = 30_000_000
"""Each preview reads the whole file, which up to this size takes about a second."""
_ROWS, _COLUMNS = 3, 4


def are_readings(source: Source, answers: Sequence[Answer]) -> bool:
    """Whether each answer is another way to read the whole file."""
    is_choice = len(answers) > 1 and all(_QUESTIONS & each.options.keys() for each in answers)
    return is_choice and len(source.file.read()) <= _MOST_BYTES


def show_candidate(source: Source) -> None:
    key = source.file.sha256, "candidate", repr(source.arguments)
    caption, corner = cached(key, lambda: _preview(source))
    if corner is not None:
        numbers = dict.fromkeys(corner, st.column_config.NumberColumn(format="%.6g"))
        st.dataframe(corner, column_config=numbers, row_height=26, placeholder="missing")
    st.caption(plain_markdown(caption))


def dense_corner(variables: pd.DataFrame, rows: int, columns: int) -> pd.DataFrame:
    """A copy, since Streamlit shows no sparse column."""
    corner = variables.iloc[:, :columns].iloc[:rows]
    return pd.DataFrame(corner.to_numpy(float, copy=True), corner.index, corner.columns)


def _preview(source: Source) -> tuple[str, pd.DataFrame | None]:
    # Roles name the columns of the present reading, and lapse in another.
    options = {name: value for name, value in source.arguments.items() if name != "roles"}
    try:
        variables = read_table(source.file.read(), **options).variables
    except InputError as error:
        return str(error), None
    corner = dense_corner(variables, _ROWS, _COLUMNS)
    corner = corner.rename_axis(unique_names([*corner, "sample"])[0][-1])
    return (
        f"{counted(len(variables), 'sample')} × {counted(variables.shape[1], 'variable')}",
        corner,
    )
