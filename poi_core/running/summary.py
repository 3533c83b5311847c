"""What a fit says, in a sentence, and what was chosen, assumed or repaired on the way."""

import numpy as np
import pandas as pd

from poi_core.estimators.base import SparseEstimator
from poi_core.running.aligned import Fit
from poi_core.running.fitting import Fitting, Validation
from poi_core.running.shown_fit import ShownFit
from poi_core.running.slider import MARKS, Slider
from poi_core.selection.curve import independent_splits
from poi_core.wording import joined, quoted

RELAXED = {
    True: "on the selected variables",
    "pattern": "on the nonzero loadings",
    "rotated": "on the loadings that stayed large after a rotation to simple structure",
}


def sentence(result: ShownFit) -> str:
    description, slider, validation = result.description, result.slider, result.validation
    model = slider.stop.fit.model
    if model.rank_ == 0:
        return "This penalty leaves no direction. Move the slider to the left."
    kept = joined(f"{it.support.sum():,} of {it.size:,}" for it in model.blocks_) + " variables"
    if result.inputs.names:
        kept += f" in {joined(result.inputs.names)}"
    unpenalised = result.fitting.path.models[0] if result.fitting else model
    text = f"With {kept}, {description.finding(model, unpenalised)}"
    if validation and description.n_blocks == 2 and model.n_components_ > 1:
        pairs = [f"{each:.2f}" for each in validation.eigenvalues(slider.fits)[slider.current]]
        text += f"; in the folds, the pairs have {joined(pairs)}"
    return f"{text}."


def doubts(validation: Validation | None, slider: Slider[Fit]) -> list[str]:
    """Why the curve may not describe the fit on show."""
    if validation is None:
        return []
    curve, row = validation.places[slider.current]
    return curve.doubts(row)


def deciding_criterion(result: ShownFit) -> str:
    """The steady rule goes by the errors instead, where a short list makes none."""
    curve, estimator = result.curve, result.estimator
    if curve is None or estimator.rule != "steady" or "error_mean" not in curve.table:
        return estimator.criterion
    confusion = curve.total("confusion", curve.steady)
    rounds = curve.n_splits / independent_splits(estimator, curve.n_splits)
    return "error" if confusion.sum() - confusion.trace() < rounds else estimator.criterion


def contribution_sentences(table: pd.DataFrame) -> list[str]:
    """One for each row of `block_contributions`."""
    sentences = []
    for name, row in table.iterrows():
        show = "{:.1%}".format if row["measure"] == "Balanced error" else "{:.3g}".format
        opening = {
            "yes": "adds to the others",
            "unsure": "may add",
            "no": "adds nothing that matters",
        }
        is_part = row["samples"] < table["samples"].max()
        part = f", in the {row['samples']:,} samples that have it" if is_part else ""
        text = (
            f"{quoted(name)} {opening[row['adds']]}{part}: the {row['measure'].lower()} is "
            f"{show(row['together'])} with it and {show(row['without'])} without"
        )
        if row["adds"] == "unsure":
            text += ", a difference that chance could give"
        sentences.append(
            f"{text}. Alone it gives {show(row['alone'])}; a guess, {show(row['chance'])}."
        )
    return sentences


def notes(fitting: Fitting, slider: Slider[Fit]) -> list[str]:
    fit = slider.stop.fit
    found = [
        *_also_chosen(fitting),
        *fit.model.notes_,
        *(fitting.curve.notes if fitting.curve else ()),
    ]
    if not np.array_equal(fit.alignment.order, np.arange(len(fit.alignment.order))):
        found.append(
            "Components keep their numbers along the path, so here they are not in order of "
            "strength. Tables and downloads follow the picture."
        )
    return list(dict.fromkeys(found))


def diagnostics(model: SparseEstimator) -> str:
    ridges = np.atleast_1d(model.ridge_)
    ridge = f"ridge {joined(f'{each:.3g}' for each in ridges)}" if ridges.any() else "no ridge"
    state = "converged" if model.converged_ else "not converged"
    rank = f"Rank {model.rank_} of {model.n_components_}"
    return f"{rank} · {ridge} · KKT residual {model.kkt_residual_:.1g} · {state}"


def on_the_stop(fitting: Fitting, slider: Slider[Fit]) -> list[str]:
    if slider.current not in slider.marks.values():
        return []
    enough = fitting.estimator.criteria[fitting.estimator.criterion].enough
    is_best = slider.current == slider.marks[MARKS[fitting.estimator.rule]]
    if enough and is_best and not fitting.finds_no_gain:
        return [
            f"This is the shortest list that rebuilds {enough:.0%} of what ordinary PCA explains "
            "in unseen samples or, if none does, the list that comes nearest."
        ]
    if fitting.finds_no_gain:
        where = "" if is_best else "; this is the sparsest within one standard error of it"
        return [
            f"Cross-validation's best fit keeps every variable{where}. Drag λ to the right to "
            "trade some of the fit for a shorter list."
        ]
    return []


def _also_chosen(fitting: Fitting) -> list[str]:
    """What cross-validation chose besides the penalty."""
    winner = fitting.path.template
    asked, used = (each.get_params(deep=False) for each in (fitting.estimator, winner))
    chosen = [
        f"Cross-validation also chose the {name}: {used[name]}."
        for name in sorted(asked.keys() - {"method", "relax", "criterion"})
        if isinstance(asked[name], str) and asked[name] == "auto" != used[name]
    ]
    if asked["method"] != "auto":
        return chosen
    relaxed = f"relaxed {RELAXED[winner.relax]}" if winner.relax else "not relaxed"
    return [f"Cross-validation picked {winner.method}, {relaxed}.", *chosen]
