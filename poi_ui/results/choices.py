"""Help in choosing the method and the number of components."""

import pandas as pd
import streamlit as st

from poi_core import compare_components, compare_methods
from poi_core.wording import counted
from poi_ui.results.charts import checks
from poi_ui.results.layout import show_charts
from poi_ui.results.state import Results


def show_methods(results: Results) -> None:
    context = results.context
    work = results.resampled(compare_methods, context.estimator)
    table = results.ask((context.key, "methods"), "Cross-validating the methods…", work)
    if table is None:
        return
    criterion = context.estimator.criterion
    quantity = context.estimator.criteria[criterion]
    show_charts(
        "methods",
        {"": checks.tuning_chart(table, criterion, quantity)},
        "All on the same folds; a large dot marks each method's best λ. Differences within a "
        "standard error mean little. With Method set to Auto, cross-validation chooses among the "
        "usual winners and their relaxed fits.",
    )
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


def show_components(results: Results) -> None:
    context = results.context
    work = results.resampled(compare_components, context.model)
    table = results.ask((context.fit_key, "components"), "Adding one component at a time…", work)
    if table is None:
        return
    st.markdown(f"**{_advice(table, is_whole=context.model.predicts)}**")
    show_charts(
        "components",
        {"": checks.components_chart(table)},
        "Cross-validated at the slider's penalty, on the same folds. Bars are ±1 standard error.",
    )


def _advice(table: pd.DataFrame, is_whole: bool) -> str:
    if not table["suggested"].any():
        return "At this penalty, no number of components is clearly better than chance."
    count = int(table["suggested"].idxmax())
    if is_whole:
        return f"Use {counted(count, 'component')}: the fewest within a standard error of the best."
    if count == len(table):
        return f"Each of the {counted(count, 'component')} tried does clearly better than chance."
    return f"Use {counted(count, 'component')}: the next could be chance."
