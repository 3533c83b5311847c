"""What a fit says, in a sentence, and how far it can be trusted numerically."""

import numpy as np
import streamlit as st

from poi_core.estimators.base import SparseEstimator
from poi_ui.analysis.aligned import Fit
from poi_ui.analysis.controls import RELAXATIONS
from poi_ui.analysis.description import Description
from poi_ui.analysis.work import Validation, Work
from poi_ui.common.text import plain_markdown
from poi_ui.live import Slider
from poi_ui.live.slider import BEST


def sentence(
    description: Description, work: Work, slider: Slider[Fit], validation: Validation | None
) -> str:
    model = slider.stop.fit.model
    if model.rank_ == 0:
        return "This penalty leaves no direction. Move the slider to the left."
    counts = zip(model.solutions_, work.inputs.blocks, strict=True)
    kept = " and ".join(f"{len(each.rows):,} of {block.shape[1]:,}" for each, block in counts)
    text = f"With {kept} variables, {description.finding(model, work.path.models[0])}"
    if validation is None or description.response is None:
        return f"{text}."
    criterion = description.plainest_criterion or work.estimator.criterion
    quantity = model.criteria[criterion]
    mean = validation.column(f"{criterion}_mean")[slider.current]
    text += (
        f"; at this λ the {quantity.name[0].lower()}{quantity.name[1:]} is {quantity.text(mean)}"
    )
    if description.has_two_blocks and model.n_components_ > 1:
        pairs = [f"{each:.2f}" for each in validation.eigenvalues(slider.fits)[slider.current]]
        text += f"; the pairs have {', '.join(pairs[:-1])} and {pairs[-1]}"
    return f"{text}."


def show_notices(work: Work, slider: Slider[Fit]) -> None:
    fit = slider.stop.fit
    model = fit.model
    if work.problem:
        st.warning(f"There is no cross-validation curve. {plain_markdown(work.problem)}")
    if not model.converged_:
        st.warning("This fit did not converge, so treat it as approximate. Try a nearby penalty.")
    notes = [
        *_choice(work, slider),
        *_recipe(work),
        *work.picked,
        *work.inputs.notes,
        *model.notes_,
        *_reordering(fit),
    ]
    notes += work.curve.notes if work.curve else []
    with st.container(gap=None, key="notices"):
        for note in dict.fromkeys(notes):
            st.caption(plain_markdown(note))
        st.caption(
            _diagnostics(model),
            width="content",
            help="Rank: the directions that survive the penalty. Ridge: what was added to steady a "
            "covariance. KKT residual: how far the last step is from its optimum; 0 is exact.",
        )


def _choice(work: Work, slider: Slider[Fit]) -> list[str]:
    if slider.current not in slider.marks.values():
        return []
    enough = work.estimator.criteria[work.estimator.criterion].enough
    if enough and slider.current == slider.marks[BEST] and not work.finds_no_gain:
        return [
            f"This is the shortest list that rebuilds {enough:.0%} of what ordinary PCA explains "
            "in unseen samples or, if none does, the list that comes nearest."
        ]
    if work.finds_no_gain:
        is_best = slider.current == slider.marks[BEST]
        where = "" if is_best else "; this is the sparsest within one standard error of it"
        return [
            f"Cross-validation's best fit keeps every variable{where}. Drag λ to the right to "
            "trade some of the fit for a shorter list."
        ]
    if work.inputs.y is None:
        return []
    return [
        "These folds also chose λ, so the figure at this λ is optimistic; the verdict's is not."
    ]


def _recipe(work: Work) -> list[str]:
    if work.estimator.method != "auto":
        return []
    winner = work.path.template
    how = next(label for value, label in RELAXATIONS.values() if value == winner.relax)
    relaxed = f"relaxed {how.lower()}" if winner.relax else "not relaxed"
    return [f"Cross-validation picked {winner.method}, {relaxed}."]


def _reordering(fit: Fit) -> list[str]:
    if np.array_equal(fit.alignment.order, np.arange(len(fit.alignment.order))):
        return []
    return [
        "Components keep their numbers along the path, so here they are not in order of strength. "
        "Tables and downloads follow the picture."
    ]


def _diagnostics(model: SparseEstimator) -> str:
    ridges = np.atleast_1d(model.ridge_)
    ridge = (
        f"ridge {' and '.join(f'{each:.3g}' for each in ridges)}" if ridges.any() else "no ridge"
    )
    state = "converged" if model.converged_ else "not converged"
    rank = f"Rank {model.rank_} of {model.n_components_}"
    return f"{rank} · {ridge} · KKT residual {model.kkt_residual_:.1g} · {state}"
