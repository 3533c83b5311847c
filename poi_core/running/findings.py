"""The study's pitfalls that an analysis leaves open, and the recipe that remedies one."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from poi_core.estimators.base import SparseEstimator
from poi_core.preparing.in_words import briefly
from poi_core.preparing.kinds import FEWEST_VARIABLES
from poi_core.preparing.pitfalls.check import check_study
from poi_core.preparing.pitfalls.pitfall import ROLES, Pitfall
from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.suggestion import suggest_preprocessing
from poi_core.recipe.data import STEPS, Data
from poi_core.recipe.dataset import Dataset
from poi_core.recipe.plain import digest_of
from poi_core.recipe.recipe import Recipe
from poi_core.recipe.samples import SAMPLES
from poi_core.recipe.setup import Inputs
from poi_core.running.worker import Worker
from poi_core.selection.trainer import per_block
from poi_core.validation.verdict import OWN_LIST
from poi_core.wording import continued, counted, listed, quoted

_STEPS = ("preprocess", "second_preprocess")
_PATTERN = re.compile(r"^[^=<>]*(\*|\.\.)[^=<>]*$")
"""A term such as `x_*` or `1..50`, which no earlier fit can have suggested."""


def all_findings(
    dataset: Dataset,
    inputs: Inputs,
    estimator: SparseEstimator,
    data: Data | None,
    worker: Worker,
    key: Hashable,
) -> list[Pitfall]:
    """Those that neither the settings nor the columns' roles settle. `data` has the answers."""
    roles = roles_of(data)

    def check(part: Inputs, block: int, steps: Any) -> list[Pitfall]:
        y = part.y.astype("category") if estimator.needs == "classes" else part.y
        scales = [each.name for each in dataset.scales[block:]]
        checked = check_study(
            part.X,
            y,
            dataset.annotations.loc[part.X.index],
            preprocess=steps,
            covariates=[] if part.covariates is None else list(part.covariates),
            roles=roles,
            scale=(scales[0], scales[-1]),
        )
        # Depth is one of the things that the steps for counts take care of.
        counts = list(_raw_counts(dataset, block))
        return counts + [it for it in checked if not (counts and "preprocess" in it.remedy)]

    def found() -> list[Pitfall]:
        if not inputs.names:
            return check(inputs, 0, estimator.preprocess)
        each = enumerate(per_block(estimator.preprocess, len(inputs.names)))
        return _of_blocks(inputs, [check(inputs.of_block(k), k, steps) for k, steps in each])

    pitfalls = worker.keep((key, digest_of(roles)), found)
    own_list = [it for it in [list_finding(dataset)] if it and estimator.needs]
    return own_list + [it for it in pitfalls if not _is_met(it.remedy, dataset, inputs, estimator)]


def roles_of(data: Data | None) -> dict[str, str]:
    known = SAMPLES[data.sample].roles if data and data.sample in SAMPLES else ()
    return {**dict(known), **(data.column_roles if data else {})}


def is_intended(finding: Pitfall, data: Data | None) -> bool:
    known = SAMPLES[data.sample].intended if data and data.sample in SAMPLES else ()
    return data is not None and (finding.kind in known or _key(finding) in data.intended)


def list_finding(dataset: Dataset) -> Pitfall | None:
    """A list of variables may be the result of an earlier look at these same samples."""
    terms, count = dataset.data.variables if dataset.data else (), dataset.variables.shape[1]
    if count >= dataset.n_read or all(_PATTERN.match(term) for term in terms):
        return None
    return Pitfall(
        OWN_LIST,
        tuple(terms),
        f"Only {count:,} listed variables of {dataset.n_read:,} are used. If these same samples "
        "chose them, even noise passes every check.",
        "Use all the variables, and lock the panel for a model that needs only a few; or say that "
        "the list came from elsewhere.",
        {"all_variables": True},
    )


def answered(recipe: Recipe, finding: Pitfall, role: str | None = None) -> Recipe:
    """With the finding's columns given this role and what follows from it, or called intended."""
    data = recipe.data
    if role is None:
        return recipe.replace(data=data.replace(intended=[*data.intended, _key(finding)]))
    roles = {**data.column_roles, **dict.fromkeys(map(str, finding.names), role)}
    recipe = recipe.replace(data=data.replace(column_roles=roles))
    if role == "biology" or (role == "outcome" and finding.kind != "outcome"):
        return recipe
    if role == "subject" and "groups" not in finding.remedy:
        return recipe.replace(groups=finding.names[0])
    return remedied(recipe, finding.remedy)


