"""What every page starts with: its settings, the navigation, and bad input shown as a message."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from poi_core import InputError
from poi_ui.common.locations import APP_ROOT
from poi_ui.common.text import plain_markdown
from poi_ui.lifetime.current import current_tab
from poi_ui.lifetime.internals import is_history_step
from poi_ui.lifetime.notices import forget_button, keep_in_touch

APP_NAME = "POI Explorer"
GROUPS = {
    "Analyse": ("Data", "PCA", "LDA", "SIR", "CCA", "Blocks", "ICS", "Matrices"),
    "Teach": ("Learn", "Tai-Chi", "Simulations"),
}
_STYLE = Path(__file__).with_name("shell.css")


@contextmanager
def open_page(title: str) -> Iterator[None]:
    """`title` is the name in the navigation. A direct link skips app.py, so all pages call this."""
    st.set_page_config(
        page_title=APP_NAME if title == APP_NAME else f"{title} · {APP_NAME}",
        page_icon=str(_STYLE.with_name("icon.svg")),
        layout="wide",
    )
    _begin(title)
    st.html(_STYLE)
    _navigation(title)
    if title in GROUPS["Analyse"] and title != "Matrices":
        with st.container(key="narrow_upload"):
            st.page_link("app.py", label="Upload your own table", icon=":material/upload:")
    keep_in_touch()
    with input_errors():
        yield


@contextmanager
def input_errors() -> Iterator[None]:
    """Show an InputError in place and go on. A fragment needs its own: it reruns alone."""
    try:
        yield
    except InputError as error:
        st.error(plain_markdown(error))


def say_ignored(text: str) -> None:
    """For what a link or a saved analysis asked in vain. It stays until it is closed."""
    st.toast(plain_markdown(text), icon=":material/warning:", duration="infinite")


def heading(title: str, level: int = 1) -> DeltaGenerator:
    """A compact title. Returns a place beside it for progress, which then shifts nothing."""
    with st.container(key="heading", horizontal=True, vertical_alignment="center"):
        (st.title if level == 1 else st.header)(title, anchor=False)
        return st.container(width=260).empty()


def pressed(label: str, **options: Any) -> bool:
    """A button whose click, unlike `st.button`'s, lasts until a run gets as far as the button."""
    name = f"pressed.{label}"
    st.button(label, on_click=lambda: st.session_state.update({name: arrivals()}), **options)
    return st.session_state.pop(name, None) == arrivals()


def arrivals() -> int:
    """Goes up at another page, a link or Back: the moments to read the address."""
    return current_tab().arrivals


def page_files() -> dict[str, str]:
    """Each page's title and its script, as `st.page_link` and `st.switch_page` want it."""
    numbered = [(*path.stem.split("_", 1), path.name) for path in APP_ROOT.glob("pages/*_*.py")]
    ordered = sorted(numbered, key=lambda page: int(page[0]))
    return {APP_NAME: "app.py"} | {title: f"pages/{name}" for _, title, name in ordered}


def _begin(title: str) -> None:
    """A reload is no arrival: the tab knows more than its address says."""
    tab, address, is_step = current_tab(), st.query_params.to_dict(), is_history_step()
    if title != tab.page or is_step or (not tab.has_run and address != tab.address):
        tab.arrive(title, address, is_step)
    tab.has_run = True


def _navigation(current: str) -> None:
    scripts = page_files()

    def link(title: str) -> None:
        st.page_link(
            scripts[title], label=f"**{title}**" if title in (current, APP_NAME) else title
        )

    # Along the top, so that the sidebar's height is left to the data and the settings.
    with st.container(key="navigation", horizontal=True, gap=None, vertical_alignment="center"):
        link(APP_NAME)
        for group, titles in GROUPS.items():
            with st.container(
                key=f"group_{group}",
                horizontal=True,
                gap=None,
                vertical_alignment="center",
                width="content",
            ):
                st.caption(group, width="content")
                for title in titles:
                    link(title)
        forget_button()
