"""The study's pitfalls that this page's settings leave open, and the buttons that remedy them."""

from typing import Any

import streamlit as st

from poi_core.preparing.in_words import briefly
from poi_core.preparing.pitfalls.check import check_study
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.preparing.preprocess import Preprocessor
from poi_core.wording import counted, listed, quoted
from poi_ui.analysis.context import Context
from poi_ui.common.cache import cached
from poi_ui.common.text import plain_markdown
from poi_ui.data.plan import Plan
from poi_ui.data.store import visitor_store
from poi_ui.visit.settings import change_settings

_BLOCKS = ("preprocess", "second_preprocess")


def open_findings(context: Context) -> list[Pitfall]:
    dataset, adjusted = context.dataset, _adjusted(context)
    y = context.y.astype("category") if context.description.response == "classes" else context.y
    response = y.name if context.estimator.predicts else None
    found = cached(
        (dataset.digest, "findings", context.page, response, *adjusted),
        lambda: check_study(
            context.X, y, dataset.annotations, preprocess=dataset.preprocess, covariates=adjusted
        ),
    )
    return [each for each in found if not _is_met(context, each.remedy)]


def show_finding(context: Context, finding: Pitfall, index: int) -> None:
    text = finding.trouble if finding.remedy else str(finding)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f":orange[:material/warning:] {plain_markdown(text)}", width="stretch")
        if finding.remedy:
            st.button(
                plain_markdown(_label(finding.remedy)),
                key=f"{context.page}.remedy.{index}",
                help=plain_markdown(finding.advice),
                on_click=_apply,
                args=(context.page, _adjusted(context), finding.remedy),
            )


def _adjusted(context: Context) -> list[str]:
    covariates = context.inputs.covariates
    return [] if covariates is None else list(covariates.columns)


def _is_met(context: Context, remedy: dict[str, Any]) -> bool:
    """`check_study` knows of the preprocessing and the covariates; this knows of the rest."""
    if "priors" in remedy:
        return getattr(context.estimator, "priors", "not a classifier") is not None
    if "groups" not in remedy or context.groups is None:
        return False
    units = context.dataset.annotations[remedy["groups"]].loc[context.X.index]
    are_together = context.groups.groupby(units, observed=True).nunique().max() == 1
    return bool(are_together and (context.estimator.within_groups or "within_groups" not in remedy))


def _label(remedy: dict[str, Any]) -> str:
    if "drop_samples" in remedy and len(remedy) > 1:
        rest = {key: value for key, value in remedy.items() if key != "drop_samples"}
        return f"{_label(rest)}, without {counted(len(remedy['drop_samples']), 'sample')}"
    if "covariates" in remedy:
        return f"Adjust for {listed(remedy['covariates'])}"
    if "groups" in remedy:
        name = quoted(remedy["groups"])
        return f"Compare within {name}" if "within_groups" in remedy else f"Keep {name} together"
    if "priors" in remedy:
        return "Weigh the classes equally"
    if "drop_samples" in remedy or "drop_variables" in remedy:
        ((key, names),) = remedy.items()
        noun = "sample" if key == "drop_samples" else "variable"
        return f"Leave out {quoted(names[0]) if len(names) == 1 else counted(len(names), noun)}"
    (steps,) = remedy.values()
    return f"Apply: {', '.join(briefly(Preprocessor(**steps)))}"


def _apply(page: str, adjusted: list[str], remedy: dict[str, Any]) -> None:
    if "covariates" in remedy:
        change_settings(page, adjust=adjusted + remedy["covariates"])
    elif "groups" in remedy:
        change_settings(page, group=remedy["groups"], within=remedy.get("within_groups", False))
    elif "priors" in remedy:
        change_settings(page, priors=remedy["priors"])
    if remedy.keys() & {"drop_samples", "drop_variables", *_BLOCKS}:
        visitor_store().ask(lambda plan: _with_remedy(plan, remedy), "The remedy was not applied")


def _with_remedy(plan: Plan, remedy: dict[str, Any]) -> Plan:
    settings = plan.settings
    if "drop_samples" in remedy:
        return plan.setting(drop_samples=[*settings.drop_samples, *remedy["drop_samples"]])
    if "drop_variables" in remedy:
        terms = [settings.drop_variables, *remedy["drop_variables"]]
        return plan.setting(drop_variables="; ".join(filter(None, terms)))
    ((key, steps),) = remedy.items()
    changes = settings.changing(_BLOCKS.index(key), steps)
    # What suits the first block must not reach a second one that has been following it.
    if plan.second or settings.second_columns:
        changes = {"second_steps": settings.options(1)} | changes
    return plan.setting(**changes)
