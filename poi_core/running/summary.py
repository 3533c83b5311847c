"""What a fit says, in a sentence, and what was chosen, assumed or repaired on the way."""

import numpy as np

from poi_core.estimators.base import SparseEstimator
from poi_core.running.aligned import Fit
from poi_core.running.fitting import Fitting
from poi_core.running.result import Result
from poi_core.running.slider import MARKS, Slider

RELAXED = {
    True: "on the selected variables",
    "pattern": "on the nonzero loadings",
    "rotated": "on the loadings that stayed large after a rotation to simple structure",
}


def sentence(result: Result) -> str:
    description, slider, validation = result.description, result.slider, result.validation
    model = slider.stop.fit.model
    if model.rank_ == 0:
        return "This penalty leaves no direction. Move the slider to the left."
    counts = zip(model.solutions_, result.inputs.blocks, strict=True)
    kept = " and ".join(f"{len(each.rows):,} of {block.shape[1]:,}" for each, block in counts)
    unpenalised = result.fitting.path.models[0] if result.fitting else model
    text = f"With {kept} variables, {description.finding(model, unpenalised)}"
    if validation is None or result.y is None:
        return f"{text}."
    criterion = description.plainest_criterion or result.estimator.criterion
    quantity = model.criteria[criterion]
    mean = validation.column(f"{criterion}_mean")[slider.current]
    text += (
        f"; at this λ the {quantity.name[0].lower()}{quantity.name[1:]} is {quantity.text(mean)}"
    )
    if description.n_blocks == 2 and model.n_components_ > 1:
        pairs = [f"{each:.2f}" for each in validation.eigenvalues(slider.fits)[slider.current]]
        text += f"; the pairs have {', '.join(pairs[:-1])} and {pairs[-1]}"
    return f"{text}."


def notes(fitting: Fitting, slider: Slider[Fit]) -> list[str]:
    fit = slider.stop.fit
    found = [*_on_the_stop(fitting, slider), *_also_chosen(fitting), *fitting.inputs.notes]
    found += [*fit.model.notes_, *(fitting.curve.notes if fitting.curve else ())]
    if fitting.curve and slider.typed is None:
        found += fitting.curve.doubts(slider.current)
    if not np.array_equal(fit.alignment.order, np.arange(len(fit.alignment.order))):
        found.append(
            "Components keep their numbers along the path, so here they are not in order of "
            "strength. Tables and downloads follow the picture."
        )
    return list(dict.fromkeys(found))


def diagnostics(model: SparseEstimator) -> str:
    ridges = np.atleast_1d(model.ridge_)
    ridge = (
        f"ridge {' and '.join(f'{each:.3g}' for each in ridges)}" if ridges.any() else "no ridge"
    )
    state = "converged" if model.converged_ else "not converged"
    rank = f"Rank {model.rank_} of {model.n_components_}"
    return f"{rank} · {ridge} · KKT residual {model.kkt_residual_:.1g} · {state}"


def _on_the_stop(fitting: Fitting, slider: Slider[Fit]) -> list[str]:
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
    if fitting.inputs.y is None:
        return []
    return [
        "These folds also chose λ, so the figure at this λ is optimistic; the verdict's is not."
    ]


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
