"""A report in one HTML file, which needs no network."""

import html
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
from poi_core.selection.sample import BLOCKS
from poi_core.selection.trainer import count_variables
from poi_core.selection.tuning import out_of_fold_scores
from poi_ui.common import palette
from poi_ui.results import wording
from poi_ui.results.charts import checks, samples, variables
from poi_ui.results.export import Export
from poi_ui.results.state import by_block

_TEMPLATE = Path(__file__).with_name("report.html")
_MOST_ROWS, _BARS, _CHARTED_COMPONENTS = 50, 25, 2
_HEADINGS = {
    "eigenvalue": "Eigenvalue",
    "regression_eigenvalue": "Eigenvalue by regression",
    "explained_variance_ratio": "Share of the variance",
    "training_correlation": "Training correlation",
    "frequency": "Share of resamples",
    "component": "Component",
    "variable": "Variable",
    "label": "Label",
    "block": "Block",
}


def report_html(export: Export) -> str:
    context, tables = export.context, export.tables()
    notes = [
        *context.dataset.notes,
        *context.model.notes_,
        *(context.curve.notes if context.curve else []),
    ]
    sections = {
        "Samples": _samples(export),
        "Is it real?": _checks(export),
        "Selected variables": _selection(export, tables["selected_variables"]),
        "Components": _table(tables["eigenvalues"].reset_index()),
        "Methods": _paragraphs([export.methods]),
        "Assumptions and repairs": _paragraphs(dict.fromkeys(notes)),
        "Reference": _paragraphs([export.citation]),
        "Script": f"<pre>{html.escape(export.script)}</pre>",
    }
    return Template(_TEMPLATE.read_text(encoding="utf-8")).substitute(
        title=html.escape(f"Sparse {context.page} of {context.dataset.name}"),
        verdict=_verdict(export),
        body="\n".join(f"<h2>{title}</h2>\n{text}" for title, text in sections.items() if text),
        plotly=get_plotlyjs(),
    )


def _verdict(export: Export) -> str:
    if export.assessment is None:
        text = "This result has not been checked against chance by nested cross-validation."
        return f'<p class="verdict">{text}</p>'
    verdict = export.assessment.verdict(export.permutations)
    return f'<p class="verdict {verdict.level}">{html.escape(verdict.sentence)}</p>'


def _samples(export: Export) -> str:
    context = export.context
    training = export.analysis.scores(context.X, context.y)
    views = {"Training data": training}
    with suppress(InputError):  # too few samples to hold any out
        (blocks,) = out_of_fold_scores(context.path.only(context.model))
        values = np.hstack(list(context.alignment.of(blocks)))
        views["Each sample held out"] = pd.DataFrame(values, training.index, training.columns)
    first = context.component_names[0]
    axes = (
        [f"{first}, {b} block" for b in BLOCKS]
        if context.description.has_two_blocks
        else list(training)[:2]
    )
    return _figures(
        {name: samples.scatter(each[axes], context.colour) for name, each in views.items()}
    )


def _checks(export: Export) -> str:
    parts, figures = [], {}
    if export.assessment:
        parts.append(_table(wording.assessment_table(export.assessment)))
        parts.append(_paragraphs([export.context.model.chance_note]))
    if (curve := export.curve_table) is not None:
        criterion, kept = export.context.estimator.tuned_by, count_variables(export.context.model)
        chart = checks.tuning_chart(curve.assign(chosen=curve["best"]), criterion)
        figures["Cross-validation: the dot is the best λ ± 1 standard error, the line this fit"] = (
            chart.add_vline(max(kept, 1), line_color=palette.RED)
        )
    if test := export.permutations:
        parts.append(
            _paragraphs(
                [f"{wording.permutation_sentence(test)} {wording.permutation_method(test)}"]
            )
        )
        figures["Permutation test"] = checks.permutation_chart(test)
    return "\n".join([*parts, _figures(figures)])


def _selection(export: Export, selected: pd.DataFrame) -> str:
    names, blocks = export.analysis.component_names, by_block(selected)
    figures = {
        f"Largest weights in {name}{block and f', {block} block'}": variables.loading_bars(
            strongest(part[[name]], _BARS)[name]
        )
        for name in names[:_CHARTED_COMPONENTS]
        for block, part in blocks.items()
    }
    shown = selected[selected.index.isin(strongest(selected[names], _MOST_ROWS).index)]
    count = f"The weights of {wording.some_of(len(shown), len(selected), 'selected variable')}."
    return "\n".join([_figures(figures), _paragraphs([count]), _table(shown.reset_index())])


def _paragraphs(texts: Iterable[str]) -> str:
    return "\n".join(f"<p>{html.escape(text)}</p>" for text in texts)


def _table(table: pd.DataFrame) -> str:
    named = table.rename(columns=_HEADINGS)
    return named.to_html(index=False, border=0, float_format="{:.4g}".format, escape=True)


def _figures(figures: dict[str, go.Figure]) -> str:
    """A figure's data go into an attribute, escaped, where no name can end a script."""
    for figure in figures.values():
        figure.update_layout(template="plotly_white")
    each = (
        f'<figure data-figure="{html.escape(figure.to_json())}">'
        f"<figcaption>{html.escape(caption)}</figcaption></figure>"
        for caption, figure in figures.items()
    )
    return f'<div class="figures">{"".join(each)}</div>' if figures else ""
