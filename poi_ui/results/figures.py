"""The figures of one fit that the page and the report share, with their captions."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from poi_core.results import interpretation
from poi_core.results.clustering import evenly_thinned
from poi_core.selection.measures import Measures
from poi_ui.analysis.context import Context
from poi_ui.analysis.sample_views import axis_shares
from poi_ui.analysis.variable_tables import selected_places
from poi_ui.results.charts import checks, evidence, heatmaps, variables
from poi_ui.results.state import by_block
from poi_ui.results.wording import some_of

_BARS, _HEATMAP_ROWS, _CORRELATED = 25, 40, 60
_CONTROL = re.compile(
    r"(control|ctrl|healthy|normal|wt|wild|placebo|vehicle|untreated|baseline|before|pre)s?(?![a-z])",
    re.IGNORECASE,
)

_CHANGES = {
    "log2_fold_change": "log2 fold change",
    "difference": "Difference of the means",
    "effect_size": "Effect size in SD",
}


class Captioned(NamedTuple):
    title: str
    figure: go.Figure
    caption: str


def labelled(context: Context, table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A table of variables, split by block and under their labels."""
    labels = context.analysis.labels
    if labels is None:
        return by_block(table)
    named = by_block(labels.loc[table.index].to_frame())
    return {block: part.set_axis(named[block]["label"]) for block, part in by_block(table).items()}


def scores_with_shares(context: Context, scores: pd.DataFrame) -> pd.DataFrame:
    """With each component's share of the variance in its name, as in the panel."""
    shares = axis_shares(context)[context.slider.current]
    each = zip(scores, shares, strict=False)
    names = [f"{name} ({float(f'{100 * share:.2g}'):g}% of variance)" for name, share in each]
    return scores.set_axis(names, axis=1)


def top_loadings(context: Context, component: str) -> dict[str, go.Figure]:
    tags = context.catalogue.tags
    table = context.analysis.loadings()[[component]].assign(tag=tags or "")
    top = table.loc[interpretation.strongest(table[[component]], _BARS * table.index.nlevels).index]
    return {
        block: variables.loading_bars(part[component], part["tag"])
        for block, part in labelled(context, top).items()
    }


def volcano(context: Context) -> Captioned | None:
    catalogue, classes = context.catalogue, context.catalogue.classes
    if (table := catalogue.evidence) is None or table["p"].isna().all():
        return None
    sign = 1
    if classes is None:
        change, axis = "correlation", f"Correlation with {context.y.name}"
    else:
        names, sides = (
            list(classes.cat.remove_unused_categories().cat.categories),
            "highest against lowest",
        )
        if len(names) == 2:
            case = _case(names)
            sign, sides = 2 * case - 1, f"{names[case]} against {names[1 - case]}"
        change = next(name for name in _CHANGES if name in table)
        axis = f"{_CHANGES[change]}, {sides}"
    is_selected = table.index.isin(selected_places(context))
    table = table.assign(label=catalogue.labels, change=sign * table[change], selected=is_selected)
    passing = table["fdr"] < evidence.FDR
    caption = (
        f"With an FDR below {evidence.FDR:.0%}: {passing.sum():,} of all the variables, and "
        f"{passing[is_selected].sum():,} of the {is_selected.sum():,} selected. {catalogue.method}"
    )
    return Captioned("Volcano plot", evidence.volcano(table, axis, classes), caption)


def held_out_of_two_classes(context: Context) -> list[Measures]:
    if context.validation is None or len(context.model.shown_classes) != 2:
        return []
    curve, row = context.validation.places[context.slider.current]
    return curve.held_out(row)


def roc(context: Context) -> Captioned | None:
    if not (splits := held_out_of_two_classes(context)):
        return None
    support, codes = (np.concatenate([each[n] for each in splits]) for n in ("evidence", "classes"))
    case = _case(list(context.model.classes_))
    points, area = interpretation.roc_points(support[:, case] - support[:, 1 - case], codes == case)
    positive, negative = context.model.classes_[[case, 1 - case]]
    caption = (
        "Each sample is scored by a fit that never saw it, at the slider's penalty. If these same "
        "folds chose that penalty, the area under the curve (AUC) is a little optimistic."
    )
    return Captioned("ROC curve", checks.roc_chart(points, area, positive, negative), caption)


def clustered_data(
    context: Context, bars: pd.DataFrame | None, split: pd.Series | None
) -> Captioned:
    data, rows = _leading_data(context, _HEATMAP_ROWS), evenly_thinned(len(context.X))
    table = pd.concat(
        part.rename(lambda name, block=block: f"{name} ({block})" if block else name)
        for block, part in labelled(context, data.T).items()
    )
    standard = interpretation.standardized(table.to_numpy().T).T
    figure = heatmaps.clustered_heatmap(
        pd.DataFrame(standard, table.index, table.columns).iloc[:, rows],
        "Standard deviations",
        3,
        None if bars is None else bars.iloc[rows],
        None if split is None else split.iloc[rows],
    )
    figure.update_traces(meta="sample columns", selector="heatmap")
    count = some_of(len(table), len(context.analysis.selected()), "selected variable")
    caption = f"The data on {count}, standardised, and ordered by Ward's clustering."
    if len(rows) < len(data):
        caption += f" It shows {len(rows):,} of the {len(data):,} samples, evenly spaced."
    if context.y is not None:
        caption += " The variables were chosen to show a pattern, so one appears even in noise."
    return Captioned("Clustered heatmap", figure, caption)


def cross_correlations(context: Context) -> Captioned | None:
    parts = list(labelled(context, _leading_data(context, _CORRELATED).T).values())
    if len(parts) < 2:
        return None
    table = interpretation.cross_correlations(parts[0].T, parts[1].T)
    count = some_of(sum(table.shape), len(context.analysis.selected()), "selected variable")
    caption = (
        f"Training correlations of {count}: the first block down, the second across, both ordered "
        "by Ward's clustering. They were selected for correlating, so new samples will show less."
    )
    figure = heatmaps.clustered_heatmap(table, "Correlation", 1)
    return Captioned("Correlations between the blocks", figure, caption)


def _case(names: list[object]) -> int:
    """Of two classes, the one to set against the other: the second, unless it is the control."""
    return 0 if _CONTROL.match(str(names[1])) else 1


def _leading_data(context: Context, most: int) -> pd.DataFrame:
    leading = interpretation.strongest(context.analysis.selected(), most)
    return context.analysis.prepared(context.X, context.y)[leading.index]
