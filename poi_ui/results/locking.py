"""Locking the selected variables into a panel."""

import streamlit as st

from poi_core import save_analysis
from poi_core.exports import wording
from poi_core.exports.archive import PANEL
from poi_core.for_pages import Verdict
from poi_core.running.result import Result
from poi_core.wording import continued, counted
from poi_ui.common.text import plain_markdown
from poi_ui.data.store import visitor_store
from poi_ui.results.headline import show_verdict
from poi_ui.results.layout import ask


def show_locking(result: Result) -> None:
    if not is_locked(result):
        st.markdown(
            f"A model that needs only these {counted(len(result.selected), 'variable')}, with a "
            "formula in your own units. Its error is estimated with the selection repeated in each "
            "fold, which pasting the list into a new analysis cannot do."
        )
        return lock_button(result, "panel")
    lock_button(result, "panel", lock=False)
    if ask(result, result.panel_task) and (panel := result.panel):
        verdict = panel.assessment.verdict(findings=result.findings)
        opening = verdict.sentence.partition(": ")[0].removesuffix(
            ", so do not trust the pattern in the plot"
        )
        show_verdict(Verdict(verdict.level, f"{opening}: {continued(panel.summary)}"))
        st.code(panel.formula, language=None, wrap_lines=True)
        st.caption(plain_markdown(" ".join(panel.instructions)))
        table = wording.assessment_table(panel.assessment)
        st.dataframe(table, hide_index=True, width=700, height="content", row_height=30)
        st.download_button(
            "Save the panel",
            lambda: save_analysis(panel.analysis),
            PANEL,
            "application/json",
            on_click="ignore",
            icon=":material/download:",
            help="For New samples, and for `poi-explorer predict`. The download holds it too.",
        )
        st.caption("The panel follows the slider. Save it to keep this very model.")


def is_locked(result: Result) -> bool:
    return bool(result.recipe and result.recipe.locked and result.can_lock)


def lock_button(result: Result, place: str, lock: bool = True) -> None:
    kind = result.description.kind
    st.button(
        "Lock this panel" if lock else "Unlock",
        key=f"{kind}.lock.{place}",
        type="primary" if lock else "tertiary",
        icon=":material/lock:" if lock else ":material/lock_open:",
        on_click=visitor_store().edit,
        args=(kind, lambda recipe: recipe.replace(locked=lock)),
    )
