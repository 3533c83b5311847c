"""The verdict and the findings, under the plot. Those who are fooled by one open no checks."""

from pathlib import Path

import streamlit as st

from poi_core import InputError, assess
from poi_core.validation.assessment import Assessment
from poi_core.validation.procedure import with_short_grid
from poi_core.validation.verdict import Verdict
from poi_ui.common.text import plain_markdown
from poi_ui.results.findings import open_findings, show_finding
from poi_ui.results.state import Results

_STYLE = Path(__file__).with_name("headline.css")
_BOXES = {"real": st.success, "suspect": st.warning, "unsure": st.warning, "chance": st.error}


def show_headline(results: Results) -> None:
    context = results.context
    with st.container(key="headline", gap="xsmall"):
        st.html(_STYLE)
        with st.container():
            assessment = _assessment(results)
            if assessment:
                show_verdict(verdict_of(results, assessment))
        for index, finding in enumerate(open_findings(context)):
            show_finding(context, finding, index)
        if assessment and assessment.confounding:
            st.markdown(plain_markdown(" ".join(assessment.confounding.sentences)))


def verdict_of(results: Results, assessment: Assessment) -> Verdict:
    return assessment.verdict(results.permutations, open_findings(results.context))


def show_verdict(verdict: Verdict, more: str = "") -> None:
    opening, _, evidence = verdict.sentence.partition(": on samples ")
    text = f"**{plain_markdown(opening)}:** on samples {plain_markdown(evidence)} {more}"
    _BOXES[verdict.level](text.strip())


def _assessment(results: Results) -> Assessment | None:
    """It starts only now, when the curve is drawn, and is waited for when all else is."""
    context = results.context
    if context.curve is None:
        return None
    work = results.resampled(assess, with_short_grid(context.estimator))
    try:
        return results.ask((context.key, "assessment"), "Checking against chance…", work)
    except InputError as error:
        st.warning(f"This result is not checked against chance. {plain_markdown(str(error))}")
        return None