def answers_in_words(data: Data | None, dataset: Dataset, intended: list[Pitfall]) -> Iterator[str]:
    for name, role in roles_of(data).items():
        if name in dataset.all_annotations or name in (data.column_roles if data else ()):
            yield f"The column {quoted(name)} was taken to be {ROLES[role]}."
    for each in intended:
        if each.kind == OWN_LIST:
            yield "The analyst stated that the list of variables did not come from these data."
        else:
            yield f"A check of the design was answered as intended: {continued(each.trouble)}"


def _key(finding: Pitfall) -> str:
    """The answer holds for these very samples, columns or variables."""
    return f"{finding.kind} {digest_of(sorted(map(str, finding.names)))[:8]}"


def _raw_counts(dataset: Dataset, block: int) -> Iterator[Pitfall]:
    steps = dataset.data.steps_of(block) if dataset.data else {}
    is_raw = all(
        steps.get(name) == STEPS[name] for name in ("min_count", "normalize", "transformation")
    )
    is_wide = dataset.tables[block].variables.shape[1] >= FEWEST_VARIABLES  # a few show no depth
    if not (is_raw and is_wide) or dataset.scales[block].name != "counts":
        return
    values = dataset.tables[block].variables
    is_sparse = isinstance(values.dtypes.iloc[0], pd.SparseDtype)
    values = values if is_sparse else values.dropna(how="all")
    usual = suggest_preprocessing(values, "counts").preprocess.get_params()
    first = "Even" if is_sparse else "Filter the faint variables, even"
    if usual["min_count"] or is_sparse:
        yield Pitfall(
            "raw counts",
            (),
            "These look like raw counts, in which variables with a read or two can lead the fit.",
            f"{first} out the depth and take logarithms.",
            {"preprocess": {name: it for name, it in usual.items() if it != STEPS[name]}},
        )


def _of_blocks(inputs: Inputs, by_block: list[list[Pitfall]]) -> list[Pitfall]:
    """What several blocks have in common is said once."""
    found: dict[Any, Pitfall] = {}
    for block, own in enumerate(by_block):
        for each in own:
            remedy, key = each.remedy, (each.kind, each.names)
            if "priors" in remedy and not inputs.has[:, block].all():
                continue
            if "preprocess" in remedy:
                remedy, key = remedy | {"block": block}, (each.kind, (block,))
            elif block and "drop_variables" in remedy:  # only the first table's can be left out
                remedy = {}
            where = "" if "priors" in remedy else f"In {inputs.names[block]}: "
            found.setdefault(key, replace(each, trouble=where + each.trouble, remedy=remedy))
    return list(found.values())


def remedy_label(remedy: dict[str, Any]) -> str:
    if "drop_samples" in remedy and len(remedy) > 1:
        rest = {key: value for key, value in remedy.items() if key != "drop_samples"}
        return f"{remedy_label(rest)}, without {counted(len(remedy['drop_samples']), 'sample')}"
    if "all_variables" in remedy:
        return "Use all the variables"
    if "drop_covariates" in remedy:
        return f"Do not adjust for {listed(remedy['drop_covariates'])}"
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
    steps = next(remedy[name] for name in _STEPS if name in remedy)
    if "min_count" in steps:
        return "Use the usual steps for counts"
    return f"Apply: {', '.join(briefly(Preprocessor(**steps)))}"


def remedied(recipe: Recipe, remedy: dict[str, Any]) -> Recipe:
    data = recipe.data.leaving_out(remedy.get("drop_samples", ()), remedy.get("drop_variables", ()))
    for block, name in ((block, name) for block, name in enumerate(_STEPS) if name in remedy):
        # What suits the first block must not reach others that have been following it.
        data = data.preparing(max(len(data.tables) - 1, bool(data.second_columns)), {})
        data = data.preparing(remedy.get("block", block), remedy[name])
    kept = [name for name in recipe.covariates if name not in remedy.get("drop_covariates", ())]
    data = data.replace(variables="") if "all_variables" in remedy else data
    recipe = recipe.replace(data=data, covariates=[*kept, *remedy.get("covariates", ())])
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
