"""A report in one HTML file, which needs no network."""

import html
import json
import re
from collections.abc import Iterable
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from poi_core.exports import wording
from poi_core.exports.choices import choices_in_words
from poi_core.exports.methods import CITATION, methods_paragraph
from poi_core.exports.script import script_of
from poi_core.figures import palette
from poi_core.figures.plot import figure_makers
from poi_core.results.interpretation import strongest
from poi_core.running.given import Fitted, as_result
from poi_core.running.predicting import NewSamples
from poi_core.running.result import Result
from poi_core.running.run import lapse_notice
from poi_core.running.summary import contribution_sentences
from poi_core.running.variable_tables import readable_table
from poi_core.wording import quoted, some_of

if TYPE_CHECKING:
    from poi_core.figures.captioned import Captioned

WEB = Path(__file__).with_name("web")
"""The scripts that show and save a figure, in the report and on a page."""
_MODULES = ("dom", "numbers", "theme", "journal", "save", "chart")
_TEMPLATE = Path(__file__).with_name("report.html")
_MOST_ROWS = 50
"""A page of variables. The download has them all."""
_HEADINGS = {
    "eigenvalue": "Eigenvalue",
    "regression_eigenvalue": "Eigenvalue by regression",
    "explained_variance_ratio": "Share of the variance",
    "training_correlation": "Training correlation",
    "component": "Component",
}


def html_report(analysis: Fitted, X: Any = None, y: Any = None) -> str:
    """The page's report: one HTML file with the figures and the methods, which needs no network.

    Parameters
    ----------
    analysis : what `run` returns, an Analysis, or a fitted estimator
    X, y : optional
        The training data, as in `fit`; what `run` returns has its own.

    Returns
    -------
    str
        Write it to a file as UTF-8.

    Examples
    --------
    >>> from poi_core import Recipe, html_report, run
    >>> "<h1>Sparse PCA of wine.csv" in html_report(run(Recipe.of("PCA", "sample_data/wine.csv")))
    True
    """
    result = as_result(analysis, X, y)
    notes = [
        *([lapse_notice(result.lapsed)] if result.lapsed else []),
        *choices_in_words(result),
        *result.answers,
        *result.dataset.notes,
        *result.model.notes_,
        *(result.curve.notes if result.curve else []),
    ]
    sections = {
        "Samples": _drawn(result, "scores", *(["held_out_scores"] if result.curve else [])),
        "Is it real?": _checks(result),
        "Selected variables": _selection(result),
        "The locked panel": _panel(result),
        "External validation": _external(found) if (found := result.external) else "",
        "What they show": _drawn(result, "volcano", "between_blocks", "clustered_heatmap"),
        "Components": _components(result),
        "Methods": _paragraphs([methods_paragraph(result)]),
        "Assumptions and repairs": _paragraphs(dict.fromkeys(notes)),
        "Reference": _paragraphs([CITATION]),
        "Script": f"<pre>{html.escape(script_of(result))}</pre>" if result.recipe else "",
    }
    if result.is_too_small:
        sections = {"What they show": ""} | sections
    of = f" of {result.dataset.name}" if result.dataset.name else ""
    return _page(f"Sparse {result.description.kind}{of}", _verdict(result), sections)


def validation_report(found: NewSamples) -> str:
    """For a model that is used without its training data."""
    panel = found.analysis.settings.get("panel")
    sections = {
        "External validation": _external(found),
        "The locked panel": f"<pre>{html.escape(str(panel))}</pre>" if panel else "",
        "Reference": _paragraphs([CITATION]),
    }
    return _page(f"Sparse {found.analysis.kind} on {found.name}", "", sections)


def _page(title: str, verdict: str, sections: dict[str, str]) -> str:
    from plotly.offline import get_plotlyjs

    script = "\n".join(_text(f"{name}.js") for name in _MODULES)
    return Template(_TEMPLATE.read_text(encoding="utf-8")).substitute(
        title=html.escape(title),
        verdict=verdict,
        body="\n".join(f"<h2>{title}</h2>\n{text}" for title, text in sections.items() if text),
        plotly=get_plotlyjs(),
        charts=re.sub(r"^import [^;]*;$", "", script, flags=re.MULTILINE),
        styles=_text("chart.css") + _text("save.css"),
        palette=json.dumps(palette.for_browser()),
    )


