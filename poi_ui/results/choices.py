"""Help in choosing the method and the number of components."""

import pandas as pd
import streamlit as st

from poi_core import compare_components, compare_methods
from poi_core.figures import checks
from poi_core.figures.captioned import Captioned
from poi_core.running.result import Result
from poi_core.wording import counted
from poi_ui.results.layout import ask, show_charts


def show_methods(result: Result) -> None:
    key, text = (result.key, "methods"), "Cross-validating the methods"
    table = ask(result, result.task(key, text, compare_methods, result.estimator))
    if table is None:
        return
    criterion = result.estimator.criterion
    quantity = result.estimator.criteria[criterion]
    caption = (
        "All on the same folds; a large dot marks each method's best λ. Differences within a "
        "standard error mean little. With Method set to Auto, cross-validation chooses among the "
        "usual winners and their relaxed fits."
    )
    show_charts([Captioned("Methods", checks.tuning_chart(table, criterion, quantity), caption)])
    style = "{:.1%}" if quantity.percent else "{:.3g}"
    best = table[table["chosen"]]
    shown = {
        "Method": best["method"],
        quantity.name: best[f"{criterion}_mean"].map(style.format),
        "Standard error": best[f"{criterion}_se"].map(style.format),
        "Variables": best["n_variables"].map("{:,}".format),
        "Converged": best["converged"].map({True: "Yes", False: "No"}),
    }
    st.dataframe(pd.DataFrame(shown), hide_index=True, width=700, row_height=30)


def show_components(result: Result) -> None:
    key, text = (result.fit_key, "components"), "Adding one component at a time"
    table = ask(result, result.task(key, text, compare_components, result.model))
    if table is None:
        return
    st.markdown(f"**{_advice(table, is_whole=result.model.predicts)}**")
    caption = (
        "Cross-validated at the slider's penalty, on the same folds. Bars are ±1 standard error."
    )
    show_charts([Captioned("Components", checks.components_chart(table), caption)])


def _advice(table: pd.DataFrame, is_whole: bool) -> str:
    if not table["suggested"].any():
        return "At this penalty, no number of components is clearly better than chance."
    count = int(table["suggested"].idxmax())
    if is_whole:
        return f"Use {counted(count, 'component')}: the fewest within a standard error of the best."
    if count == len(table):
        return f"Each of the {counted(count, 'component')} tried does clearly better than chance."
    return f"Use {counted(count, 'component')}: the next could be chance."
