"""What the visitor should check about the data, with the answers that take one click."""

from dataclasses import replace
from typing import Any

import streamlit as st

from poi_core.reading.findings import Answer
from poi_core.wording import counted
from poi_ui.common.text import plain_markdown
from poi_ui.data.build import Builder
from poi_ui.data.dataset import Dataset
from poi_ui.data.plan import Input, Plan, doubt_key
from poi_ui.data.store import visitor_store

_CHECKED = Answer("It is right")


def show_doubts(dataset: Dataset, most: int | None = 1) -> None:
    """Those that one click settles come first, and any beyond the first `most` are folded away."""
    doubts = sorted(dict.fromkeys(dataset.doubts), key=lambda doubt: doubt not in dataset.answers)
    for doubt in doubts[:most]:
        _show(dataset, doubt)
    if folded := doubts[len(doubts[:most]) :]:
        with st.expander(f"{counted(len(folded), 'more thing')} to check"):
            for doubt in folded:
                _show(dataset, doubt)


def show_offers(dataset: Dataset, notes: list[str]) -> None:
    """The changes that some notes offer, though they ask nothing."""
    for note in dict.fromkeys(notes):
        part, answers = dataset.answers.get(note, ("table", ()))
        _buttons(note, part, [answer for answer in answers if answer.options or answer.select])


def answered(plan: Plan, doubt: str, part: str, answer: Answer, builder: Builder) -> Plan:
    """`part` is the file of the plan that the doubt is about."""
    if answer.select:
        return plan.setting(variables=answer.select)
    if not answer.options:
        return plan.setting(checked=[*plan.settings.checked, doubt_key(doubt)])
    source: Input = getattr(plan, part)
    options, reading = dict(answer.options), builder.read(source).reading
    if "missing" in options:
        options["missing"] = [*source.options.get("missing", ()), *options["missing"]]
    elif "roles" in options:
        options["roles"] = {**source.options.get("roles", {}), **options["roles"]}
    elif part == "table" and any(getattr(reading, name) != it for name, it in options.items()):
        return plan.reading(**options)
    changed: dict[str, Any] = {part: source.having(**options)}
    return replace(plan, **changed)


def _show(dataset: Dataset, doubt: str) -> None:
    part, answers = dataset.answers.get(doubt, ("table", (_CHECKED,)))
    with st.container(gap="xsmall"):
        st.warning(plain_markdown(doubt))
        _buttons(doubt, part, [it for it in answers if part == "table" or not it.select])


def _buttons(sentence: str, part: str, answers: list[Answer]) -> None:
    if not answers:
        return
    store = visitor_store()

    def give(answer: Answer) -> None:
        store.ask(lambda plan: answered(plan, sentence, part, answer, store.builder))

    with st.container(horizontal=True, gap="xsmall"):
        for answer in answers:
            changes = bool(answer.options or answer.select)
            st.button(
                plain_markdown(answer.text),
                key=f"data_answer_{doubt_key(sentence + answer.text)}",
                help="Read the data so, on every page."
                if changes
                else "Keep the data as they are.",
                on_click=give,
                args=(answer,),
            )