def _verdict(result: Result) -> str:
    level, doubts = "", [str(finding) for finding in result.findings]
    text = "This result has not been checked against chance by nested cross-validation."
    if verdict := result.verdict:
        level, text = verdict.level, verdict.sentence
    if (assessment := result.assessment) and assessment.confounding:
        doubts += assessment.confounding.sentences
    return f'<p class="verdict {level}">{html.escape(text)}</p>\n{_paragraphs(doubts)}'


def _checks(result: Result) -> str:
    parts = []
    if assessment := result.assessment:
        parts.append(_table(wording.assessment_table(assessment)))
        judged = wording.what_was_judged(result, assessment)
        parts.append(_paragraphs([f"{judged} {result.model.chance_note}"]))
    if (added := result.contributions) is not None:
        parts.append(_paragraphs(contribution_sentences(added)))
    if test := result.permutations:
        sentences = wording.permutation_sentence(test), wording.permutation_method(test)
        parts.append(_paragraphs([" ".join(sentences)]))
    views = ("cross_validation", "confusion", "roc", "permutations") if result.curve else ()
    return "\n".join([*parts, _drawn(result, *views)]).strip()


def _selection(result: Result) -> str:
    selected = result.analysis.selected()
    places = result.selected[selected.index.isin(strongest(selected, _MOST_ROWS).index)]
    count = some_of(len(places), len(selected), "selected variable")
    text = _paragraphs([f"The table has {count}, with their weights. {result.catalogue.method}"])
    if result.reliability is not None:
        text += _paragraphs([wording.reliability_sentence(result)])
    table = _table(readable_table(result, places))
    return "\n".join([_drawn(result, "loadings"), text, table, _drawn(result, "reliability")])


def _panel(result: Result) -> str:
    if (panel := result.panel) is None:
        return ""
    formula = f"<pre>{html.escape(panel.formula)}</pre>"
    parts = _paragraphs([panel.summary]), formula, _paragraphs([" ".join(panel.instructions)])
    return "\n".join([*parts, _table(wording.assessment_table(panel.assessment))])


def _external(found: NewSamples) -> str:
    from poi_core.figures.external import validation_figures

    if (validation := found.validation) is None:
        return ""
    text = _paragraphs([f"From {quoted(found.name)}. {validation}", *found.notes])
    figures = "".join(
        map(_figure, validation_figures(validation, str(found.analysis.response_name)))
    )
    table = _table(wording.assessment_table(validation.assessment, "New samples"))
    return f'{text}\n{table}\n<div class="figures">{figures}</div>'


def _components(result: Result) -> str:
    parts = [_drawn(result, "eigenvalues", "outliers")]
    parts.append(_table(result.analysis.eigenvalues().reset_index()))
    if not (shares := wording.annotation_table(result)).empty:
        parts.append(_paragraphs([wording.ANNOTATION_SHARES]))
        parts.append(_table(shares.map("{:.0%}".format, na_action="ignore").reset_index()))
    return "\n".join(parts)


def _drawn(result: Result, *views: str) -> str:
    figures = [_figure(each) for view in views for each in figure_makers()[view](result)]
    return f'<div class="figures">{"".join(figures)}</div>' if figures else ""


def _paragraphs(texts: Iterable[str]) -> str:
    return "\n".join(f"<p>{html.escape(text)}</p>" for text in texts)


def _table(table: pd.DataFrame) -> str:
    named = table.rename(columns=_HEADINGS)
    cells = named.fillna(np.nan).to_html(
        index=False, border=0, float_format="{:.3g}".format, na_rep="", escape=True
    )
    return f'<div class="table">{cells}</div>'


def _figure(shown: "Captioned") -> str:
    """Its data go into an attribute, escaped, where no name can end a script."""
    from poi_core.figures.common import figure_json

    wide = ' class="wide"' if (shown.figure.layout.meta or {}).get("is_wide") else ""
    return (
        f'<figure{wide} data-figure="{html.escape(figure_json(shown.figure))}">'
        f"<figcaption>{html.escape(shown.title)}</figcaption>{_paragraphs([shown.caption])}</figure>"
    )


def _text(name: str) -> str:
    return (WEB / name).read_text(encoding="utf-8")
