"""The study's pitfalls that an analysis leaves open, and the recipe that remedies one."""

from collections.abc import Hashable
from typing import Any

from poi_core.estimators.base import SparseEstimator
from poi_core.preparing.in_words import briefly
from poi_core.preparing.pitfalls.check import check_study
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.preparing.preprocess import Preprocessor
from poi_core.recipe.dataset import Dataset
from poi_core.recipe.recipe import Recipe
from poi_core.recipe.setup import Inputs
from poi_core.running.worker import Worker
from poi_core.wording import counted, listed, quoted

_STEPS = ("preprocess", "second_preprocess")


def open_findings(
    dataset: Dataset, inputs: Inputs, estimator: SparseEstimator, worker: Worker, key: Hashable
) -> list[Pitfall]:
    y = inputs.y.astype("category") if estimator.needs == "classes" else inputs.y
    known = {
        "preprocess": estimator.preprocess,
        "covariates": [] if inputs.covariates is None else list(inputs.covariates),
    }
    found = worker.keep(key, lambda: check_study(inputs.X, y, dataset.annotations, **known))
    return [each for each in found if not _is_met(each.remedy, dataset, inputs, estimator)]


def remedy_label(remedy: dict[str, Any]) -> str:
    if "drop_samples" in remedy and len(remedy) > 1:
        rest = {key: value for key, value in remedy.items() if key != "drop_samples"}
        return f"{remedy_label(rest)}, without {counted(len(remedy['drop_samples']), 'sample')}"
    if "covariates" in remedy:
        return f"Adjust for {listed(remedy['covariates'])}"
    if "groups" in remedy:
        name = quoted(remedy["groups"])
        return f"Compare within {name}" if "within_groups" in remedy else f"Keep {name} together"
    if "priors" in remedy:
        return "Weigh the classes equally"
    if "drop_samples" in remedy or "drop_variables" in remedy:
        ((key, names),) = remedy.items()
        noun = "sample" if key == "drop_samples" else "variable"
        return f"Leave out {quoted(names[0]) if len(names) == 1 else counted(len(names), noun)}"
    (steps,) = remedy.values()
    return f"Apply: {', '.join(briefly(Preprocessor(**steps)))}"


def remedied(recipe: Recipe, remedy: dict[str, Any]) -> Recipe:
    data = recipe.data.leaving_out(remedy.get("drop_samples", ()), remedy.get("drop_variables", ()))
    for block in (block for block, name in enumerate(_STEPS) if name in remedy):
        # What suits the first block must not reach a second one that has been following it.
        if len(data.tables) > 1 or data.second_columns:
            data = data.preparing(1, {})
        data = data.preparing(block, remedy[_STEPS[block]])
    recipe = recipe.replace(
        data=data, covariates=[*recipe.covariates, *remedy.get("covariates", ())]
    )
    if "groups" in remedy:
        return recipe.replace(groups=remedy["groups"], within_groups="within_groups" in remedy)
    return recipe.setting(priors=remedy["priors"]) if "priors" in remedy else recipe


def _is_met(
    remedy: dict[str, Any], dataset: Dataset, inputs: Inputs, estimator: SparseEstimator
) -> bool:
    """`check_study` knows of the preprocessing and the covariates; this knows of the rest."""
    if "priors" in remedy:
        return getattr(estimator, "priors", "not a classifier") is not None
    if "groups" not in remedy or inputs.groups is None:
        return False
    units = dataset.annotations[remedy["groups"]].loc[inputs.X.index]
    are_together = inputs.groups.groupby(units, observed=True).nunique().max() == 1
    return bool(are_together and (estimator.within_groups or "within_groups" not in remedy))
