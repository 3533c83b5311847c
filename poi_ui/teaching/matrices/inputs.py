"""The visitor's matrices, or an example. Uploads are kept, since an uploader forgets its file."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from poi_core import InputError
from poi_core.for_pages import NamedMatrix, as_operator, as_semidefinite, read_matrix
from poi_core.recipe.files import File
from poi_ui.common.cache import cached, digest
from poi_ui.common.text import plain_markdown
from poi_ui.data.uploads import uploader
from poi_ui.lifetime.current import current_tab, renew_session
from poi_ui.visit.memory import tab_memory

A, B, TUNING_A, TUNING_B = TITLES = "A", "B", "Tuning A", "Tuning B"
_SOURCE = "matrices.uploads"
_HELP = {
    A: "A symmetric matrix, such as correlations, in CSV, text or Excel. One triangle is enough.",
    B: "A covariance-like matrix over the same variables. Without it, B is the identity.",
    TUNING_A: "The same quantity as A from other samples. It is used to choose the penalty.",
    TUNING_B: "The same quantity as B from those other samples.",
}


@dataclass(frozen=True)
class Matrices:
    """By title, all in the order of A's variables."""

    given: dict[str, NamedMatrix]
    key: str

    @property
    def notes(self) -> list[str]:
        return [note for matrix in self.given.values() for note in matrix.notes]

    def values(self, *titles: str) -> list[Any]:
        return [self.given[title].values if title in self.given else None for title in titles]


def ask_for_files() -> dict[str, File]:
    """A file that is in use stays in view."""
    files: dict[str, File] = tab_memory().setdefault(_SOURCE, {})
    current_tab().source = _SOURCE
    optional = [title for title in TITLES[1:] if title not in files]
    for title in TITLES:
        if title not in optional:
            _ask_for(title, files)
    if optional:
        with st.expander(f"Add {', '.join(optional)} (optional)"):
            for title in optional:
                _ask_for(title, files)
    return dict(files)


def read_matrices(files: dict[str, File]) -> Matrices:
    if TUNING_B in files and not {B, TUNING_A} <= set(files):
        missing = B if B not in files else TUNING_A
        raise InputError(f"{TUNING_B} needs {missing} as well. Add it, or remove {TUNING_B}.")
    if {B, TUNING_A} <= set(files) and TUNING_B not in files:
        raise InputError(
            f"With B given, tuning needs {TUNING_B} too. Add it, or remove {TUNING_A}."
        )
    key = digest("matrices", {title: file.sha256 for title, file in files.items()})
    return cached(key, lambda: Matrices(_read(files), key))


def _read(files: dict[str, File]) -> dict[str, NamedMatrix]:
    read = {title: read_matrix(file.read(), title) for title, file in files.items()}
    # Before any reordering, so that a message points at the right cell of the file.
    for title, matrix in read.items():
        (as_semidefinite if title in (B, TUNING_B) else as_operator)(matrix.values, title)
    return {title: matrix.ordered_like(read[A]) for title, matrix in read.items()}


def _ask_for(title: str, files: dict[str, File]) -> None:
    def forget() -> None:
        tab = current_tab()
        tab.memory.get(_SOURCE, {}).pop(title, None)
        tab.claims.clear()
        tab.visit.remove(_SOURCE)
        if tab.memory.get(_SOURCE):
            tab.visit.files.add(_SOURCE)
        renew_session()

    def take(file: File) -> None:
        tab = current_tab()
        tab.memory[_SOURCE][title], tab.missing = file, None
        tab.visit.files.add(_SOURCE)

    if title not in files:
        uploader(title, f"matrix {title}", take, _HELP[title])
        return
    st.button(
        f"Remove {title}: {plain_markdown(files[title].name)}",
        key=f"matrices.remove.{title}",
        on_click=forget,
        help=f"Forget this file, to give another {title} or none.",
        width="stretch",
    )
