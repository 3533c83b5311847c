"""The verdict and the findings, under the plot. Those who are fooled by one open no checks."""

from pathlib import Path

import streamlit as st

from poi_core import InputError
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.running.findings import remedied, remedy_label
from poi_core.running.result import Result
from poi_core.validation.assessment import Assessment
from poi_core.validation.verdict import Verdict
from poi_ui.common.text import plain_markdown
from poi_ui.data.store import visitor_store
from poi_ui.results.layout import ask

_STYLE = Path(__file__).with_name("headline.css")
_BOXES = {"real": st.success, "suspect": st.warning, "unsure": st.warning, "chance": st.error}


def show_headline(result: Result) -> None:
    with st.container(key="headline", gap="xsmall"):
        st.html(_STYLE)
        with st.container():
            assessment = _assessment(result)
            if assessment and (verdict := result.verdict):
                show_verdict(verdict)
        for index, finding in enumerate(result.findings):
            _show_finding(result.description.kind, finding, index)
        if assessment and assessment.confounding:
            st.markdown(plain_markdown(" ".join(assessment.confounding.sentences)))


def show_verdict(verdict: Verdict, more: str = "") -> None:
    opening, _, evidence = verdict.sentence.partition(": on samples ")
    text = f"**{plain_markdown(opening)}:** on samples {plain_markdown(evidence)} {more}"
    _BOXES[verdict.level](text.strip())


def _show_finding(page: str, finding: Pitfall, index: int) -> None:
    text = finding.trouble if finding.remedy else str(finding)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f":orange[:material/warning:] {plain_markdown(text)}", width="stretch")
        if finding.remedy:
            st.button(
                plain_markdown(remedy_label(finding.remedy)),
                key=f"{page}.remedy.{index}",
                help=plain_markdown(finding.advice),
                on_click=visitor_store().edit,
                args=(page, lambda recipe: remedied(recipe, finding.remedy)),
            )


def _assessment(result: Result) -> Assessment | None:
    """It starts only now, when the curve is drawn, and is waited for when all else is."""
    try:
        return ask(result, result.assessment_task) if result.curve else None
    except InputError as error:
        st.warning(f"This result is not checked against chance. {plain_markdown(str(error))}")
        return None
