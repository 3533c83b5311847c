"""The verdict and the findings, under the plot. Those who are fooled by one open no checks."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from poi_core import InputError, Recipe
from poi_core.for_pages import OWN_LIST, Assessment, Pitfall, Verdict
from poi_core.running.findings import answered, remedied, remedy_label
from poi_core.running.result import Result
from poi_core.running.summary import contribution_sentences
from poi_ui.common.text import plain_markdown
from poi_ui.data.store import visitor_store
from poi_ui.results.layout import ask

_STYLE = Path(__file__).with_name("headline.css")
_BOXES = {"real": st.success, "suspect": st.warning, "unsure": st.warning, "chance": st.error}
_ROLES = {
    "batch": (
        "A batch: adjust for it",
        "A run, a site, age or any other nuisance. It is adjusted for.",
    ),
    "subject": ("The subject", "Its rows are kept together in one fold."),
    "biology": ("Biology", "Part of what you study. Nothing is removed."),
    "outcome": ("An outcome", "Another result, like the response. Nothing is removed."),
}


def show_headline(result: Result) -> None:
    with st.container(key="headline", gap="xsmall"):
        st.html(_STYLE)
        with st.container():
            assessment = _assessment(result)
            if verdict := result.verdict:
                show_verdict(verdict)
        for index, finding in enumerate(result.findings):
            _show_finding(result.description.kind, finding, index)
        if assessment and assessment.confounding:
            st.markdown(plain_markdown(" ".join(assessment.confounding.sentences)))
        if assessment and (task := result.contributions_task):
            with st.container():
                if (table := ask(result, task)) is not None:
                    lines = (f"- {plain_markdown(it)}" for it in contribution_sentences(table))
                    st.markdown(
                        "\n".join(["**What each block adds,** on held-out samples", *lines])
                    )


def show_verdict(verdict: Verdict, more: str = "") -> None:
    opening, _, evidence = verdict.sentence.partition(": ")
    text = f"**{plain_markdown(opening)}:** {plain_markdown(evidence)} {plain_markdown(more)}"
    _BOXES[verdict.level](text.strip())


def _show_finding(page: str, finding: Pitfall, index: int) -> None:
    def button(
        name: str, label: str, help: str, change: Callable[[Recipe], Recipe], **style: Any
    ) -> None:
        st.button(
            plain_markdown(label),
            key=f"{page}.{name}.{index}",
            help=plain_markdown(help),
            on_click=visitor_store().edit,
            args=(page, change),
            **style,
        )

    text = finding.trouble if finding.remedy else str(finding)
    is_question = finding.kind in ("confounder", "outcome") and finding.roles
    if is_question:
        text += " What is it?" if len(finding.names) == 1 else " What are they?"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        st.markdown(f":orange[:material/warning:] {plain_markdown(text)}", width="stretch")
        for role in finding.roles if is_question else ():
            label, help = _ROLES[role]
            if finding.kind == "outcome":
                help = "Leave it out." if role == "outcome" else "It is a predictor, and stays."
            button(role, label, help, partial(answered, finding=finding, role=role))
        if is_question:
            return
        if finding.remedy:
            change = partial(remedied, remedy=finding.remedy)
            button("remedy", remedy_label(finding.remedy), finding.advice, change)
        label = "It came from elsewhere" if finding.kind == OWN_LIST else "This is intended"
        help = "Settles the finding. The report records your answer."
        button("intended", label, help, partial(answered, finding=finding), type="tertiary")


def _assessment(result: Result) -> Assessment | None:
    """It starts only now, when the curve is drawn, and is waited for when all else is."""
    try:
        return ask(result, result.assessment_task) if result.curve else None
    except InputError as error:
        if not result.is_too_small:
            st.warning(f"This result is not checked against chance. {plain_markdown(str(error))}")
        return None
