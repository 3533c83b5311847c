"""The figures of an external validation."""

import plotly.graph_objects as go

from poi_core.figures import checks, palette
from poi_core.figures.captioned import Captioned
from poi_core.figures.common import LEGEND_ABOVE, figure_of, labels
from poi_core.figures.drawing import figure_at
from poi_core.figures.heatmap_views import count_table
from poi_core.results.external import ExternalValidation


def validation_figures(validation: ExternalValidation, response: str) -> list[Captioned]:
    if (confusion := validation.confusion) is None:
        return [_against_measured(validation, response)]
    titles = {"x_title": "Predicted class", "y_title": "True class"}
    counts = figure_at(count_table("", [confusion.to_numpy()], list(confusion), **titles))
    caption = "Those on the diagonal are correct."
    shown = [Captioned("New samples by class", counts.update_layout(height=440), caption)]
    return shown if validation.roc is None else [*shown, _roc(validation), _calibration(validation)]


def _roc(validation: ExternalValidation) -> Captioned:
    assert validation.roc is not None and validation.confusion is not None
    classes, areas = list(validation.confusion), validation.areas
    curves = {
        f"{label}: AUC {area.replace('95% interval ', '')}": validation.roc.loc[[label]]
        for label, area in areas.items()
    }
    sides, caption = ["the class", "others"], "Each class against the rest."
    if len(classes) == 2:
        sides, caption = [*areas, *(it for it in classes if it not in areas)], ""
    caption += " The AUC comes with its 95% interval."
    return Captioned(
        "ROC curve of the new samples", checks.roc_chart(curves, *sides), caption.strip()
    )


def _calibration(validation: ExternalValidation) -> Captioned:
    bins = validation.calibration
    assert bins is not None and validation.confusion is not None
    of = next(iter(validation.areas)) if len(validation.confusion) == 2 else "the predicted class"
    points = go.Scatter(
        x=bins["probability"].to_numpy(),
        y=bins["observed"].to_numpy(),
        name="Bins of samples",
        mode="lines+markers",
        line_color=palette.BLUE,
        error_y={
            "array": (bins["upper"] - bins["observed"]).to_numpy(),
            "arrayminus": (bins["observed"] - bins["lower"]).to_numpy(),
            "thickness": 1,
        },
        customdata=bins["n"].tolist(),
        hovertemplate="%{customdata} samples: %{x:.0%} claimed, %{y:.0%} true<extra></extra>",
    )
    traces = [points, checks.diagonal("Calibrated")]
    figure = checks.unit_square(traces, f"Probability of {of}", "Share for which it was true")
    caption = "On the diagonal, a probability means what it says. Bars are 95% intervals."
    return Captioned("Calibration", figure, caption)


def _against_measured(validation: ExternalValidation, response: str) -> Captioned:
    samples = validation.samples
    points = go.Scatter(
        x=samples["measured"].to_numpy(),
        y=samples["predicted"].to_numpy(),
        text=labels(samples.index),
        name="New samples",
        mode="markers",
        marker={"color": palette.BLUE, "size": 7, "opacity": 0.75},
        hovertemplate="%{text}: %{x:.4g} measured, %{y:.4g} predicted<extra></extra>",
    )
    exact = checks.diagonal("Exact", samples.min(axis=None), samples.max(axis=None))
    titles = f"Measured {response}", f"Predicted {response}"
    figure = figure_of([points, exact], *titles, legend=LEGEND_ABOVE)
    caption = "Points above the line are predicted too high."
    return Captioned("Predicted against measured", figure, caption)
