"""What the visitor clicked, and the samples that they left out from there."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd
import streamlit as st

from poi_core.running.result import Result
from poi_core.wording import counted, listed
from poi_ui.common.cache import digest
from poi_ui.common.text import plain_markdown
from poi_ui.data.store import visitor_store
from poi_ui.visit.memory import tab_memory

_PICK, _LEFT_OUT = "pick", "left out last"
_ROOM = 16


@dataclass(frozen=True)
class Picker:
    """A pick is by place, so it lapses with `identity`, which stands for the page and its data."""

    identity: str

    @classmethod
    def of(cls, result: Result) -> Self:
        response = result.y.name if isinstance(result.y, pd.Series) else None
        return cls(digest(result.description.kind, result.dataset.digest, response))

    @property
    def variable(self) -> int | None:
        return self._picked.get("variable")

    @property
    def samples(self) -> list[int]:
        return self._picked.get("samples", [])

    def take(self, pick: dict[str, Any] | None) -> None:
        tab_memory()[_PICK] = self.identity, pick or {}

    def take_variable(self, place: int) -> None:
        self.take({"variable": int(place)})

    def clear(self) -> None:
        self.take(None)

    @property
    def _picked(self) -> dict[str, Any]:
        identity, pick = tab_memory().get(_PICK, (None, {}))
        return pick if identity == self.identity else {}


def leave_out(ids: Sequence[str]) -> None:
    tab_memory()[_LEFT_OUT] = [*tab_memory().get(_LEFT_OUT, []), list(ids)]
    _set_left_out([*_left_out(), *ids])


def show_left_out() -> None:
    """Undo takes back the last click that left samples out, or else all that the Data page did."""
    if not (ids := _left_out()):
        return
    steps = [step for step in tab_memory().get(_LEFT_OUT, []) if set(step) & set(ids)]
    last = set(steps[-1] if steps else ids)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        names = listed(ids) if len(listed(ids)) <= _ROOM else counted(len(ids), "sample")
        st.caption(f"Left out: {plain_markdown(names)}", width="stretch")
        st.button(
            "Undo",
            on_click=_set_left_out,
            args=([each for each in ids if each not in last],),
            type="tertiary",
            icon=":material/undo:",
            help=f"Put back {plain_markdown(listed(each for each in ids if each in last))}.",
        )


def _left_out() -> list[str]:
    return list(visitor_store().data().drop_samples)


def _set_left_out(ids: list[str]) -> None:
    visitor_store().ask(lambda data: data.replace(drop_samples=list(dict.fromkeys(ids))))
