"""A report in one HTML file, which needs no network."""

import html
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from string import Template

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from poi_core import InputError
from poi_core.results.interpretation import strongest
from poi_core.selection.trainer import count_variables
from poi_core.selection.tuning import out_of_fold_scores
from poi_ui.analysis.context import Context
from poi_ui.analysis.variable_tables import readable_table, selected_places
from poi_ui.common import palette
from poi_ui.live.assets import offline_charts
from poi_ui.live.figures import figure_json
from poi_ui.live.views import is_shaded
from poi_ui.results import figures, wording
from poi_ui.results.charts import checks, evidence, samples
from poi_ui.results.export import Export

_TEMPLATE = Path(__file__).with_name("report.html")
_MOST_ROWS, _CHARTED_COMPONENTS = 50, 2
_HEADINGS = {
    "eigenvalue": "Eigenvalue",
    "regression_eigenvalue": "Eigenvalue by regression",
    "explained_variance_ratio": "Share of the variance",
    "training_correlation": "Training correlation",
    "component": "Component",
}


def report_html(export: Export) -> str:
    context = export.context
    notes = [
        *export.left_out,
        *context.dataset.notes,
        *context.model.notes_,
        *(context.curve.notes if context.curve else []),
    ]
    sections = {
        "Samples": _samples(export),
        "Is it real?": _checks(export),
        "Selected variables": _selection(export),
        "What they show": _meaning(export.context),
        "Components": _components(context),
        "Methods": _paragraphs([export.methods]),
        "Assumptions and repairs": _paragraphs(dict.fromkeys(notes)),
        "Reference": _paragraphs([export.citation]),
        "Script": f"<pre>{html.escape(export.script)}</pre>",
    }
    script, styles = offline_charts()
    return Template(_TEMPLATE.read_text(encoding="utf-8")).substitute(
        title=html.escape(f"Sparse {context.page} of {context.dataset.name}"),
        verdict=_verdict(export),
        body="\n".join(f"<h2>{title}</h2>\n{text}" for title, text in sections.items() if text),
        plotly=get_plotlyjs(),
        charts=script,
        styles=styles,
        palette=json.dumps(palette.for_browser()),
    )


def _verdict(export: Export) -> str:
    level, doubts = "", [str(finding) for finding in export.findings]
    text = "This result has not been checked against chance by nested cross-validation."
    if assessment := export.assessment:
        verdict = assessment.verdict(export.permutations, export.findings)
        level, text = verdict.level, verdict.sentence
        doubts += assessment.confounding.sentences if assessment.confounding else []
    return f'<p class="verdict {level}">{html.escape(text)}</p>\n{_paragraphs(doubts)}'


def _samples(export: Export) -> str:
    context = export.context
    training = figures.scores_with_shares(context, export.analysis.scores(context.X, context.y))
    views = {"Training data": training}
    with suppress(InputError):  # too few samples to hold any out
        (blocks,) = out_of_fold_scores(context.path.only(context.model))
        values = np.hstack(list(context.alignment.of(blocks)))
        views["Each sample held out"] = pd.DataFrame(values, training.index, training.columns)
    second = len(context.component_names) if context.description.has_two_blocks else 1
    axes = list(training.columns[: second + 1 : second])
    return _figures({name: _scores(each[axes], context.colour) for name, each in views.items()})


def _scores(scores: pd.DataFrame, colour: pd.Series | None) -> go.Figure:
    if scores.shape[1] == 1 and colour is not None and not is_shaded(colour):
        return evidence.boxes(scores.iloc[:, 0], colour)
    return samples.scatter(scores, colour)


def _checks(export: Export) -> str:
    parts, charts = [], {}
    if export.assessment:
        parts.append(_table(wording.assessment_table(export.assessment)))
        tuned = f"λ was tuned over {export.assessment.penalties} in each training part."
        parts.append(_paragraphs([f"{tuned} {export.context.model.chance_note}"]))
    if (curve := export.curve_table) is not None:
        criterion, kept = export.context.estimator.criterion, count_variables(export.context.model)
        quantity = export.context.estimator.criteria[criterion]
        chart = checks.tuning_chart(curve.assign(chosen=curve["best"]), criterion, quantity)
        charts["Cross-validation: the dot is the best λ ± 1 standard error, the line this fit"] = (
            chart.add_vline(max(kept, 1), line_color=palette.RED)
        )
    if test := export.permutations:
        parts.append(
            _paragraphs(
                [f"{wording.permutation_sentence(test)} {wording.permutation_method(test)}"]
            )
        )
        charts["Permutation test"] = checks.permutation_chart(test)
    return "\n".join([*parts, _figures(charts), _captioned(figures.roc(export.context))])


def _selection(export: Export) -> str:
    context, selected = export.context, export.analysis.selected()
    charts = {
        f"Largest weights in {name}{block and f', {block} block'}": figure
        for name in context.component_names[:_CHARTED_COMPONENTS]
        if selected[name].any()
        for block, figure in figures.top_loadings(context, name).items()
    }
    places = selected_places(context)[selected.index.isin(strongest(selected, _MOST_ROWS).index)]
    count = wording.some_of(len(places), len(selected), "selected variable")
    table = _table(readable_table(context, places, export.frequency))
    text = _paragraphs([f"The table has {count}, with their weights. {context.catalogue.method}"])
    return "\n".join([_figures(charts), text, table])


def _meaning(context: Context) -> str:
    shown = [figures.volcano(context)]
    if context.model.rank_:
        bars = None if context.colour is None else context.colour.to_frame()
        shown += [figures.cross_correlations(context), figures.clustered_data(context, bars, None)]
    return "".join(map(_captioned, shown))


def _components(context: Context) -> str:
    parts = [_table(context.analysis.eigenvalues().reset_index())]
    if not (shares := wording.annotation_table(context)).empty:
        parts.append(_paragraphs([wording.ANNOTATION_SHARES]))
        parts.append(_table(shares.map("{:.0%}".format, na_action="ignore").reset_index()))
    return "\n".join(parts)


def _captioned(shown: figures.Captioned | None) -> str:
    return _figures({shown.title: shown.figure}) + _paragraphs([shown.caption]) if shown else ""


def _paragraphs(texts: Iterable[str]) -> str:
    return "\n".join(f"<p>{html.escape(text)}</p>" for text in texts)


def _table(table: pd.DataFrame) -> str:
    named = table.rename(columns=_HEADINGS)
    cells = named.fillna(np.nan).to_html(
        index=False, border=0, float_format="{:.3g}".format, na_rep="", escape=True
    )
    return f'<div class="table">{cells}</div>'


def _figures(charts: dict[str, go.Figure]) -> str:
    """A figure's data go into an attribute, escaped, where no name can end a script."""
    each = (
        f'<figure data-figure="{html.escape(figure_json(figure))}">'
        f"<figcaption>{html.escape(caption)}</figcaption></figure>"
        for caption, figure in charts.items()
    )
    return f'<div class="figures">{"".join(each)}</div>' if charts else ""
