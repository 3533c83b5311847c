"""What the visitor should check about the data, with the answers that take one click."""

import hashlib
from collections.abc import Sequence

import streamlit as st

from poi_core.reading import Answer, Finding
from poi_core.recipe.data import Data
from poi_core.recipe.dataset import Dataset
from poi_core.running.run import lapse_notice
from poi_core.wording import counted
from poi_ui.common.text import plain_markdown
from poi_ui.data.candidates import are_readings, show_candidate
from poi_ui.data.controls import asking
from poi_ui.data.store import visitor_store

_CHECKED = Answer("It is right")
_MOST_PREVIEWS = 3


def open_doubts(dataset: Dataset) -> list[str]:
    """Those that one click settles come first."""
    checked = set(visitor_store().data().checked)
    # Version 2 files know a doubt by its words.
    doubts = [it for it in dict.fromkeys(dataset.doubts) if not checked & {_key(it), _digest(it)}]
    return sorted(doubts, key=lambda doubt: doubt not in dataset.answers)


def show_doubts(dataset: Dataset, most: int | None = 1) -> None:
    """Any beyond the first `most` are folded away. With no limit, readings are previewed."""
    doubts = open_doubts(dataset)
    for doubt in doubts[:most]:
        _show(dataset, doubt, has_room=most is None)
    if folded := doubts[len(doubts[:most]) :]:
        with st.expander(f"{counted(len(folded), 'more thing')} to check"):
            for doubt in folded:
                _show(dataset, doubt)


def show_offers(dataset: Dataset, notes: list[str]) -> None:
    """The changes that some notes offer, though they ask nothing."""
    for note in dict.fromkeys(notes):
        table, answers = dataset.answers.get(note, (0, ()))
        _buttons(note, table, [answer for answer in answers if answer.options or answer.select])


def show_lapsed(lapsed: Sequence[str]) -> None:
    """The choices wait in the recipe, for a reading that has their names again."""
    checked = visitor_store().data().checked
    if unseen := tuple(each for each in lapsed if _key(each) not in checked):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.warning(plain_markdown(lapse_notice(unseen)))
            asking(
                "This is intended",
                "lapsed",
                lambda data: data.replace(checked=[*data.checked, *map(_key, unseen)]),
                help="Close this notice. The choices apply again once their names are back.",
            )


def answered(data: Data, doubt: str, table: int, answer: Answer) -> Data:
    """`table` is the place of the one that the doubt is about."""
    if answer.select:
        return data.replace(variables=answer.select)
    if not answer.options:
        return data.replace(checked=[*data.checked, _key(doubt)])
    options, earlier = dict(answer.options), data.tables[table].options
    if "missing" in options:
        options["missing"] = [*earlier.get("missing", ()), *options["missing"]]
    if "roles" in options:
        options["roles"] = {**earlier.get("roles", {}), **options["roles"]}
    return data.reading(table, **options)


def _key(sentence: str) -> str:
    return sentence.key if isinstance(sentence, Finding) else _digest(sentence)


def _digest(sentence: str) -> str:
    return hashlib.sha256(sentence.encode(errors="replace")).hexdigest()[:12]


def _show(dataset: Dataset, doubt: str, has_room: bool = False) -> None:
    table, answers = dataset.answers.get(doubt, (0, (_CHECKED,)))
    with st.container(gap="xsmall"):
        st.warning(plain_markdown(doubt))
        source = visitor_store().data().tables[table]
        if has_room and are_readings(source, answers):
            shown = answers[:_MOST_PREVIEWS]
            for column, answer in zip(st.columns(len(shown)), shown, strict=True):
                with column.container(gap="xsmall"):
                    _buttons(doubt, table, [answer])
                    show_candidate(source.having(**answer.options))
            answers = answers[_MOST_PREVIEWS:]
        _buttons(doubt, table, [it for it in answers if table == 0 or not it.select])


def _buttons(sentence: str, table: int, answers: list[Answer]) -> None:
    if not answers:
        return
    with st.container(horizontal=True, gap="xsmall"):
        for answer in answers:
            changes = bool(answer.options or answer.select)
            asking(
                plain_markdown(answer.text),
                f"answer_{_digest(sentence + answer.text)}",
                lambda data, answer=answer: answered(data, sentence, table, answer),  # type: ignore[misc]
                help="Read the data so, on every page."
                if changes
                else "Keep the data as they are.",
            )
